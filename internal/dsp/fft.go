package dsp

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"
	"unsafe"
)

// The first pass works on four vectors at once, so sizes are multiples of minFFT.
const (
	minFFT = 4 * complexLanes
	maxFFT = 65536
)

// FFTSize returns the smallest size that NewFFT accepts and that is at least n:
// a multiple of 16 of the form 2^a, 3*2^a or 5*2^a. It panics above 65536.
func FFTSize(n int) int {
	if n > maxFFT {
		panic(fmt.Sprintf("dsp: no FFT of %d points or more", n))
	}
	best := maxFFT
	for _, size := range [...]int{minFFT, 3 * minFFT, 5 * minFFT} {
		for size < n {
			size *= 2
		}
		best = min(best, size)
	}
	return best
}

// FFT is a discrete Fourier transform of one size, in Stockham's self-sorting
// form. It owns scratch space, so it serves one goroutine at a time.
type FFT struct {
	*fftPlan
	scratch [2][]complex64
}

// NewFFT returns a transform of n points. It panics unless n == FFTSize(n).
func NewFFT(n int) *FFT { return newFFT(n, hasAVX2) }

func newFFT(n int, vector bool) *FFT {
	if n != FFTSize(n) {
		panic(fmt.Sprintf("dsp: no FFT of %d points", n))
	}
	key := fftKey{n, vector}
	plan, ok := fftPlans.Load(key)
	if !ok {
		plan, _ = fftPlans.LoadOrStore(key, newFFTPlan(key))
	}
	return &FFT{plan.(*fftPlan), [2][]complex64{aligned(n), aligned(n)}}
}

// Len returns the number of points.
func (f *FFT) Len() int { return f.n }

// Forward sets dst[k] to the sum of src[j] * exp(-2πijk/n). Both hold at least
// n values. They may be the same slice; otherwise src is preserved.
func (f *FFT) Forward(dst, src []complex64) { f.transform(dst, src, forward) }

// Inverse is Forward with the opposite sign in the exponent. It does not scale.
func (f *FFT) Inverse(dst, src []complex64) {
	if f.vector {
		f.transform(dst, src, inverse)
		return
	}
	f.transform(dst, src, forward)
	slices.Reverse(dst[1:f.n])
}

func (f *FFT) transform(dst, src []complex64, dir direction) {
	_, _ = dst[f.n-1], src[f.n-1]
	src = src[:f.n]
	for i := range f.passes {
		out := f.scratch[i&1]
		if i == len(f.passes)-1 {
			out = dst[:f.n]
		}
		if f.vector {
			f.passes[i].runAVX2(out, src, dir)
		} else {
			f.passes[i].runGo(out, src)
		}
		src = out
	}
}

type direction int

const (
	forward direction = iota
	inverse
)

type fftKey struct {
	n      int
	vector bool
}

type fftPlan struct {
	fftKey
	passes []fftPass
}

var fftPlans sync.Map // fftKey to *fftPlan

// An fftPass splits each of stride interleaved transforms into radix shorter
// ones. The last pass has no twiddles.
type fftPass struct {
	radix, stride int
	twiddles      [2][]complex64 // by direction
}

func newFFTPlan(key fftKey) *fftPlan {
	plan := &fftPlan{fftKey: key}
	stride := 1
	for _, radix := range radices(key) {
		pass := fftPass{radix: radix, stride: stride}
		if length := key.n / stride; length > radix {
			group := 1
			if key.vector && stride == 1 {
				group = complexLanes
			}
			pass.twiddles[forward] = twiddles(length, radix, group)
			pass.twiddles[inverse] = aligned(len(pass.twiddles[forward]))
			Conj(pass.twiddles[inverse], pass.twiddles[forward])
		}
		plan.passes = append(plan.passes, pass)
		stride *= radix
	}
	return plan
}

// radices factors a size. Radix 4 comes first, as it makes the stride one whole
// vector, and 3 or 5 last, where no twiddles are needed.
func radices(key fftKey) []int {
	twos := bits.TrailingZeros(uint(key.n))
	odd := key.n >> twos
	list := []int{4}
	for twos -= 2; twos >= 2; {
		if key.vector && twos != 2 && twos != 4 {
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

// twiddles lists exp(-2πijp/length) for each butterfly p and output j > 0, with
// the values of group consecutive butterflies side by side.
func twiddles(length, radix, group int) []complex64 {
	list := aligned(length / radix * (radix - 1))[:0]
	for first := 0; first < length/radix; first += group {
		for j := 1; j < radix; j++ {
			for p := first; p < first+group; p++ {
				sin, cos := math.Sincos(-2 * math.Pi * float64(j*p) / float64(length))
				list = append(list, complex(float32(cos), float32(sin)))
			}
		}
	}
	return list
}

// aligned returns n values that start on a cache line.
func aligned(n int) []complex64 {
	const line, size = 64, 8
	buf := make([]complex64, n+line/size)
	skip := int(-uintptr(unsafe.Pointer(&buf[0])) % line / size)
	return buf[skip : skip+n]
}
