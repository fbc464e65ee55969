package track

import (
	"math"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

const first = lte.SubframesPerCycle

func hear(t *testing.T, d time.Duration, radio testcell.Radio, c testcell.Config) lte.Samples {
	s, err := testcell.Hear(d, radio, c)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// follow returns a tracker that is told the cell's place, and a frequency of 0.
func follow(s lte.Samples, cell lte.Cell) *Tracker {
	return NewTracker(s, cell, Sync{Subframe: first, Period: s.Rate() / 1000, HalfFrames: 2})
}

func TestACandidateLeavesEveryAlias(t *testing.T) {
	for i, hz := range []float64{-6400, -4660, -2300, 700, 1500, 3700, 6100} {
		cell := lte.Cell{PCI: 50 * i, PRB: 6, Ports: 2, TDD: i%2 == 1}
		s := hear(t, 60*time.Millisecond, testcell.Radio{SNRdB: 10, ErrorHz: hz}, testcell.Config{Cell: cell, Filler: !cell.TDD})
		cell.Ports = 0
		tracker := follow(s, cell)
		if tracker.Train(first + 5); math.Abs(tracker.OffsetHz()-hz) > 50 {
			t.Errorf("a carrier at %g Hz is tracked at %.0f", hz, tracker.OffsetHz())
		}
	}
}

func TestAKnownCellLeavesTheFirstAlias(t *testing.T) {
	for i, hz := range []float64{-1400, 1400} {
		cell := lte.Cell{PRB: 6, Ports: 1, ExtendedCP: i == 0}
		tracker := follow(hear(t, 60*time.Millisecond, testcell.Radio{SNRdB: 5, ErrorHz: hz}, testcell.Config{Cell: cell}), cell)
		if tracker.Train(first + 5); math.Abs(tracker.OffsetHz()-hz) > 50 {
			t.Errorf("a carrier at %g Hz is tracked at %.0f", hz, tracker.OffsetHz())
		}
	}
}

func TestClockAndDopplerAreLearned(t *testing.T) {
	for _, dopplerHz := range []float64{10, 150} {
		c := testcell.Config{Cell: lte.Cell{PRB: 15, Ports: 2}, Path: testcell.Path{Fading: testcell.EVA, DopplerHz: dopplerHz}}
		tracker := follow(hear(t, 300*time.Millisecond, testcell.Radio{SNRdB: 15, PPM: 30}, c), c.Cell)
		for n := first; tracker.Complete(n, false); n++ {
			tracker.Subframe(n).observe(c.Cell.Symbols())
		}
		if ppm, hz := 1e6*tracker.ClockError(), tracker.profile.dopplerHz; math.Abs(ppm-30) > 2 || hz < dopplerHz/2 || hz > 2*dopplerHz {
			t.Errorf("30 ppm and a Doppler of %g Hz were taken for %.1f ppm and %.0f Hz", dopplerHz, ppm, hz)
		}
	}
}
