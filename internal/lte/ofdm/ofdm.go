// Package ofdm turns samples into the subcarriers of a symbol and back (TS 36.211
// 6.12), at any sample rate and frequency. Where a symbol is not a whole FFT it
// takes the chirp-z transform, which is exact and needs no resampling filter.
package ofdm

import (
	"math"
	"math/cmplx"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// Timing says where a subframe lies in the samples, and how its carrier turns.
type Timing struct {
	Origin int64   // a sample nearby, so that floats stay exact
	Start  float64 // samples from Origin to the subframe
	Period float64 // samples in a subframe
	FreqHz float64 // with any mirroring undone
	Phase  float64 // cycles at Origin
}

// Position returns the sample that lies so many subframes after the start.
func (t Timing) Position(subframes float64) int64 {
	return t.Origin + int64(math.Round(t.Start+subframes*t.Period))
}

// wholeFFT returns the transform for a symbol of so many samples, or nil if there is none.
func wholeFFT(length float64) *dsp.FFT {
	if n := int(length); float64(n) == length && dsp.FFTSize(n) == n {
		return dsp.NewFFT(n)
	}
	return nil
}

// A chirpZ sums x[n]·exp(-2πi·nk/length) over n for each k, by Bluestein's identity
// nk = (n² + k² - (k-n)²) / 2. Its user multiplies both x and the sums by turn.
type chirpZ struct {
	length float64
	fft    *dsp.FFT
	kernel []complex64
}

func newChirpZ(inputs, outputs int, length float64) *chirpZ {
	size := dsp.FFTSize(inputs + outputs - 1)
	z := &chirpZ{length: length, fft: dsp.NewFFT(size), kernel: make([]complex64, size)}
	for n := 1 - inputs; n < outputs; n++ {
		z.kernel[(n+size)%size] = complex64(cmplx.Conj(z.turn(n))) / complex(float32(size), 0)
	}
	z.fft.Forward(z.kernel, z.kernel)
	return z
}

func (z *chirpZ) turn(n int) complex128 { return lte.Turn(-float64(n*n) / (2 * z.length)) }

// sum works in place, on the first so many values of x.
func (z *chirpZ) sum(x []complex64, inputs int) {
	x = x[:len(z.kernel)]
	clear(x[inputs:])
	z.fft.Forward(x, x)
	dsp.Mul(x, x, z.kernel)
	z.fft.Inverse(x, x)
}
