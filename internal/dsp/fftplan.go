package dsp

import (
	"math"
	"math/bits"
	"slices"
	"sync"
	"unsafe"
)

type direction int

const (
	forward direction = iota
	inverse
)

// The elements that a transform takes at once, beside complexLanes.
const (
	plainLanes = 1
	wideLanes  = 8 // with AVX-512
)

type fftKey struct{ n, lanes int }

type fftPlan struct {
	fftKey
	passes [2]func() []fftPass // by direction, built when first used
}

var fftPlans sync.Map // fftKey to *fftPlan

// An fftPass splits each of stride interleaved transforms into radix shorter
// ones. The last pass has no twiddles.
type fftPass struct {
	radix, stride int
	twiddles      []complex64
	shape         passShape
}

// A passShape is a pass as the assembly reads it. All but the radix are in bytes.
type passShape struct {
	width, radix int
	span, stride int // between a butterfly's inputs, and between its outputs
	second, step int // from the first input to the next that is taken, and on from there
}

func newFFTPlan(key fftKey) *fftPlan {
	plan := &fftPlan{fftKey: key}
	for dir := range plan.passes {
		plan.passes[dir] = sync.OnceValue(func() []fftPass { return newPasses(key, direction(dir)) })
	}
	return plan
}

func newPasses(key fftKey, dir direction) (passes []fftPass) {
	stride := 1
	for _, radix := range radices(key) {
		span := key.n / radix * complexSize
		pass := fftPass{radix: radix, stride: stride, shape: passShape{key.lanes * complexSize, radix, span, stride * complexSize, span, span}}
		if length := key.n / stride; length > radix {
			pass.twiddles = twiddles(length, radix, max(key.lanes/stride, 1))
		}
		if dir == inverse {
			pass.shape.second, pass.shape.step = (radix-1)*span, -span
			Conj(pass.twiddles, pass.twiddles)
		}
		passes = append(passes, pass)
		stride *= radix
	}
	return passes
}

// radices factors a size. The first makes the stride one whole vector, and any
// 3 or 5 is in the last, where no twiddles are needed.
func radices(key fftKey) []int {
	if key.lanes == wideLanes {
		return wideRadices(key.n)
	}
	twos := bits.TrailingZeros(uint(key.n))
	odd := key.n >> twos
	list := []int{4}
	for twos -= 2; twos >= 2; {
		if key.lanes != plainLanes && twos != 2 && twos != 4 {
			list, twos = append(list, 8), twos-3
		} else {
			list, twos = append(list, 4), twos-2
		}
	}
	if twos == 1 {
		list = append(list, 2)
	}
	if odd > 1 {
		list = append(list, odd)
	}
	return list
}

// wideRadices takes the larger butterflies that AVX-512's 32 registers hold.
func wideRadices(n int) []int {
	canEnd := func(radix int) bool { return slices.Contains([]int{3, 4, 5, 6, 8, 10, 12, 16, 20}, radix) }
	list := []int{wideLanes}
	for n /= wideLanes; !canEnd(n); n /= list[len(list)-1] {
		if !canEnd(n/8) && canEnd(n/16) {
			list = append(list, 16)
		} else {
			list = append(list, 8)
		}
	}
	return append(list, n)
}

// twiddles lists exp(-2πijp/length) for each butterfly p and output j > 0, with
// the values of group consecutive butterflies side by side.
func twiddles(length, radix, group int) []complex64 {
	groups := (length/radix + group - 1) / group
	list := Aligned(groups * group * (radix - 1))
	for p := range groups * group {
		sin, cos := math.Sincos(-2 * math.Pi * float64(p) / float64(length))
		for j, w := 0, complex(cos, sin); j < radix-1; j, w = j+1, w*complex(cos, sin) {
			list[(p/group*(radix-1)+j)*group+p%group] = complex64(w)
		}
	}
	return list
}

const cacheLine, complexSize = 64, 8

// lineOffset returns how many bytes x starts after a cache line.
func lineOffset(x []complex64) int { return int(uintptr(unsafe.Pointer(&x[0])) % cacheLine) }

// Aligned returns n values that start on a cache line, where the kernels are quickest.
func Aligned(n int) []complex64 {
	buf := make([]complex64, n+cacheLine/complexSize)
	skip := (cacheLine - lineOffset(buf)) % cacheLine / complexSize
	return buf[skip : skip+n]
}
