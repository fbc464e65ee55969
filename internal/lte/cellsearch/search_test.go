package cellsearch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// hold returns a ring with 45 ms of some cells.
func hold(t *testing.T, radio testcell.Radio, cells ...testcell.Config) *ring.Ring {
	t.Helper()
	return holdFor(t, 45*time.Millisecond, radio, cells...)
}

func holdFor(t *testing.T, d time.Duration, radio testcell.Radio, cells ...testcell.Config) *ring.Ring {
	t.Helper()
	air, err := testcell.New(radio, cells...)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := air.Record(d)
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

func TestGhostsLeadBackFromEveryFrequency(t *testing.T) {
	s := NewSearcher(narrowRate)
	for i, hz := 0, -MaxSpreadHz; hz <= MaxSpreadHz; i, hz = i+1, hz+6_100 {
		cell := lte.Cell{PCI: 100 + i, PRB: lte.CentralRBs}
		radio := testcell.Radio{SNRdB: -3, ErrorHz: hz, Mirror: i%5 == 0, Seed: uint64(i)}
		finds := s.Search(Request{Samples: hold(t, radio, testcell.Config{Cell: cell}), HalfFrames: 4, SpreadHz: MaxSpreadHz})
		if len(finds) == 0 || finds[0].Cell != cell || !finds[0].Sure || math.Abs(math.Abs(finds[0].Sync.FreqHz)-math.Abs(hz)) > 1000 {
			t.Errorf("PCI %d at %v Hz: found %+v", cell.PCI, hz, finds)
		}
	}
}

func TestCellsThatShareAPSSKeepTheirFrequency(t *testing.T) {
	for i := range 8 {
		first := testcell.Config{Cell: lte.Cell{PCI: 30, TDD: true, Ports: 2, PRB: lte.CentralRBs}}
		second := first
		second.Cell.PCI, second.Path.GainDB = 33+3*i, -6-2*float64(i)
		second.Path.Skip = time.Duration(i%2) * time.Microsecond
		radio := testcell.Radio{SNRdB: 30, ErrorHz: 1_900 * float64(i), Seed: uint64(i)}
		finds := NewSearcher(narrowRate).Search(Request{Samples: hold(t, radio, first, second), HalfFrames: 2, SpreadHz: 30e3})
		if len(finds) < 2 || finds[1].Cell.PCI != second.Cell.PCI || math.Abs(finds[1].Sync.FreqHz-radio.ErrorHz) > 200 {
			t.Errorf("at %v Hz: found %+v", radio.ErrorHz, finds)
		}
	}
}

func TestANeighbourShowsOnceTheStrongerIsTakenOut(t *testing.T) {
	first := testcell.Config{Cell: lte.Cell{PCI: 30, PRB: lte.CentralRBs}}
	second := first
	second.Cell.PCI, second.Path.GainDB = 31, -18
	r := hold(t, testcell.Radio{SNRdB: 30, ErrorHz: 52e3}, first, second)
	finds := NewSearcher(narrowRate).Search(Request{Samples: r, HalfFrames: 4, SpreadHz: MaxSpreadHz})
	if len(finds) < 2 || finds[0].Cell != first.Cell || finds[1].Cell != second.Cell {
		t.Errorf("found %+v", finds)
	}
}

func TestALongSpanFollowsAFastClock(t *testing.T) {
	const ppm = 60
	cell := lte.Cell{PCI: 17, PRB: lte.CentralRBs}
	r := holdFor(t, 165*time.Millisecond, testcell.Radio{SNRdB: -12, PPM: ppm}, testcell.Config{Cell: cell})
	finds := NewSearcher(narrowRate).Search(Request{Samples: r, HalfFrames: 32, SpreadHz: MaxSpreadHz})
	if len(finds) == 0 || finds[0].Cell != cell || math.Abs(1e6*(finds[0].Sync.Period*1000/narrowRate-1)-ppm) > 10 {
		t.Errorf("found %+v", finds)
	}
}

// disturbed adds something to each sample.
type disturbed struct {
	lte.Samples
	add func(position int64) complex64
}

func (d disturbed) Read(dst []complex64, at int64) {
	d.Samples.Read(dst, at)
	for i := range dst {
		dst[i] += d.add(at + int64(i))
	}
}

func TestABurstOrDCHidesNoCell(t *testing.T) {
	cell := lte.Cell{PCI: 17, PRB: lte.CentralRBs}
	r := hold(t, testcell.Radio{SNRdB: 5, ErrorHz: 70e3}, testcell.Config{Cell: cell})
	random := rand.New(rand.NewPCG(1, 1))
	for name, add := range map[string]func(int64) complex64{
		"DC": func(int64) complex64 { return 1000 },
		"a burst over the first PSS": func(position int64) complex64 {
			if position > halfFrame/2 {
				return 0
			}
			return complex64(complex(1000*random.NormFloat64(), 1000*random.NormFloat64()))
		},
	} {
		finds := NewSearcher(narrowRate).Search(Request{Samples: disturbed{r, add}, HalfFrames: 4, SpreadHz: MaxSpreadHz})
		if len(finds) == 0 || finds[0].Cell != cell || math.Abs(finds[0].Sync.FreqHz-70e3) > 1000 {
			t.Errorf("%s: found %+v", name, finds)
		}
	}
}

func TestNoiseRarelyGivesAFindAndNeverASureOne(t *testing.T) {
	const searches = 100
	r, s := holdFor(t, searches*5*time.Millisecond, testcell.Radio{Rate: narrowRate}), NewSearcher(narrowRate)
	var finds []Find
	for i := range int64(searches) {
		finds = append(finds, s.Search(Request{Samples: r, Start: i * halfFrame, HalfFrames: 1, SpreadHz: CarrierErrorHz})...)
	}
	if len(finds) > 4 || slices.ContainsFunc(finds, func(f Find) bool { return f.Sure }) {
		t.Errorf("found %+v", finds)
	}
}

func TestDownconverterKeepsAToneAtAnyRate(t *testing.T) {
	const start, centreHz, toneHz = 5000, 101e3, 400e3
	for _, rate := range []float64{0.9999 * narrowRate, narrowRate, 2.048e6, 3.7e6, 12_345_670, 20e6, 61.44e6} {
		silence := ring.New(sdr.Info{Rate: rate, Format: sdr.CS8}, int(rate/50))
		silence.Silence(int(rate / 50))
		tone := disturbed{silence, func(at int64) complex64 { return complex64(dsp.Turn((centreHz + toneHz) * float64(at-start) / rate)) }}
		x := make([]complex64, 2*halfFrame+77)
		newDownconverter(rate).read(x, tone, start, centreHz)
		for i, v := range x {
			if want := complex64(dsp.Turn(toneHz * float64(i) / narrowRate)); dsp.Power(v-want) > 0.01 {
				t.Fatalf("at %g samples a second, sample %d is %v, want %v", rate, i, v, want)
			}
		}
	}
}
