//go:build cgo && unix

package cgo

// #include "queue.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"os"
	"time"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/internal/input/gauge"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const stallTimeout = 2 * time.Second

// A reader takes samples from a host's queue, passes over those that were taken
// with earlier settings, and counts all that it does not deliver.
type reader struct {
	host  *process
	size  int64 // of a sample
	clock *gauge.Clock
	link  gauge.Link

	settings change
	origin   int64 // the index at which the clock's stream begins
	index    int64 // of the next sample
	rest     int64 // samples of the current block
	count    int64 // in all of it
	missed   int64 // since the last sample delivered
	bell     [16]byte
}

// follow takes up a change. A failed one may still have emptied the queue.
func (r *reader) follow(c change) {
	if c.Emptied {
		r.index, r.rest = 0, 0
	}
	r.pass(r.rest)
	if r.settings = c; c.Stream != nil {
		r.clock, r.origin = gauge.NewClock(*c.Stream), c.Index
	}
}

func (r *reader) read(dst []byte) (chunk sdr.Chunk, err error) {
	for r.rest == 0 {
		if err := r.nextBlock(); err != nil {
			return chunk, err
		}
	}
	n := min(r.rest, int64(len(dst))/r.size)
	r.take((*C.char)(unsafe.Pointer(&dst[0])), n)
	chunk.Samples, chunk.Lost, r.missed = int(n), r.missed, 0
	return chunk, nil
}

func (r *reader) take(out *C.char, n int64) {
	C.queue_take(r.host.queue, out, C.size_t(n*r.size))
	r.index, r.rest = r.index+n, r.rest-n
}

func (r *reader) pass(n int64) {
	r.take(nil, n)
	r.missed += n
}

// nextBlock begins a block, and passes over as much of it as is stale.
func (r *reader) nextBlock() error {
	b, err := r.await()
	if err != nil {
		return err
	}
	skipped := int64(b.index) - max(r.index, min(r.origin, int64(b.index)))
	r.index, r.rest, r.count = int64(b.index), int64(b.count), int64(b.count)
	stale := r.settings.Index - r.index
	if r.index+r.count > r.origin {
		lost, err := r.clock.Add(gauge.Block{
			Count: r.count, Arrived: float64(b.arrived), Skipped: skipped, Dropped: int64(b.dropped),
			Overflow: bool(b.overflow), Timed: bool(b.timed), Stamp: int64(b.stamp),
		})
		if err != nil {
			return err
		}
		r.link.Add(r.clock.Rate, skipped+r.count, lost)
		r.missed += skipped + lost
		stale = max(stale, int64(math.Ceil((r.settings.Time-r.clock.Taken())*r.clock.Rate)))
	}
	if r.pass(min(max(stale, 0), r.rest)); r.rest > 0 {
		r.settings = change{} // the clock may yet be corrected, which must not open a second gap
	}
	return nil
}

func (r *reader) await() (C.block, error) {
	q := r.host.queue
	for waited := time.Duration(0); waited < stallTimeout; {
		failure := C.queue_failure(q) // before the look, since samples come before it
		b := C.queue_next(q, C.size_t(r.size))
		switch {
		case r.host.stopped():
			return b, os.ErrClosed
		case b.count > 0:
			return b, nil
		case b.count < 0:
			return b, errors.New("the vendor's library has damaged the sample queue")
		case failure != nil:
			return b, fmt.Errorf("the radio stopped, and may be unplugged: %s", C.GoString(failure))
		}
		_ = r.host.doorbell.SetReadDeadline(time.Now().Add(waitStep)) // if it is closed, Read says so
		if _, err := r.host.doorbell.Read(r.bell[:]); errors.Is(err, os.ErrDeadlineExceeded) {
			waited += waitStep
		} else if err != nil {
			return b, r.host.failure()
		}
	}
	return C.block{}, fmt.Errorf("the radio stalled: no samples for %v", stallTimeout)
}

// timeOf returns when the first sample of the chunk just read was taken.
func (r *reader) timeOf(chunk sdr.Chunk) time.Time {
	taken := r.clock.Taken() + float64(r.count-r.rest-int64(chunk.Samples))/r.clock.Rate
	return time.Now().Add(time.Duration((taken - float64(C.host_time())) * float64(time.Second)))
}
