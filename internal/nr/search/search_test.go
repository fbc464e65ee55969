package search

import (
	"math"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

func record(t testing.TB, radio testcell.Radio, periods int, cells ...testcell.Cell) *ring.Ring {
	air, err := testcell.Mix(radio, cells...)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := air.Record(time.Duration(20*periods+1) * time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	n := len(raw) / air.Format.Size()
	r := ring.New(air.Info(), n)
	copy(r.Space(n), raw)
	r.Commit(n)
	return r
}

func finds(r *ring.Ring, periods int, centreHz float64) (all []Find) {
	New(r).Search(Request{To: r.End(), Periods: periods, Outlines: 4, CentreHz: centreHz, Confirm: func(f Find) bool {
		all = append(all, f)
		return true
	}})
	return all
}

func TestSensitivity(t *testing.T) {
	const seeds = 10
	for name, c := range map[string]struct {
		spacing nr.Spacing
		loaded  bool
		periods int
		snrDB   float64
	}{
		"idle":                 {nr.KHz15, false, 1, -3},
		"idle, 30 kHz":         {nr.KHz30, false, 1, -3},
		"loaded":               {nr.KHz15, true, 1, 1},
		"loaded, 30 kHz":       {nr.KHz30, true, 1, 2},
		"idle, four periods":   {nr.KHz15, false, 4, -7},
		"loaded, four periods": {nr.KHz15, true, 4, -2},
		"no noise":             {nr.KHz15, false, 1, math.Inf(1)},
	} {
		if testing.Short() && c.periods > 1 {
			continue
		}
		found := 0
		for seed := range seeds {
			cell := nrcell.Config{PCI: 100*seed + 7, SSB: c.spacing, MIB: nr.MIB{Common: c.spacing, Coreset0: 1}, Filler: c.loaded, Seed: uint64(seed)}
			cell.Path = testcell.Path{OffsetHz: 61e3 * float64(seed-5), Skip: time.Duration(seed+1) * 1713 * time.Microsecond}
			r := record(t, testcell.Radio{Rate: 10e6, SNRdB: c.snrDB, Mirror: seed%3 == 0, Seed: uint64(seed)}, c.periods, cell)
			for _, f := range finds(r, c.periods, 0) {
				timing := math.Remainder(float64(f.Timing.Origin)/10e6+cell.Path.Skip.Seconds()-f.Timing.At.Seconds(), 0.02)
				if f.PCI == cell.PCI && f.Spacing == c.spacing && math.Abs(f.Timing.OffsetHz-cell.Path.OffsetHz) < c.spacing.Hz()/4 && math.Abs(timing) < 1e-6 {
					found++
					break
				}
			}
		}
		if found < seeds-2 {
			t.Errorf("%s: %d of %d were found at %g dB", name, found, seeds, c.snrDB)
		}
	}
}

func TestNoFaintCellIsSoughtInABusyCarrier(t *testing.T) {
	for _, c := range []struct {
		snrDB       float64
		busy, found bool
	}{{3, true, true}, {-5, false, true}, {-5, true, false}} {
		r, found := record(t, testcell.Radio{Rate: 7.68e6, SNRdB: c.snrDB}, 4, nrcell.Config{PCI: 7}), false
		New(r).Search(Request{To: r.End(), Periods: 4, Outlines: 4, Busy: func(float64) bool { return c.busy }, Confirm: func(f Find) bool {
			found = found || f.PCI == 7
			return true
		}})
		if found != c.found {
			t.Errorf("%+v: found is %t", c, found)
		}
	}
}

func TestGlanceIsStirredOnceByAnSSBAndNeverByNoise(t *testing.T) {
	const rate, periods, period = 10e6, 6, 200_000
	free := func(_, _ float64) bool { return false }
	for seed := range uint64(8) {
		// Its only burst is in the last period.
		spacing := nr.Spacing(seed % 2)
		cell := nrcell.Config{SSB: spacing, MIB: nr.MIB{Common: spacing, KSSB: 31}, BurstPeriodMS: 160}
		cell.Path = testcell.Path{OffsetHz: 170e3 * float64(seed), Skip: 42*time.Millisecond + time.Duration(seed)*1713*time.Microsecond}
		r := record(t, testcell.Radio{Rate: rate, SNRdB: 7, Seed: seed}, periods, cell)
		s := New(r)
		s.Settle(period, free)
		for n := int64(2); n < periods; n++ {
			if s.Glance(n*period, free) {
				t.Errorf("seed %d: stirred by noise", seed)
			}
		}
		if s.Glance(r.End(), func(_, highHz float64) bool { return highHz > -3e6 }) {
			t.Errorf("seed %d: stirred by what is taken", seed)
		}
		if first, second := s.Glance(r.End(), free), s.Glance(r.End(), free); !first || second {
			t.Errorf("seed %d: stirred %t, and then %t", seed, first, second)
		}
	}
}

func BenchmarkPass(b *testing.B) {
	for name, cells := range map[string][]testcell.Cell{"noise": nil, "LTE": {testcell.Config{Cell: lte.Cell{PRB: 100}, Filler: true}}} {
		r := record(b, testcell.Radio{Rate: 20e6, SNRdB: 20}, 1, cells...)
		s := New(r)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s.Search(Request{To: r.End(), Periods: 1, Outlines: 4, CentreHz: 1842.5e6, Confirm: func(Find) bool { return false }})
			}
		})
	}
}
