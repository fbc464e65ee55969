package receiver_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestACellWithoutSIB1CannotWarn(t *testing.T) {
	// Such a cell need not lie on the raster, nor send every 20 ms.
	c := nrcell.Config{PCI: 1007, MIB: nr.MIB{KSSB: 31}, FreqHz: ssbHz + 555e3, BurstPeriodMS: 80}
	b := newBench(narrow(15), c.FreqHz, onlyNR, c).listen(900 * ms).end()
	b.expect(t, map[string]int{"cell": 1, "cell-lost": 0, "sib1": 0, "advice": 1})
	if cell, advice := only[*event.Cell](b)[0], only[*event.Advice](b)[0]; !cell.NoSIB1 || cell.FreqHz != c.FreqHz || !strings.Contains(advice.Detail, "cannot warn") {
		t.Errorf("got %+v and %+v", cell, advice)
	}
}

func TestAnInputTooNarrowSaysWhatWouldDo(t *testing.T) {
	// CORESET 0 reaches from 3.96 MHz below the SSB's centre to 4.68 above.
	c := nrcell.Config{MIB: nr.MIB{Coreset0: 6}, Path: testcell.Path{OffsetHz: 1.5e6}}
	b := newBench(testcell.Radio{Rate: 7.68e6, SNRdB: 15}, ssbHz-1.5e6, onlyNR, c).listen(50 * ms).end()
	b.expect(t, map[string]int{"cell": 1, "sib1": 0, "advice": 1})
	const want = "holds 72% of them, so its warnings cannot be read. A sample rate of 15.36 Msps would cover them, or 11.52 Msps with the centre moved by +1.86 MHz."
	if got := only[*event.Advice](b)[0].Detail; !strings.HasSuffix(got, want) || only[*event.Cell](b)[0].NeedsRate != 15.36e6 {
		t.Error(got)
	}
}

func TestWithoutAFrequencyTheBandsRulesAreGuessed(t *testing.T) {
	for name, c := range map[string]nrcell.Config{
		"case B":        {SSB: nr.KHz30, MIB: nr.MIB{Common: nr.KHz30, SearchSpace0: 4}, FreqHz: nrcell.OnRaster(880e6)},
		"wide channels": {SSB: nr.KHz30, MIB: nr.MIB{Common: nr.KHz30, Coreset0: 1, SearchSpace0: 4}, FreqHz: nrcell.OnRaster(4800e6), Beams: []nrcell.Beam{{Index: 1}}},
		"two spacings":  {MIB: nr.MIB{Common: nr.KHz30, Coreset0: 2, SearchSpace0: 4}, FreqHz: ssbHz + 100e3},
		"and the other": {MIB: nr.MIB{Common: nr.KHz30, Coreset0: 2, SearchSpace0: 4}, FreqHz: ssbHz + 1.2e6},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "case B" {
				t.Skip()
			}
			c.Script = []testcell.Warning{{SIB: 6, MessageID: 4355, Repeats: 1}}
			b := newBench(testcell.Radio{Rate: 11.52e6, SNRdB: 10}, 0, onlyNR, c).listen(560 * ms).end()
			b.expect(t, map[string]int{"cell": 1, "access": 1, "warning": 1})
		})
	}
}

func TestNeighboursOnOneCarrier(t *testing.T) {
	// In step, as in a TDD network, but with their broadcasts in different slots.
	a, c := plain(message(8, 0)), plain(message(7, 0))
	a.MIB.SearchSpace0, c.MIB.SearchSpace0, c.PCI, c.Path.GainDB, c.SI.PeriodFrames = 2, 4, 502, -3, 16
	c.AlwaysListed = []int{6}
	b := newBench(narrow(15), ssbHz, onlyNR, a, c).listen(400 * ms).end()
	b.expect(t, map[string]int{"cell": 2, "warning": 2, "finding": 0})

	b = newBench(narrow(15), ssbHz, rat.Options{PCI: &c.PCI}, a, c).listen(100 * ms).end()
	if b.expect(t, map[string]int{"cell": 1}); *only[*event.Cell](b)[0].PCI != c.PCI {
		t.Error("--pci chose the wrong cell")
	}
}

