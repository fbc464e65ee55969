package dsp

import "math"

const (
	// fractionalTaps are the bins that give one output, and oversampling the least ratio of
	// bins to inputs. Together they keep the error 50 dB down.
	fractionalTaps = 4
	oversampling   = 1.5
)

// A Fractional transform sums X[n]·exp(-2πi·f·(n-len(X)/2)) over n, for any list
// of frequencies f. It is the non-uniform FFT: one padded FFT, whose bins are
// interpolated with a Kaiser-Bessel window. That tapers X, which Lift undoes beforehand.
type Fractional struct {
	X    []complex64 // its user writes the inputs here, each times Lift
	Lift []float32

	fft          *FFT
	padded, bins []complex64
	interpolator *Interpolator
}

// NewFractional takes each output's frequency in cycles an input.
func NewFractional(inputs, outputs int, frequency func(k int) float64) *Fractional {
	size := FFTSize(int(oversampling * float64(inputs)))
	t := &Fractional{
		Lift: make([]float32, inputs), fft: NewFFT(size), padded: make([]complex64, size), bins: make([]complex64, size+fractionalTaps-1),
	}
	t.X = t.padded[size/2-inputs/2:][:inputs]
	// The window's transform then falls to nothing just where the inputs' first image begins.
	beta := math.Pi * fractionalTaps * (1 - float64(inputs)/float64(2*size))
	for n := range t.Lift {
		angle := math.Pi * fractionalTaps * float64(n-inputs/2) / float64(size)
		root := math.Sqrt(beta*beta - angle*angle)
		t.Lift[n] = float32(root / (fractionalTaps * math.Sinh(root)))
	}
	t.interpolator = NewInterpolator(outputs, fractionalTaps, func(k int, weights []float32) int {
		at := frequency(k) * float64(size)
		first := int(math.Floor(at)) - fractionalTaps/2 + 1
		for j := range weights {
			z := (at - float64(first+j)) / (fractionalTaps / 2)
			sign := float64(1 - (first+j)&1*2) // refers the bin to the middle of the padding
			weights[j] = float32(sign * besselI0(beta*math.Sqrt(max(1-z*z, 0))))
		}
		return (first%size + size) % size
	})
	return t
}

// Sum writes the first len(dst) outputs.
func (t *Fractional) Sum(dst []complex64) {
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
