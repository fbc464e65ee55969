package dsp

import (
	"fmt"
	"slices"
)

// The first pass works on four vectors at once, so sizes are multiples of minFFT.
const (
	minFFT = 4 * complexLanes
	maxFFT = 65536

	// maxShortFFT is the largest that fits in AVX-512's registers. Every size beyond is a multiple of 64.
	maxShortFFT = 160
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
func NewFFT(n int) *FFT {
	switch {
	case hasAVX512 && n > minFFT:
		return newFFT(n, wideLanes)
	case hasVector:
		return newFFT(n, complexLanes)
	}
	return newFFT(n, plainLanes)
}

func newFFT(n, lanes int) *FFT {
	if n != FFTSize(n) {
		panic(fmt.Sprintf("dsp: no FFT of %d points", n))
	}
	key := fftKey{n, lanes}
	plan, ok := fftPlans.Load(key)
	if !ok {
		plan, _ = fftPlans.LoadOrStore(key, newFFTPlan(key))
	}
	return &FFT{plan.(*fftPlan), [2][]complex64{Aligned(n), Aligned(n)}}
}

// Len returns the number of points.
func (f *FFT) Len() int { return f.n }

// Forward sets dst[k] to the sum of src[j] * exp(-2πijk/n). Both hold at least
// n values. They may be the same slice; otherwise src is preserved.
func (f *FFT) Forward(dst, src []complex64) { f.transform(dst, src, nil, forward) }

// Inverse is Forward with the opposite sign in the exponent. It does not scale.
func (f *FFT) Inverse(dst, src []complex64) {
	if f.lanes != plainLanes {
		f.transform(dst, src, nil, inverse)
		return
	}
	f.transform(dst, src, nil, forward)
	slices.Reverse(dst[1:f.n])
}

// Correlate is Inverse of a[i] * conj(b[i]), in one pass less. Here dst may be a or b.
func (f *FFT) Correlate(dst, a, b []complex64) {
	_, _, _ = dst[f.n-1], a[f.n-1], b[f.n-1]
	if f.lanes == plainLanes || f.isShort() {
		MulConj(dst[:f.n], a, b)
		f.Inverse(dst, dst)
		return
	}
	f.transform(dst, a, &b[0], inverse)
}

func (p *fftPlan) isShort() bool { return p.lanes == wideLanes && p.n <= maxShortFFT }

// transform takes src, or its product with the conjugates from other on.
func (f *FFT) transform(dst, src []complex64, other *complex64, dir direction) {
	_, _ = dst[f.n-1], src[f.n-1]
	dst, src = dst[:f.n], src[:f.n]
	if f.isShort() {
		fftShortVector(&dst[0], &src[0], &f.passes[forward]()[0].twiddles[0], f.n, uint32(dir))
		return
	}
	passes := f.passes[dir]()
	last := len(passes) - 1
	for i := range passes {
		// The last pass can work in place, and a buffer less leaves more of the cache.
		out := f.scratch[i&1]
		if i == last || i == last-1 && i > 0 && lineOffset(dst) == 0 {
			out = dst
		}
		switch pass := &passes[i]; {
		case f.lanes == plainLanes:
			pass.runGo(out, src)
		case i == last:
			fftLastVector(&out[0], &src[0], nil, &pass.shape)
		case i > 0:
			fftMiddleVector(&out[0], &src[0], &pass.twiddles[0], &pass.shape)
		case other != nil:
			fftFirstProductVector(&out[0], &src[0], &pass.twiddles[0], &pass.shape, other)
		default:
			fftFirstVector(&out[0], &src[0], &pass.twiddles[0], &pass.shape)
		}
		src = out
	}
}