// LTE leaves its multicast subframes empty after their control symbols, and NR's broadcasts go there.
func TestLTEAndNROnOneCarrier(t *testing.T) {
	four := testcell.Config{Cell: lte.Cell{PCI: 12, PRB: 50}, MBSFN: true, CFI: 1, Script: []testcell.Warning{message(8, 0)}}
	four.Script[0].SIB = 12
	five := plain(message(8, 0))
	five.MIB.SearchSpace0, five.Path.OffsetHz, five.Path.Skip, five.Control.Symbol = 12, 2.25e6, 19*ms, 1
	for name, want := range map[string]int{"": 2, "lte": 1, "nr": 1} {
		b := newBench(testcell.Radio{Rate: 11.52e6, SNRdB: 20}, ssbHz-2.25e6, rat.Options{RAT: name}, four, five).listen(400 * ms).end()
		b.expect(t, map[string]int{"cell": want, "warning": want, "finding": 0})
	}
}

// The cell comes between two passes, and its one warning is gone from the ring by the second.
func TestACellThatComesOnBesideLTEIsReadFromItsStart(t *testing.T) {
	four := testcell.Config{Cell: lte.Cell{PCI: 12, PRB: 6}, Path: testcell.Path{OffsetHz: -2.7e6}}
	five := plain(testcell.Warning{SIB: 6, MessageID: 4355, Repeats: 1})
	five.Path.OffsetHz = 1e6
	b := &bench{air: must(testcell.Mix(testcell.Radio{Rate: 7.68e6, SNRdB: 8}, four))}
	b.Decoder = must(stream.NewDecoder(b.air.Info(), stream.DecoderOptions{RingTicks: 40}, func(e event.Event) { b.events = append(b.events, e) }))
	b.listen(200 * ms)
	b.air = must(testcell.Mix(b.air.Radio, four, five))
	b.listen(300*ms).expect(t, map[string]int{"warning": 1})
}

func TestAFaintCellBesideALoadedLTEOne(t *testing.T) {
	four := testcell.Config{Cell: lte.Cell{PCI: 12, PRB: 50}, Filler: true, Path: testcell.Path{OffsetHz: -2.6e6}}
	five := plain()
	five.Path = testcell.Path{OffsetHz: 4.9e6, GainDB: -25}
	newBench(testcell.Radio{Rate: 15.36e6, SNRdB: 20}, 0, rat.Options{}, four, five).listen(80*ms).expect(t, map[string]int{"cell": 2})
}

func TestAskingForAnotherPCINamesThoseHeard(t *testing.T) {
	air := must(testcell.Mix(narrow(5), plain()))
	var said []string
	source := must(sdr.OpenStream(bytes.NewReader(must(air.Record(200*ms))), "-", sdr.Overrides{Format: "cs8", Rate: air.Rate}))
	s := stream.New(stream.Options{Receiver: rat.Options{PCI: new(1007)}}, func(e event.Event) {
		if advice, ok := e.(*event.Advice); ok {
			said = append(said, advice.Detail)
		}
	})
	for err := error(nil); err == nil; {
		err = s.Step(source)
	}
	if s.Close(); !slices.Equal(said, []string{"Only other 5G cells were heard: PCI 500."}) {
		t.Errorf("got %q", said)
	}
}

func TestOneTechnologyIsNeverTakenForTheOther(t *testing.T) {
	for name, c := range map[string]struct {
		opt   rat.Options
		cells []testcell.Cell
	}{
		"noise":   {onlyNR, nil},
		"LTE FDD": {onlyNR, []testcell.Cell{testcell.Config{Cell: lte.Cell{PCI: 1, PRB: 25}, Filler: true}}},
		"LTE TDD": {onlyNR, []testcell.Cell{testcell.Config{Cell: lte.Cell{PCI: 2, PRB: 25, TDD: true}}}},
		"NR":      {rat.Options{RAT: "lte"}, []testcell.Cell{nrcell.Config{Filler: true, BurstPeriodMS: 5}}},
	} {
		t.Run(name, func(t *testing.T) {
			newBench(testcell.Radio{Rate: 7.68e6, SNRdB: 20}, 0, c.opt, c.cells...).listen(200*ms).end().expect(t, map[string]int{"cell": 0})
		})
	}
}

