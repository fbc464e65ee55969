package dsp

import (
	"math"
	"slices"
	"unsafe"
)

// Energy returns the sum of |x[i]|².
func Energy(x []complex64) float32 { return Dot(parts(x), parts(x)) }

// parts views complex values as their real and imaginary parts in turn.
func parts(x []complex64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x))
}

// Dot returns the sum of a[i] * b[i].
func Dot(a, b []float32) float32 {
	n := min(len(a), len(b))
	v := whole(n, floatLanes)
	if v == 0 {
		return dotGo(a[:n], b[:n])
	}
	return dotVector(a[:v], b) + dotGo(a[v:n], b[v:n])
}

func dotGo(a, b []float32) float32 {
	var s0, s1, s2, s3 float32 // four sums keep the adder busy
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for i := range a {
		s0 += a[i] * b[i]
	}
	return s0 + s1 + s2 + s3
}

// DotConj returns the sum of a[i] * conj(b[i]).
func DotConj(a, b []complex64) complex64 {
	n := min(len(a), len(b))
	v := whole(n, complexLanes)
	if v == 0 {
		return dotConjGo(a[:n], b[:n])
	}
	return dotConjVector(a[:v], b) + dotConjGo(a[v:n], b[v:n])
}

func dotConjGo(a, b []complex64) (sum complex64) {
	for i := range a {
		sum += mulConj(a[i], b[i])
	}
	return sum
}

// Max returns the first of the largest values in x, passing over NaN.
// If nothing exceeds -Inf it returns 0 and -Inf.
func Max(x []float32) (index int, value float32) {
	v := whole(len(x), floatLanes)
	if v == 0 {
		return maxGo(x)
	}
	value = maxVector(x[:v])
	if i, rest := maxGo(x[v:]); rest > value {
		return v + i, rest
	}
	if math.IsInf(float64(value), -1) {
		return 0, value
	}
	if value != 0 { // zero has two patterns of bits
		index = findVector(x[:v], value)
	}
	return index + slices.Index(x[index:], value), value
}

func maxGo(x []float32) (index int, value float32) {
	value = float32(math.Inf(-1))
	for i, v := range x {
		if v > value {
			index, value = i, v
		}
	}
	return index, value
}
