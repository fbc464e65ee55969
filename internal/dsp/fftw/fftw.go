//go:build fftw

// Package fftw times a function against FFTW, the yardstick of the benchmarks.
package fftw

// #cgo LDFLAGS: -lfftw3f
// #include <fftw3.h>
// static void repeat(fftwf_plan plan, int times) { while (times--) fftwf_execute(plan); }
import "C"

import (
	"testing"
	"time"
	"unsafe"
)

// batchPoints makes a batch outweigh the clock and the call into C, and yet seldom be interrupted.
const batchPoints = 1 << 16

// Compare reports the time of f, of FFTW's measured single-precision transform
// of n points, and their ratio. It alternates short batches and keeps the
// quickest of each, so that the ratio holds on a busy machine.
func Compare(b *testing.B, n int, f func()) {
	batch := max(batchPoints/n, 1)
	in, out := C.fftwf_alloc_complex(C.size_t(n)), C.fftwf_alloc_complex(C.size_t(n))
	defer C.fftwf_free(unsafe.Pointer(in))
	defer C.fftwf_free(unsafe.Pointer(out))
	plan := C.fftwf_plan_dft_1d(C.int(n), in, out, C.FFTW_FORWARD, C.FFTW_MEASURE)
	defer C.fftwf_destroy_plan(plan)
	clear(unsafe.Slice(in, n))

	own, peer := time.Hour, time.Hour
	for b.Loop() {
		start := time.Now()
		for range batch {
			f()
		}
		middle := time.Now()
		C.repeat(plan, C.int(batch))
		own, peer = min(own, middle.Sub(start)), min(peer, time.Since(middle))
	}
	b.ReportMetric(float64(own)/float64(batch), "ns/op")
	b.ReportMetric(float64(peer)/float64(batch), "FFTW-ns/op")
	b.ReportMetric(float64(own)/float64(peer), "ratio")
}