func TestAFaintCellIsReadByCombining(t *testing.T) {
	if testing.Short() {
		t.Skip()
	}
	// At this code rate one transmission needs 2 dB. The three segments take turns in one window.
	c := plain(message(8, 0))
	c.Grants.MCS, c.Control.CCEs, c.SI.SegmentSize, c.MIB.SearchSpace0 = 7, 8, 28, 4
	b := newBench(narrow(-3), ssbHz, onlyNR, c).listen(1500 * ms).end()
	b.expect(t, map[string]int{"cell": 1, "cell-lost": 0, "sib1": 1, "warning": 1, "finding": 0})
}

func TestRedundancyVersionsOfOneWindowCombine(t *testing.T) {
	c := plain(testcell.Warning{SIB: 8, MessageID: 4380, Repeats: 1, DCS: 1, Data: message(8, 0).Data})
	c.Grants.MCS, c.Control.CCEs, c.SI, c.MIB.SearchSpace0 = 9, 8, nrcell.SI{Transmissions: 4, SegmentSize: 100}, 4
	newBench(narrow(0), ssbHz, onlyNR, c).listen(160*ms).end().expect(t, map[string]int{"warning": 1})
}

func TestFading(t *testing.T) {
	c := cell30()
	c.Path.Fading, c.Path.DopplerHz, c.Filler = testcell.EVA, 300, true
	b := newBench(testcell.Radio{Rate: 10e6, SNRdB: 12, PPM: 15, ErrorHz: -54e3, Level: 0.1}, c.FreqHz, onlyNR, c).listen(500 * ms).end()
	b.expect(t, map[string]int{"cell": 1, "cell-lost": 0, "warning": 1, "finding": 0})
}

func TestTheBestBeamIsFollowedAsItChanges(t *testing.T) {
	before, after := cell30(), cell30()
	before.Beams, before.Script = []nrcell.Beam{{Index: 1}, {Index: 5, GainDB: -40}}, nil
	after.Beams, after.Script = []nrcell.Beam{{Index: 1, GainDB: -40}, {Index: 5}}, []testcell.Warning{message(8, 150*ms)}
	radio := testcell.Radio{Rate: 10e6, SNRdB: 15}
	b := newBench(radio, before.FreqHz, onlyNR, before).listen(100 * ms)
	b.switchTo(100*ms, after).listen(400 * ms).end()
	b.expect(t, map[string]int{"cell": 1, "cell-lost": 0, "warning": 1, "finding": 0})
	b.expectBlocks(t, after, 5, 160*ms, 498*ms)
}

func TestAChangeOfMIB(t *testing.T) {
	open, barred, moved := plain(), plain(), plain()
	barred.MIB.Barred, moved.MIB.Coreset0 = true, 2
	b := newBench(narrow(15), ssbHz, onlyNR, open).listen(100*ms).switchTo(100*ms, barred).listen(100 * ms)
	if b.expect(t, map[string]int{"cell": 1, "access": 2}); only[*event.Access](b)[1].PublicReceivesWarnings {
		t.Error("a barred cell warns the public")
	}
	b.switchTo(200*ms, moved).listen(300*ms).end().expect(t, map[string]int{"cell": 2, "cell-lost": 1})
	b.expectBlocks(t, moved, 0, 240*ms, 498*ms)
}

