//go:build cgo && unix

package cgo

/*
#cgo LDFLAGS: -lm -lpthread
#include "queue.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	queueSeconds  = 0.5 // how long the reader may pause with nothing lost
	maxQueueBytes = 64 << 20

	// A Read waits in short steps, so that Close gets its turn and a suspended
	// process does not take its own pause for a stall.
	waitStep     = 50 * time.Millisecond
	stallTimeout = 2 * time.Second

	// filterShare of the rate is the default filter: enough for the 18 MHz of
	// a 20 MHz cell at 19.2 Msps.
	filterShare = 0.94
)

// A device is an open radio in a vendor's library. It is set only while stopped.
type device interface {
	// setRate and setFreq return the value that the hardware took.
	setRate(rate, filter float64) (float64, error)
	setFreq(hz float64) (float64, error)
	setGain(db float64) error
	// start streams into q until stop.
	start(q *C.queue, rate float64) error
	// stop and close have no errors: a device that refuses them has gone, and
	// the next call says so.
	stop()
	close()
}

// traits is what never changes in an open device.
type traits struct {
	limits           sdr.Limits
	minRate, maxRate float64
	format           sdr.Format
	fullScale        float64
}

// A radio makes an sdr.Radio of a device.
type radio struct {
	traits
	closed atomic.Bool

	mu      sync.Mutex
	device  device
	queue   *C.queue   // nil unless streaming
	tuning  sdr.Tuning // as asked for
	info    sdr.Info
	changed bool // nothing has been read since Tune
}

func newRadio(d device, t traits) *radio {
	return &radio{traits: t, device: d, info: sdr.Info{Format: t.format, FullScale: t.fullScale, Live: true}}
}

func (r *radio) Limits() sdr.Limits { return r.limits }

func (r *radio) Info() sdr.Info { return r.info }

func (r *radio) Tune(t sdr.Tuning) error {
	if err := r.limits.Check(t); err != nil {
		return err
	}
	if t.Rate < r.minRate || t.Rate > r.maxRate {
		return &sdr.SpecError{Reason: fmt.Sprintf("%g Msps is outside the radio's range of %g to %g Msps",
			t.Rate/1e6, r.minRate/1e6, r.maxRate/1e6)}
	}
	if t.Bandwidth == 0 {
		t.Bandwidth = filterShare * t.Rate
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed.Load() {
		return os.ErrClosed
	}
	r.stop()
	if err := r.set(t); err != nil {
		r.tuning = sdr.Tuning{}
		return err
	}
	r.tuning = t
	return r.start()
}

// set leaves an unchanged rate alone: some radios recalibrate for a good part
// of a second, which a band search cannot afford at every step.
func (r *radio) set(t sdr.Tuning) (err error) {
	if t.Rate != r.tuning.Rate || t.Bandwidth != r.tuning.Bandwidth {
		if r.info.Rate, err = r.device.setRate(t.Rate, t.Bandwidth); err != nil {
			return err
		}
		if !(r.info.Rate >= r.minRate/2 && r.info.Rate <= r.maxRate*2) {
			return fmt.Errorf("asked for %g Msps, the radio reports %g", t.Rate/1e6, r.info.Rate/1e6)
		}
	}
	if r.info.Freq, err = r.device.setFreq(t.Freq); err != nil {
		return err
	}
	return r.device.setGain(t.Gain)
}

func (r *radio) start() error {
	size := r.format.Size()
	capacity := min(queueSeconds*r.info.Rate, float64(maxQueueBytes/size))
	q := C.queue_new(C.size_t(capacity), C.size_t(size), C.double(r.info.Rate))
	if q == nil {
		return errors.New("no memory for the sample queue")
	}
	if err := r.device.start(q, r.info.Rate); err != nil {
		C.queue_free(q)
		return err
	}
	r.queue, r.changed, r.info.Start = q, true, time.Now()
	return nil
}

func (r *radio) stop() {
	if r.queue == nil {
		return
	}
	C.queue_stop_pump(r.queue)
	r.device.stop()
	C.queue_free(r.queue)
	r.queue = nil
}

func (r *radio) Read(dst []byte) (sdr.Chunk, error) {
	room := len(dst) / r.format.Size()
	if room == 0 {
		return sdr.Chunk{}, io.ErrShortBuffer
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	var chunk sdr.Chunk
	for range stallTimeout / waitStep {
		if r.closed.Load() {
			return chunk, os.ErrClosed
		}
		if r.queue == nil {
			return chunk, errors.New("the radio is not tuned")
		}
		got := C.queue_take(r.queue, unsafe.Pointer(&dst[0]), C.size_t(room), C.int(waitStep.Milliseconds()))
		chunk.Lost += int64(got.lost)
		if got.failure != nil {
			return chunk, fmt.Errorf("the radio stopped, and may be unplugged: %s", C.GoString(got.failure))
		}
		if got.count > 0 {
			chunk.Samples, chunk.Changed, r.changed = int(got.count), r.changed, false
			return chunk, nil
		}
	}
	return chunk, fmt.Errorf("the radio stalled: no samples for %v", stallTimeout)
}

func (r *radio) Close() error {
	if r.closed.Swap(true) {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stop()
	r.device.close()
	return nil
}
