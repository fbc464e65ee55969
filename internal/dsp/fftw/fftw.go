//go:build fftw

// Package fftw binds just enough of FFTW to be the yardstick in benchmarks.
package fftw

// #cgo LDFLAGS: -lfftw3f
// #include <fftw3.h>
// static void repeat(fftwf_plan plan, int times) { while (times--) fftwf_execute(plan); }
import "C"

import "unsafe"

// Plan is a measured, single-precision, out-of-place forward transform.
type Plan struct {
	in, out *C.fftwf_complex
	plan    C.fftwf_plan
}

// New plans a transform of n points.
func New(n int) *Plan {
	in, out := C.fftwf_alloc_complex(C.size_t(n)), C.fftwf_alloc_complex(C.size_t(n))
	plan := C.fftwf_plan_dft_1d(C.int(n), in, out, C.FFTW_FORWARD, C.FFTW_MEASURE)
	clear(unsafe.Slice(in, n))
	return &Plan{in, out, plan}
}

// Repeat runs the transform many times in one call, so that cgo's cost is not counted.
func (p *Plan) Repeat(times int) { C.repeat(p.plan, C.int(times)) }

// Close frees the plan.
func (p *Plan) Close() {
	C.fftwf_destroy_plan(p.plan)
	C.fftwf_free(unsafe.Pointer(p.in))
	C.fftwf_free(unsafe.Pointer(p.out))
}
