//go:build fftw

package fec

import (
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fftw"
)

// BenchmarkTurboAgainstFFTW gives the time of eight half-iterations on 2240
// bits in 2048-point transforms.
func BenchmarkTurboAgainstFFTW(b *testing.B) {
	var t Turbo
	noise := newChannel(1).noise(TurboLen(2240))
	fftw.Compare(b, 2048, func() { eightHalves(&t, noise) })
}
