// Package ofdm turns samples into the subcarriers of a symbol and back (TS 36.211
// 6.12), at any sample rate and frequency. Where a symbol is not a whole FFT it
// interpolates between the bins of a longer one, and so needs no resampling filter.
package ofdm

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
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
