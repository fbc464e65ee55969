package cellsearch

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// FineBlocks are enough for Carriers.
	FineBlocks = 128
	// RoughBlocks are enough for HeightDB.
	RoughBlocks = 32

	spectrumBinHz = 25e3 // at most
	// edgeHz is the band compared on each side of an edge: the narrowest guard band.
	edgeHz = 150e3
	// minEdgeDB is the least step that counts as an edge: four times what noise makes.
	minEdgeDB = 1

	// centralHz to each side of a carrier lies within the synchronisation signals.
	centralHz = 400e3

	// CarrierErrorHz is how far a carrier may lie from where Carriers puts it.
	CarrierErrorHz = 45e3
)

// A Carrier is a plateau in the spectrum as wide as some LTE cell.
type Carrier struct {
	FreqHz float64
	edgeDB float64 // the lesser of its two edges
}

// A Spectrum is the mean power spectrum of a span of the input.
type Spectrum struct {
	ring     *ring.Ring
	fft      *dsp.FFT
	window   []float32
	block    []complex64
	power    []float32
	sums     []float64 // running sums of decibels, from the lowest frequency up
	floorDB  float64
	carriers []Carrier
}

// NewSpectrum returns a Spectrum of r's samples.
func NewSpectrum(r *ring.Ring) *Spectrum {
	n := dsp.FFTSize(int(r.Rate() / spectrumBinHz))
	s := &Spectrum{
		ring: r, fft: dsp.NewFFT(n), window: make([]float32, n), block: make([]complex64, n),
		power: make([]float32, n), sums: make([]float64, n+1),
	}
	for i := range s.window {
		s.window[i] = float32(math.Sin(math.Pi * (float64(i) + 0.5) / float64(n)))
	}
	return s
}

// Measure takes the spectrum from so many blocks, spread between two positions.
func (s *Spectrum) Measure(start, end int64, blocks int) {
	n := len(s.block)
	clear(s.power)
	for i := range blocks {
		// The golden ratio spreads the blocks without locking to the frame.
		_, share := math.Modf(float64(i) * math.Phi)
		s.ring.Read(s.block, start+int64(share*float64(end-start-int64(n))))
		dsp.Weigh(s.block, s.block, s.window)
		s.fft.Forward(s.block, s.block)
		dsp.AddPower(s.power, s.block)
	}
	for i := range n {
		s.sums[i+1] = s.sums[i] + 10*math.Log10(float64(s.power[(i+n/2)%n])+tiny)
	}
	s.floorDB = math.Inf(1)
	for i, w := 0, s.bins(edgeHz); i+w <= n; i++ {
		s.floorDB = min(s.floorDB, s.mean(i, i+w))
	}
}

func (s *Spectrum) bins(hz float64) int {
	return int(math.Round(hz / s.ring.Rate() * float64(len(s.block))))
}

func (s *Spectrum) mean(from, to int) float64 { return (s.sums[to] - s.sums[from]) / float64(to-from) }

// HeightDB returns how far the central blocks of a carrier at freq stand above the floor.
func (s *Spectrum) HeightDB(freq float64) float64 {
	centre, half := len(s.block)/2+s.bins(freq), s.bins(centralHz)
	if centre < half || centre+half > len(s.block) {
		return 0
	}
	return min(s.mean(centre-half, centre), s.mean(centre, centre+half)) - s.floorDB
}

// Carriers returns the plateaus, clearest first. The result lasts until the next call.
func (s *Spectrum) Carriers() []Carrier {
	n, w := len(s.block), s.bins(edgeHz)
	s.carriers = s.carriers[:0]
	for _, prb := range lte.Bandwidths {
		width := s.bins(lte.Cell{PRB: prb}.WidthHz())
		edges := func(low int) (rise, fall float64) {
			high := low + width
			return s.mean(low, low+w) - s.mean(low-w, low), s.mean(high-w, high) - s.mean(high, high+w)
		}
		both := func(low int) float64 { rise, fall := edges(low); return rise + fall }
		for low := w + 1; low+width+w < n; low++ {
			rise, fall := edges(low)
			if min(rise, fall) > minEdgeDB && rise+fall > both(low-1) && rise+fall >= both(low+1) {
				centre := float64(low) + float64(width-1-n)/2
				s.carriers = append(s.carriers, Carrier{centre * s.ring.Rate() / float64(n), min(rise, fall)})
			}
		}
	}
	slices.SortStableFunc(s.carriers, func(a, b Carrier) int { return cmp.Compare(b.edgeDB, a.edgeDB) })
	distinct := s.carriers[:0]
	for _, c := range s.carriers {
		if !slices.ContainsFunc(distinct, func(d Carrier) bool { return math.Abs(d.FreqHz-c.FreqHz) < CarrierErrorHz }) {
			distinct = append(distinct, c)
		}
	}
	return distinct
}
