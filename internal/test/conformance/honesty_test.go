package conformance

import (
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("needs seconds of signal")
	}
}

// busyScript gives every rule of the audit something to go wrong on: warnings
// that start, share a SIB and end, with paging that lasts no longer than it must.
func busyScript() []testcell.Warning {
	first, second, primary, secondary := cmas(400*ms, 0x4010), cmas(900*ms, 0x4020), etwsPrimary(1200*ms), cmas(1200*ms, 0x3010)
	first.Repeats, primary.Repeats = 3, 4
	secondary.SIB, secondary.MessageID = 11, primary.MessageID
	return []testcell.Warning{first, second, primary, secondary}
}

// checkHonest requires that all that was reported is true. It returns how many warnings were.
func checkHonest(t rapid.TB, c testcell.Config, events []event.Event) int {
	for _, f := range only[*event.Finding](events) {
		if f.Rule != "incomplete" {
			t.Errorf("a conforming cell is accused:%s", show(f))
		}
	}
	for _, e := range only[*event.Cell](events) {
		if *e.PCI != c.Cell.PCI || e.PRB != c.Cell.PRB || e.Ports != c.Cell.Ports {
			t.Errorf("an invented cell:%s", show(e))
		}
	}
	unheard := slices.Clone(c.Script)
	for _, e := range only[*event.Warning](events) {
		if i := slices.IndexFunc(unheard, func(w testcell.Warning) bool { return isOf(e, w) }); i >= 0 {
			unheard = slices.Delete(unheard, i, i+1)
		} else {
			t.Errorf("invented or doubled:%s", show(e))
		}
	}
	return len(c.Script) - len(unheard)
}

func TestAWeakCellIsNeverAccused(t *testing.T) {
	skipIfShort(t)
	const strongest, weakest = 12.0, -15.0
	step := 3.0
	if *long {
		step = 0.25
	}
	for name, c := range map[string]testcell.Config{
		"still":       {Cell: lte.Cell{PCI: 7, PRB: 6, Ports: 1}, Filler: true},
		"slow fading": {Cell: lte.Cell{PCI: 200, PRB: 6, Ports: 1}, PagingNB: 0.125, Path: testcell.Path{Fading: testcell.EPA, DopplerHz: 3}},
		"TDD, fast fading": {
			Cell: lte.Cell{PCI: 411, PRB: 15, Ports: 2, TDD: true}, Frame: lte.TDDConfig{Assignment: 2, SpecialPattern: 7},
			Grants: testcell.Grants{Compact: true}, PagingNB: 2, Path: testcell.Path{Fading: testcell.ETU, DopplerHz: 70},
		},
	} {
		c.Script = busyScript()
		for snr := strongest; snr >= weakest; snr -= step {
			t.Run(fmt.Sprintf("%s at %g dB", name, snr), func(t *testing.T) {
				t.Parallel()
				c := c
				c.Seed = uint64(100 * (strongest - snr))
				radio := testcell.Radio{SNRdB: snr, ErrorHz: -11e3, PPM: 6, Seed: c.Seed}
				heard := checkHonest(t, c, listen(t, 2400*ms, rat.Options{}, radio, c))
				t.Logf("%d of %d warnings", heard, len(c.Script))
				if all := heard == len(c.Script); snr == strongest && !all || snr == weakest && all {
					t.Error("the sweep does not span the point where reception fails")
				}
			})
		}
	}
}

// drawScript draws warnings that start and end at any time in the first second and a half.
func drawScript(t *rapid.T) []testcell.Warning {
	script := busyScript()
	for i := range script {
		script[i].Start = evenly(t, "start", 0, ms, ms, ms) * time.Duration(spread(t, "ms", 1500))
		script[i].Repeats = evenly(t, "repeats", 0, 1, 2, 5)
	}
	return script
}

// The receiver comes at any moment, to any cell and signal, and once loses samples, knowingly or not.
func TestAnInterruptedWatchAccusesNoOne(t *testing.T) {
	skipIfShort(t)
	rapid.Check(t, watchInterrupted)
}

func watchInterrupted(t *rapid.T) {
	s := scenarios(func(c *testcell.Config) { c.Cell.PRB = 6 }).Draw(t, "scenario")
	c := s.cell
	c.Script, c.Path.Skip = drawScript(t), c.Path.Skip+time.Duration(spread(t, "arrival", 700))*ms
	c.Path.Fading, c.Path.DopplerHz = evenly(t, "profile", nil, testcell.EPA, testcell.ETU), evenly(t, "Doppler", 2.0, 10, 70)
	if _, err := c.Blocks(4 * time.Second); err != nil {
		t.Skip(err)
	}
	s.radio.Rate, s.radio.SNRdB = 1.92e6, evenly(t, "SNR", 20.0, 10, 6, 3, 0, -3, -6)
	air, err := testcell.New(s.radio, c)
	must(t, err)
	l := newListener(t, air.Info(), rat.Options{})
	before, lost := int64(2*spread(t, "before", 1e6)), int64(spread(t, "lost", evenly(t, "most lost", 100, 10_000, 1_000_000)))
	if either(t, "whole frames") {
		lost -= lost % 19200
	}
	l.hear(io.LimitReader(air, before*int64(l.size)), 0)
	_, err = io.CopyN(io.Discard, air, lost*int64(l.size))
	must(t, err)
	known := either(t, "known")
	if known {
		l.Skip(lost)
	}
	l.hear(io.LimitReader(air, (5e6-before)*int64(l.size)), 0)
	l.Close()
	s.cell = c
	t.Logf("%#v\n%d samples lost after %d, known: %t", s, lost, before, known)
	t.Logf("%d of %d warnings", checkHonest(t, c, l.events), len(c.Script))
}

func TestNoiseYieldsNothing(t *testing.T) {
	skipIfShort(t)
	for radio, d := range map[testcell.Radio]time.Duration{
		{Rate: 1.92e6, Format: sdr.CU8, DC: 0.5}:      10 * time.Second,
		{Rate: 8e6, Format: sdr.CF32, Level: 1e-5}:    2 * time.Second,
		{Rate: 20e6, Format: sdr.CS8, Level: 1. / 99}: time.Second,
	} {
		if *long {
			d = 10 * time.Minute
		}
		t.Run(fmt.Sprint(radio.Rate), func(t *testing.T) {
			t.Parallel()
			if events := listen(t, d, rat.Options{Blocks: true}, radio); events != nil {
				t.Error(show(events...))
			}
		})
	}
}

// The audit is on from samples to findings, and only where silence is evidence.
func TestACellThatNeverPagesIsAccusedOnlyIfHeardClearly(t *testing.T) {
	skipIfShort(t)
	c := testcell.Config{Cell: lte.Cell{PCI: 7, PRB: 6, Ports: 2}, NeverPages: true, Script: []testcell.Warning{etwsPrimary(800 * ms)}}
	for snr, want := range map[float64]int{12: 1, 0: 0} {
		events := listen(t, 2000*ms, rat.Options{}, testcell.Radio{SNRdB: snr}, c)
		findings := only[*event.Finding](events)
		if len(only[*event.Warning](events)) != 1 || len(findings) != want || want > 0 && findings[0].Rule != "not-paged" {
			t.Errorf("at %g dB:%s", snr, show(events...))
		}
	}
}
