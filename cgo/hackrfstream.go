//go:build cgo && unix

package cgo

// #include "queue.h"
import "C"

import "time"

const (
	// hackrfPollInterval bounds how far from its true place a gap is reported.
	hackrfPollInterval = 20 * time.Millisecond
	// hackrfInFlight is the most samples that can be on their way: the library's
	// four transfers, and the radio's own buffer.
	hackrfInFlight = (4*262144 + 32768) / 2
)

// start is called once while all is well, because stopping is not safe:
// libhackrf 2021.03 leaves transfers running, and later ones can deadlock.
func (h *hackrf) start(q *C.queue, rate float64) error {
	if err := h.startRX(q); err != nil {
		return err
	}
	// The firmware agrees to start before it has cleared its counters or tuned. Samples show that it has.
	for waited := time.Duration(0); C.queue_received(q) == 0 && h.stopped() == nil && waited < stallTimeout; waited += time.Millisecond {
		time.Sleep(time.Millisecond)
	}
	h.queue, h.quit = q, make(chan struct{})
	h.restartGauge(rate)
	h.watcher.Go(h.watch)
	_, err := h.setFreq(h.freq)
	if err != nil {
		h.stop()
	}
	return err
}

// restartGauge forgets what the radio dropped before the host was ready for it, or at another rate.
func (h *hackrf) restartGauge(rate float64) {
	if h.queue == nil {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	first, _ := h.counters()
	h.gauge = shortfallGauge{rate: rate, last: first}
}

// watch polls for what the stream itself does not show: its end, and samples that the radio dropped.
func (h *hackrf) watch() {
	tick := time.NewTicker(hackrfPollInterval)
	defer tick.Stop()
	for {
		select {
		case <-h.quit:
			return
		case <-tick.C:
		}
		if reason := h.stopped(); reason != nil {
			C.queue_fail(h.queue, reason)
			return
		}
		h.poll()
	}
}

func (h *hackrf) poll() (hackrfCounters, bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	now, ok := h.counters()
	if ok {
		C.queue_lose(h.queue, C.int64_t(h.gauge.lost(now)))
	}
	return now, ok
}

func (h *hackrf) sampled() (index int64, counts bool) {
	received := int64(C.queue_received(h.queue)) // first, so that the counter is not behind it
	now, ok := h.poll()
	most := int64(C.queue_received(h.queue)) + hackrfInFlight
	if !ok {
		return most, false
	}
	return min(received+int64((now.bytes-uint32(2*received))/2), most), true
}

func (h *hackrf) stop() {
	close(h.quit)
	h.watcher.Wait()
	h.stopRX()
	h.queue = nil
}
