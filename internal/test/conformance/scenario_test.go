package conformance

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var long = flag.Bool("long", false, "listen to ten minutes of noise, and sweep more finely")

// TestMain fixes the seed. To explore, give -rapid.seed and -rapid.checks.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "10", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

const (
	text = "TEST ONLY. A check of the receiver."
	ms   = time.Millisecond
)

// cmas returns a warning of one page that repeats for ever.
func cmas(start time.Duration, serial int) testcell.Warning {
	data, err := cbs.Encode(text, cbs.DefaultDCS, "")
	if err != nil {
		panic(err)
	}
	return testcell.Warning{Start: start, SIB: 12, MessageID: 4380, Serial: serial, DCS: cbs.DefaultDCS, Data: data}
}

func etwsPrimary(start time.Duration) testcell.Warning {
	return testcell.Warning{Start: start, SIB: 10, MessageID: 4355, Serial: 0x3010, Type: 0x0780}
}

// A scenario is a cell, and a radio that listens long enough to hear its whole script.
type scenario struct {
	cell     testcell.Config
	radio    testcell.Radio
	duration time.Duration
}

// GoString is how a failing scenario is shown.
func (s scenario) GoString() string {
	script := ""
	for _, w := range s.cell.Script {
		script += fmt.Sprintf("SIB%d %d from %v, %d times; ", w.SIB, w.Serial, w.Start, w.Repeats)
	}
	s.cell.Script = nil
	return fmt.Sprintf("\n%+v\n%+v\n%sfor %v", s.cell, s.radio, script, s.duration)
}

// evenly draws each value equally often, where rapid would favour the first.
func evenly[T any](t *rapid.T, label string, values ...T) T {
	return values[spread(t, label, len(values))]
}

func spread(t *rapid.T, label string, n int) int {
	bits := 0
	for range 20 {
		if bits *= 2; rapid.Bool().Draw(t, label) {
			bits++
		}
	}
	return bits % n
}

func either(t *rapid.T, label string) bool { return rapid.Bool().Draw(t, label) }

// signed draws from -limit to limit, and each end often.
func signed(t *rapid.T, label string, limit float64) float64 {
	return limit * min(max(float64(spread(t, label, 2401)-1200)/1000, -1), 1)
}

func drawCell(t *rapid.T) testcell.Config {
	return testcell.Config{
		Cell: lte.Cell{
			PCI: spread(t, "PCI", 504), TDD: either(t, "TDD"), ExtendedCP: either(t, "extended CP"),
			Ports: evenly(t, "ports", 1, 2, 4), PRB: evenly(t, "PRB", testcell.Bandwidths...),
			ExtendedPHICH: either(t, "extended PHICH"), NgSixths: evenly(t, "Ng", testcell.PHICHResources...),
		},
		Frame: lte.TDDConfig{Assignment: spread(t, "assignment", 7), SpecialPattern: spread(t, "special subframe", 9)},
		MBSFN: spread(t, "MBSFN", 4) == 1,
		CFI:   spread(t, "CFI", 4),
		Grants: testcell.Grants{
			Compact: either(t, "1C"), Aggregation: evenly(t, "aggregation", 4, 8), Distributed: either(t, "distributed"),
			SecondGap: either(t, "second gap"), ZeroRV: either(t, "RV 0"), CodeRate: evenly(t, "code rate", 0.2, 0.05, 0.33),
		},
		SI: testcell.SI{
			WindowMS: evenly(t, "window", 20, 15, 10, 5, 2, 1, 40), PeriodFrames: 8,
			Delay: evenly(t, "delay", 0, 0, 1, 3, 7), Transmissions: evenly(t, "transmissions", 1, 2, 4, 40),
		},
		PagingNB: evenly(t, "nB", 1, 4, 2, 0.25),
		Filler:   either(t, "filler"),
		StartSFN: evenly(t, "SFN", spread(t, "any SFN", 1024), 1016+spread(t, "late SFN", 8)),
		Path:     testcell.Path{Skip: time.Duration(spread(t, "skip", 1e6)) * 10},
		Seed:     uint64(spread(t, "seed", 1000)),
	}
}

// rates are those that LTE suggests and those that radios do.
var rates = []float64{1.92e6, 2.048e6, 2.4e6, 3.84e6, 5e6, 7.68e6, 8e6, 10e6, 12.5e6, 15.36e6, 19.2e6, 20e6, 23.04e6, 25e6, 30.72e6, 40e6, 61.44e6}

func drawRadio(t *rapid.T, c lte.Cell) testcell.Radio {
	const errorHz = 100e3
	least := slices.IndexFunc(rates, func(rate float64) bool { return rate > c.WidthHz()+2*errorHz })
	r := testcell.Radio{
		Rate:   evenly(t, "rate", rates[least:least+7]...),
		Format: evenly(t, "format", sdr.CS8, sdr.CU8, sdr.CS16, sdr.CF32),
		SNRdB:  evenly(t, "SNR", 15.0, 10, 40), ErrorHz: signed(t, "Hz", errorHz), PPM: signed(t, "ppm", 100),
		DC: evenly(t, "DC", 0, 0.1, 0.5), Mirror: spread(t, "mirror", 8) == 1,
	}
	switch r.Format {
	case sdr.CS16:
		r.Level = evenly(t, "level", 0.2, 0.01)
	case sdr.CF32:
		r.Level = evenly(t, "level", 0.2, 1e-4, 550)
	}
	return r
}

// scenarios draws from all that the standard allows, after fix has pinned some of it.
func scenarios(fix func(*testcell.Config)) *rapid.Generator[scenario] {
	return rapid.Custom(func(t *rapid.T) scenario {
		for range 50 {
			c := drawCell(t)
			fix(&c)
			s := newScenario(c)
			if _, err := s.cell.Blocks(s.duration + 20*ms); err == nil {
				s.radio = drawRadio(t, c.Cell)
				return s
			} else if !errors.Is(err, testcell.ErrNoRoom) {
				t.Fatal(err)
			}
		}
		t.Skip("every cell drawn was impossible")
		return scenario{}
	})
}

// newScenario gives a cell one warning that is on the air and one that starts.
func newScenario(c testcell.Config) scenario {
	segments := 3
	if c.Cell.PRB > 6 {
		segments, c.SI.SegmentSize = 1, 100
	}
	if c.SI.WindowMS == 40 {
		c.SI.PeriodFrames = 16
	}
	if c.Cell.ExtendedCP {
		c.Frame.SpecialPattern %= 7
	}
	c.Grants.SecondGap = c.Grants.SecondGap && c.Cell.PRB >= 50
	c.Script = []testcell.Warning{cmas(0, 0x4010), etwsPrimary(ms)}
	return scenario{cell: c, duration: time.Duration((segments+1)*c.SI.PeriodFrames*10+5) * ms}
}
