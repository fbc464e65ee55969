package track

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// jammed adds noise 20 dB over the cell to some subcarriers of one subframe.
type jammed struct {
	lte.Samples
	shared bool
	bursts []ofdm.Burst
}

func (j *jammed) Shared() bool { return j.shared }

func (j *jammed) Read(dst []complex64, at int64) {
	j.Samples.Read(dst, at)
	for _, b := range j.bursts {
		if from, to := max(at, b.At), min(at+int64(len(dst)), b.At+int64(len(b.Samples))); from < to {
			dsp.AddScaled(dst[from-at:to-at], b.Samples[from-b.At:], 1)
		}
	}
}

var jammedCell = lte.Cell{PCI: 3, PRB: 15, Ports: 2}

// jam returns a subframe of a loaded cell at 15 dB, in which the elements that hit picks are jammed.
func jam(t *testing.T, shared bool, hit func(l, k int) bool) *Subframe {
	const n = first + 41
	j := &jammed{Samples: hear(t, 43*time.Millisecond, testcell.Radio{SNRdB: 15}, testcell.Config{Cell: jammedCell, Filler: true, CFI: 3}), shared: shared}
	tracker, rng := follow(j, jammedCell), rand.New(rand.NewPCG(1, 2))
	for i := first; i < n; i++ {
		tracker.Subframe(i).observe(lte.MaxSymbols)
	}
	j.bursts = make([]ofdm.Burst, lte.MaxSymbols)
	for l := range j.bursts {
		x := make([]complex64, jammedCell.Subcarriers())
		for k := range x {
			if hit(l, k) {
				x[k] = complex64(cmplx.Rect(10*math.Sqrt(tracker.Power()), 2*math.Pi*rng.Float64()))
			}
		}
		ofdm.NewModulator(j.Rate(), jammedCell, false).Symbol(&j.bursts[l], x, tracker.Timing(n), l)
	}
	return tracker.Subframe(n)
}

// row returns so many elements of symbol l, from subcarrier k.
func row(l, k, n int) (elements []lte.RE) {
	for i := range n {
		elements = append(elements, lte.RE{L: uint16(l), K: uint16(k + i)})
	}
	return elements
}

func TestElementsThatAreHitCountForLess(t *testing.T) {
	const edge = 72
	s := jam(t, true, func(l, k int) bool { return (l == 2 || l == 5) && k < edge })
	soft := make([]float32, 4*edge)
	check := func(name string) {
		if hit, clean := soft[:2*edge], soft[2*edge:]; dsp.Dot(hit, hit) > dsp.Dot(clean, clean)/4 {
			t.Errorf("%s: the soft bits that are hit have %.2f of the others' energy", name, dsp.Dot(hit, hit)/dsp.Dot(clean, clean))
		}
	}
	before := s.SNR()
	s.Control(soft, row(2, 0, 2*edge))
	check("control")
	if before < lte.StrongSNR || s.SNR() > 2 {
		t.Errorf("the SNR is %.1f by the pilots, and %.1f once half a grant's place is seen to be hit", before, s.SNR())
	}
	s.Data(soft, row(5, 0, 2*edge), 2)
	check("data")
}

func TestPilotsThatAreHitSpoilNoOthers(t *testing.T) {
	read := func(s *Subframe) []float32 {
		soft := make([]float32, 2*72)
		s.Data(soft, row(5, 72, 72), 2)
		return soft
	}
	want, got := read(jam(t, true, func(_, _ int) bool { return false })), read(jam(t, true, func(_, k int) bool { return k < 48 }))
	if fit := float64(dsp.Dot(got, want)) / math.Sqrt(float64(dsp.Dot(got, got))*float64(dsp.Dot(want, want))); fit < 0.95 {
		t.Errorf("the soft bits beside them keep a likeness of %.2f", fit)
	}
}

func TestABurstLowersItsSubframesSNRAndSoftBits(t *testing.T) {
	quiet, burst := jam(t, false, func(_, _ int) bool { return false }), jam(t, false, func(_, _ int) bool { return true })
	energy := func(s *Subframe) float32 {
		soft := make([]float32, 2*72)
		s.Data(soft, row(5, 0, 72), 2)
		return dsp.Dot(soft, soft)
	}
	if quiet.SNR() < lte.StrongSNR || burst.SNR() > 1 || energy(burst) > energy(quiet)/10 {
		t.Errorf("the SNR goes from %.1f to %.1f, and the soft bits' energy from %g to %g", quiet.SNR(), burst.SNR(), energy(quiet), energy(burst))
	}
}
