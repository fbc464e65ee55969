package dsp

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func widen(x []complex64) []complex128 {
	wide := make([]complex128, len(x))
	for i, v := range x {
		wide[i] = complex128(v)
	}
	return wide
}

func allSizes() (sizes []int) {
	for n := 0; n < maxFFT; sizes = append(sizes, n) {
		n = FFTSize(n + 1)
	}
	return sizes
}

func checkTransform(t *testing.T, name string, transform func(dst, src []complex64), src []complex64, want []complex128) {
	t.Helper()
	n := len(src)
	kept := slices.Clone(src)
	padded := noise(n + 2)
	before, after := padded[0], padded[n+1]
	transform(padded[1:], src)
	got := padded[1 : n+1]
	if !slices.Equal(src, kept) || padded[0] != before || padded[n+1] != after {
		t.Fatalf("%s of %d wrote outside dst", name, n)
	}
	for k := range got {
		if !(cmplx.Abs(complex128(got[k])-want[k]) < 2e-6*math.Sqrt(float64(n))) {
			t.Fatalf("%s of %d: bin %d is %v, want %v", name, n, k, got[k], want[k])
		}
	}
	kept = append(Aligned(n)[:0], kept...)
	transform(kept, kept)
	if !slices.Equal(kept, got) {
		t.Fatalf("%s of %d differs in place", name, n)
	}
}

func TestFFTAgainstGonum(t *testing.T) {
	for _, n := range allSizes() {
		src := noise(n)
		oracle := fourier.NewCmplxFFT(n)
		spectrum, sequence := oracle.Coefficients(nil, widen(src)), oracle.Sequence(nil, widen(src))
		for name, f := range map[string]*FFT{"default": NewFFT(n), "Go": newFFT(n, plainLanes)} {
			checkTransform(t, name+" Forward", f.Forward, src, spectrum)
			checkTransform(t, name+" Inverse", f.Inverse, src, sequence)
			// Quarter turns, so that the product is exactly src.
			turns := slices.Repeat([]complex64{1, 1i, -1i, -1, 1i}, n)[:n]
			turned := make([]complex64, n)
			Mul(turned, src, turns)
			checkTransform(t, name+" Correlate", func(dst, src []complex64) { f.Correlate(dst, src, turns) }, turned, sequence)
		}
	}
}

func TestFFTSize(t *testing.T) {
	for n, want := range map[int]int{0: 16, 17: 32, 33: 48, 65: 80, 1280: 1280, 1281: 1536, 2049: 2560, 65536: 65536} {
		if got := FFTSize(n); got != want || NewFFT(got).Len() != want {
			t.Errorf("FFTSize(%d) = %d, want %d", n, got, want)
		}
	}
}

func TestFFTRefusesWhatItCannotDo(t *testing.T) {
	allPanic(t, map[string]func(){
		"odd size":  func() { NewFFT(1000) },
		"too large": func() { FFTSize(maxFFT + 1) },
		"short dst": func() { NewFFT(64).Forward(noise(64)[:63], noise(64)) },
		"short b":   func() { NewFFT(256).Correlate(noise(256), noise(256), noise(255)) },
		"short src": func() { NewFFT(64).Inverse(noise(64), noise(63)) },
	})
}
