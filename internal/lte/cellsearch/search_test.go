package cellsearch

import (
	"math"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// hold returns a ring with 45 ms of some cells.
func hold(t *testing.T, radio testcell.Radio, cells ...testcell.Config) *ring.Ring {
	t.Helper()
	air, err := testcell.New(radio, cells...)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := air.Record(45 * time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	n := len(raw) / air.Info().Format.Size()
	r := ring.New(air.Info(), n)
	copy(r.Space(n), raw)
	r.Commit(n)
	return r
}

func TestSearchPlacesEveryKindOfCell(t *testing.T) {
	const rate, skip = 5e6, 6700 * time.Microsecond
	for i := range 8 {
		cell := lte.Cell{PCI: 61 * i, TDD: i&1 != 0, ExtendedCP: i&2 != 0, PRB: lte.CentralRBs}
		radio := testcell.Radio{Rate: rate, SNRdB: 0, ErrorHz: float64(i-4) * 24_700, Mirror: i&4 != 0, Seed: uint64(i)}
		r := hold(t, radio, testcell.Config{Cell: cell, Path: testcell.Path{Skip: skip}})
		finds := NewSearcher(rate).Search(Request{Samples: r, HalfFrames: 8, SpreadHz: 105e3})
		if len(finds) == 0 || finds[0].Cell != cell {
			t.Errorf("%+v: found %+v", cell, finds)
			continue
		}
		s := finds[0].Sync
		if radio.Mirror {
			s.FreqHz = -s.FreqHz
		}
		late := math.Remainder(float64(s.Start)/rate+skip.Seconds()-float64(s.Subframe)/1000, 0.01)
		if s.Mirrored != radio.Mirror || math.Abs(s.FreqHz-radio.ErrorHz) > 600 || math.Abs(late) > 1e-6 {
			t.Errorf("%+v at %v Hz: %+v is %.1f µs late", cell, radio.ErrorHz, s, late*1e6)
		}
	}
}

func TestCarriersAreThePlateaus(t *testing.T) {
	const offsetHz = -1.93e6
	cell := testcell.Config{Cell: lte.Cell{PRB: 15}, Filler: true, Path: testcell.Path{OffsetHz: offsetHz}}
	r := hold(t, testcell.Radio{Rate: 8e6, SNRdB: 0}, cell)
	s := NewSpectrum(r)
	s.Measure(0, r.End(), FineBlocks)
	if c := s.Carriers(); len(c) == 0 || math.Abs(c[0].FreqHz-offsetHz) > CarrierErrorHz {
		t.Errorf("got %+v", c)
	}
	// A signal as strong as the noise doubles the power.
	if cell, noise := s.HeightDB(offsetHz), s.HeightDB(2e6); math.Abs(cell-3) > 1 || noise > 1 {
		t.Errorf("the cell stands %.1f dB above the floor, and noise %.1f", cell, noise)
	}
}