func TestLostSamples(t *testing.T) {
	// Some gaps keep the bursts in place, and only the frame number shows them.
	for _, gap := range []time.Duration{3 * time.Microsecond, 1234 * time.Microsecond, 20 * ms, 160 * ms} {
		for _, announced := range []bool{false, true} {
			t.Run(fmt.Sprint(gap, announced), func(t *testing.T) {
				if testing.Short() && gap != 20*ms {
					t.Skip()
				}
				c := plain(message(8, 100*ms))
				b := newBench(narrow(15), ssbHz, onlyNR, c).listen(213 * ms)
				if b.air.Skip(b.samples(gap)); announced {
					b.Skip(b.samples(gap))
				}
				b.listen(700*ms).end().expect(t, map[string]int{"cell": 1, "cell-lost": 0, "warning": 1, "finding": 0})
				b.expectBlocks(t, c, 0, 222*ms+gap, 910*ms+gap)
			})
		}
	}
}

func TestACellGoesAndComesBack(t *testing.T) {
	c := plain(message(8, 0))
	b := newBench(narrow(15), ssbHz, onlyNR, c).listen(300 * ms)
	b.air.Tune(100e6, 0)
	b.listen(700*ms).expect(t, map[string]int{"cell": 1, "cell-lost": 1})
	b.air.Tune(0, 0)
	b.listen(500*ms).end().expect(t, map[string]int{"cell": 2, "cell-lost": 1, "warning": 1, "finding": 0})
	if again := only[*event.Cell](b)[1]; math.Abs(again.T-1) > 0.025 {
		t.Errorf("it was read again from %g s", again.T)
	}
}

func TestShedding(t *testing.T) {
	strong, weak := plain(), plain()
	strong.Path.OffsetHz, weak.Path = -2.4e6, testcell.Path{OffsetHz: 2.4e6, GainDB: -6}
	b := newBench(testcell.Radio{Rate: 11.52e6, SNRdB: 15}, 0, onlyNR, strong, weak).listen(30 * ms)
	b.Shed()
	if b.listen(100*ms).expect(t, map[string]int{"cell": 2, "cell-lost": 1}); b.Cells()[0].Record().SampledHz > 0 {
		t.Error("the stronger was shed")
	}
	b.Unshed()
	b.listen(10*ms).expect(t, map[string]int{"cell": 3})
}

// A patrol listens only when Next says, for a cell that uses one of SIB1's eight occasions.
func TestVisits(t *testing.T) {
	c := cell30()
	c.SI.SIB1PeriodMS, c.Script = 160, []testcell.Warning{message(8, time.Second)}
	b := newBench(testcell.Radio{Rate: 10e6, SNRdB: 15, PPM: 12}, c.FreqHz, onlyNR, c).listen(200 * ms)
	listened := time.Duration(0)
	for visit := 0; visit < 12; visit++ {
		now, what := int64(math.Round(b.T()*b.air.Rate)), rat.SIB1
		if sib1 := b.Cells()[0].Record().SIB1; len(sib1.SIBs) > 0 {
			what = rat.WarningWindow
		}
		from, to, ok := b.Cells()[0].Next(what, now+b.samples(130*ms))
		if !ok {
			t.Fatalf("visit %d has no time", visit)
		}
		b.air.Skip(from - now - 100)
		b.Resume(from-now-100, true)
		stay := (time.Duration(float64(to-from)/b.air.Rate*1e9) + 5100*time.Microsecond).Truncate(5 * ms)
		b.listen(stay)
		listened += stay
	}
	if b.expect(t, map[string]int{"cell": 1, "cell-lost": 0, "sib1": 2, "warning": 1, "finding": 0}); listened > 250*ms {
		t.Errorf("the visits took %v", listened)
	}

	// A radio that cannot count its time away must find the timing again.
	b.air.Skip(1234567)
	b.Resume(b.samples(50*ms), false)
	if _, _, ok := b.Cells()[0].Next(rat.SIB1, 0); ok {
		t.Error("the timing is said to be known")
	}
	if _, _, ok := b.listen(30 * ms).Cells()[0].Next(rat.SIB1, 0); !ok {
		t.Error("the timing was not found")
	}
}
