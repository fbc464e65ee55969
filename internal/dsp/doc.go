// Package dsp holds the receiver's arithmetic on runs of samples: the FFT,
// sample conversion, mixing, sums and equalisers.
//
// The destination comes first and may be one of the inputs, though it must not
// overlap them otherwise. Like copy, a kernel stops at the end of its shortest
// argument. Nothing allocates.
//
// Where the processor has AVX2, AVX-512 or NEON, assembly does the whole vectors
// and a plain Go twin does the rest. Elsewhere, or with the build tag noasm,
// the twin does it all.
package dsp

import "runtime"

//go:generate go run ./asmgen dsp

// Instructions names those that the kernels use on this processor.
func Instructions() string {
	switch {
	case !hasVector:
		return "plain Go"
	case runtime.GOARCH == "arm64":
		return "NEON"
	case hasAVX512:
		return "AVX-512"
	}
	return "AVX2"
}

// Elements in 32 bytes, the least that the assembly takes.
const (
	complexLanes = 4
	floatLanes   = 8
)

// whole returns how many of n elements the assembly takes.
func whole(n, lanes int) int {
	if !hasVector {
		return 0
	}
	return n &^ (lanes - 1)
}

// mul is a*b. The operator would widen to float64 and back.
func mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func mulConj(a, b complex64) complex64 {
	return complex(real(a)*real(b)+imag(a)*imag(b), imag(a)*real(b)-real(a)*imag(b))
}

func scaled(a complex64, w float32) complex64 { return complex(real(a)*w, imag(a)*w) }

func power(a complex64) float32 { return real(a)*real(a) + imag(a)*imag(a) }
