package ofdm

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	// span is the bins that give one output, and oversampling the least ratio of
	// bins to inputs. Together they keep the error 50 dB down.
	span         = 4
	oversampling = 1.5
)

// A fractional transform sums x[n]·exp(-2πi·f·(n-len(x)/2)) over n, for any list
// of frequencies f. It is the non-uniform FFT: one padded FFT, whose bins are
// interpolated with a Kaiser-Bessel window. That tapers x, which lift undoes beforehand.
type fractional struct {
	x    []complex64 // its user writes the inputs here, each times lift
	lift []float32

	fft          *dsp.FFT
	padded, bins []complex64
	interpolator *dsp.Interpolator
}

// newFractional takes each output's frequency in cycles an input.
func newFractional(inputs, outputs int, frequency func(k int) float64) *fractional {
	size := dsp.FFTSize(int(oversampling * float64(inputs)))
	t := &fractional{
		lift: make([]float32, inputs), fft: dsp.NewFFT(size), padded: make([]complex64, size), bins: make([]complex64, size+span-1),
	}
	t.x = t.padded[size/2-inputs/2:][:inputs]
	// The window's transform then falls to nothing just where the inputs' first image begins.
	beta := math.Pi * span * (1 - float64(inputs)/float64(2*size))
	for n := range t.lift {
		angle := math.Pi * span * float64(n-inputs/2) / float64(size)
		root := math.Sqrt(beta*beta - angle*angle)
		t.lift[n] = float32(root / (span * math.Sinh(root)))
	}
	t.interpolator = dsp.NewInterpolator(outputs, span, func(k int, weights []float32) int {
		at := frequency(k) * float64(size)
		first := int(math.Floor(at)) - span/2 + 1
		for j := range weights {
			z := (at - float64(first+j)) / (span / 2)
			sign := float64(1 - (first+j)&1*2) // refers the bin to the middle of the padding
			weights[j] = float32(sign * besselI0(beta*math.Sqrt(max(1-z*z, 0))))
		}
		return (first%size + size) % size
	})
	return t
}

// sum writes the first len(dst) outputs.
func (t *fractional) sum(dst []complex64) {
	t.fft.Forward(t.bins, t.padded)
	copy(t.bins[len(t.padded):], t.bins)
	t.interpolator.Apply(dst, t.bins)
}

// besselI0 sums the power series, to the accuracy of a float32.
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-8*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
