package dsp

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	godsp "github.com/mjibson/go-dsp/fft"
	"gonum.org/v1/gonum/dsp/fourier"
)

func loop(b *testing.B, name string, f func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			f()
		}
	})
}

func BenchmarkFFT(b *testing.B) {
	for _, n := range allSizes() {
		dst, src := Aligned(n), noise(n)
		own, twin := NewFFT(n), newFFT(n, plainLanes)
		loop(b, fmt.Sprint(n, "/default"), func() { own.Forward(dst, src) })
		loop(b, fmt.Sprint(n, "/Go"), func() { twin.Forward(dst, src) })
		wideDst, wide, gonum := widen(dst), widen(src), fourier.NewCmplxFFT(n)
		loop(b, fmt.Sprint(n, "/gonum"), func() { gonum.Coefficients(wideDst, wide) })
		loop(b, fmt.Sprint(n, "/go-dsp"), func() { godsp.FFT(wide) })
	}
}

// BenchmarkKernels times 1024 elements.
func BenchmarkKernels(b *testing.B) {
	const n = 1024
	dst, x, y, z := noise(n), noise(n), noise(n), noise(n)
	for _, name := range slices.Sorted(maps.Keys(vectorKernels)) {
		for form, kernel := range vectorKernels[name] {
			loop(b, name+[]string{"/default", "/Go"}[form], func() { kernel(n, dst, x, y, z) })
		}
	}
	loop(b, "Dot", func() { Dot(parts(x)[:n], parts(y)) })
	loop(b, "DotConj", func() { DotConj(x, y) })
	loop(b, "Max", func() { Max(parts(x)[:n]) })
	loop(b, "FirstNonFinite", func() { FirstNonFinite(bytesOf(x)) })
}

// BenchmarkCorrelate goes through more spectra than the first cache holds, as a search does.
func BenchmarkCorrelate(b *testing.B) {
	const n, spectra = 2048, 48
	f, all, template, dst, i := NewFFT(n), noise(n*spectra), noise(2 * n)[3:], Aligned(n), 0
	next := func() []complex64 { i++; return all[i%spectra*n:] }
	loop(b, "fused", func() { f.Correlate(dst, next(), template) })
	loop(b, "apart", func() { MulConj(dst, next(), template); f.Inverse(dst, dst) })
}
