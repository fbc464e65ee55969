//go:build unix

package conformance

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

const benchLength = 2560 * ms

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// benchmark decodes a recording, search included. It reports the CPU time, on
// all cores, for each second of signal, and the memory held at the end.
func benchmark(b *testing.B, d time.Duration, radio testcell.Radio, cells ...testcell.Config) {
	info, raw := record(b, d, radio, cells...)
	var l *listener
	heap, cpu := liveHeap(), cpuTime(b)
	for b.Loop() {
		l = newListener(b, info, rat.Options{})
		l.hear(bytes.NewReader(raw), 0)
		l.Close()
		if warnings := only[*event.Warning](l.events); len(warnings) != len(cells) {
			b.Fatalf("%d cells gave these warnings:%s", len(cells), show(warnings...))
		}
	}
	b.ReportMetric((cpuTime(b)-cpu).Seconds()*1e3/d.Seconds()/float64(b.N), "cpu-ms/s")
	b.ReportMetric(float64(liveHeap()-heap)/(1<<20), "MiB-held")
	runtime.KeepAlive(l)
	runtime.KeepAlive(raw)
}

func BenchmarkLoaded20MHzCell(b *testing.B) {
	for _, rate := range []float64{30.72e6, 20e6} {
		b.Run(fmt.Sprintf("%gMsps", rate/1e6), func(b *testing.B) {
			benchmark(b, benchLength, testcell.Radio{Rate: rate, SNRdB: 12, ErrorHz: -25e3, PPM: 14, DC: 0.3}, loaded(301, 100, 0))
		})
	}
}

func BenchmarkCellsOf5MHzAt20Msps(b *testing.B) {
	cells := []testcell.Config{loaded(1, 25, -2.5e6), loaded(50, 25, 2.5e6), loaded(150, 25, -7.5e6), loaded(301, 25, 7.5e6)}
	for _, n := range []int{0, 1, 2, 4} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			benchmark(b, benchLength, testcell.Radio{Rate: 20e6, SNRdB: 12}, cells[:n]...)
		})
	}
}

func BenchmarkLengthOfInput(b *testing.B) {
	for _, d := range []time.Duration{benchLength, 10 * benchLength} {
		b.Run(d.String(), func(b *testing.B) { benchmark(b, d, testcell.Radio{SNRdB: 12}, loaded(301, 25, 0)) })
	}
}

// BenchmarkLatency measures from the last sample of a warning's last segment
// to its event, as if a radio delivered each millisecond when it ends: the
// wait for more samples, the work still queued and the decoding.
func BenchmarkLatency(b *testing.B) {
	c := loaded(301, 100, 0)
	c.Script[0].Start, c.Script[0].Repeats, c.Loop = 80*ms, 1, 240*ms
	c.Path.Skip = 900 * time.Microsecond // the worst case: each segment ends just after one of the receiver's ticks
	sent, err := c.Blocks(benchLength)
	must(b, err)
	info, raw := record(b, benchLength, testcell.Radio{Rate: 20e6, SNRdB: 12}, c)
	perMS := len(raw) / int(benchLength/ms)
	var latencies []time.Duration
	for b.Loop() {
		l, now := newListener(b, info, rat.Options{}), time.Duration(0)
		for n := range int(benchLength / ms) {
			start := time.Now()
			l.hear(bytes.NewReader(raw[n*perMS:][:perMS]), 0)
			now = max(now, time.Duration(n+1)*ms) + time.Since(start)
			for _, e := range only[*event.Warning](l.events) {
				last := slices.IndexFunc(sent, func(s testcell.Block) bool { return s.Completes != nil && isOf(e, *s.Completes) })
				latencies = append(latencies, now-sent[last].T-ms)
			}
			l.events = nil
		}
	}
	if len(latencies) == 0 {
		b.Fatal("no warning was received")
	}
	slices.Sort(latencies)
	b.ReportMetric(latencies[len(latencies)/2].Seconds()*1e3, "median-ms")
	b.ReportMetric(slices.Max(latencies).Seconds()*1e3, "worst-ms")
}
