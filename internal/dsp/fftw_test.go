//go:build fftw

package dsp

import (
	"strconv"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fftw"
)

func BenchmarkAgainstFFTW(b *testing.B) {
	for _, n := range allSizes() {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			f, dst, src := NewFFT(n), Aligned(n), Aligned(n)
			copy(src, noise(n))
			fftw.Compare(b, n, func() { f.Forward(dst, src) })
		})
	}
}
