//go:build fftw

package dsp

import (
	"strconv"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fftw"
)

// BenchmarkAgainstFFTW alternates short batches of both transforms and keeps
// the quickest of each, so that the ratio holds on a busy machine.
func BenchmarkAgainstFFTW(b *testing.B) {
	const batch = 50
	for _, n := range benchmarkSizes {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			own, peer, dst, src := NewFFT(n), fftw.New(n), aligned(n), aligned(n)
			defer peer.Close()
			copy(src, noise(n))
			ownTime, peerTime := time.Hour, time.Hour
			for b.Loop() {
				start := time.Now()
				for range batch {
					own.Forward(dst, src)
				}
				middle := time.Now()
				peer.Repeat(batch)
				ownTime, peerTime = min(ownTime, middle.Sub(start)), min(peerTime, time.Since(middle))
			}
			b.ReportMetric(float64(ownTime)/batch, "ns/op")
			b.ReportMetric(float64(peerTime)/batch, "FFTW-ns/op")
			b.ReportMetric(float64(ownTime)/float64(peerTime), "ratio")
		})
	}
}
