//go:build cgo && unix

package cgo

/*
#cgo LDFLAGS: -lm -lpthread
#include "queue.h"
*/
import "C"

import (
	"fmt"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/gauge"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const queueSeconds = 0.5 // how long the reader may pause with nothing lost

// A device is an open radio in a vendor's library. Its frequency and gain may be set while it streams.
type device interface {
	// setRate and setFreq return what the hardware took. The filter's width is 0 if unknown.
	setRate(rate, filter float64) (actualRate, width float64, err error)
	setFreq(hz float64) (float64, error)
	setGain(db float64) error
	// start streams into q until stop.
	start(q *C.queue, rate float64) error
	// stop and close have no errors: a device that refuses them has gone, and
	// the next call says so.
	stop()
	close()
}

// A counter is a device that knows how far it has sampled. It also takes a new rate while it streams.
type counter interface {
	// sampled returns an index in the queue that no sample taken so far will have
	// reached, and whether the device reports all that it drops.
	sampled() (index int64, counts bool)
}

// traits is what an open device says of itself.
type traits struct {
	Limits           sdr.Limits
	MinRate, MaxRate float64
	Format           sdr.Format
	FullScale        float64
	// Settle is how long after a change of settings the samples are good. Unless
	// the device is a counter, it must also cover their least delay on the link.
	Settle time.Duration
	// TickRate is the timestamps' ticks in a second, or 0 if they count samples.
	TickRate float64
	// Unvouched says that the library passes on what other people's modules
	// claim, so timestamps, full scale and the direction of gain are checked.
	Unvouched bool
}

// A change is the outcome of tuning a device.
type change struct {
	Freq, Rate, Bandwidth float64 // as the hardware took them
	// The new settings hold for samples from Index on that were taken after Time, by the host's clock.
	Index int64
	Time  float64
	// Stream is set if the samples from Index on do not continue the earlier ones.
	Stream  *gauge.Stream
	Emptied bool // the queue
}

// A session keeps a device streaming into a queue through changes of its settings.
type session struct {
	device
	traits
	queue     *C.queue
	doorbell  C.int
	streaming bool
	asked     sdr.Tuning
	last      change
}

// tune stops the stream only for a new rate or filter, since some radios then
// recalibrate for a good part of a second, and a patrol tunes several times in one.
func (s *session) tune(t sdr.Tuning) (change, error) {
	_, counts := s.device.(counter)
	newRate := t.Rate != s.asked.Rate || t.Bandwidth != s.asked.Bandwidth
	if newRate && !counts || C.queue_failure(s.queue) != nil {
		s.halt()
	}
	s.asked = sdr.Tuning{} // after a failure, everything is set again
	c := change{Rate: s.last.Rate, Bandwidth: s.last.Bandwidth, Emptied: !s.streaming}
	if err := s.set(&c, t, newRate); err != nil {
		return c, err
	}
	started := float64(C.host_time())
	if c.Emptied {
		if err := s.begin(c.Rate); err != nil {
			return c, err
		}
	}
	stream := gauge.Stream{Rate: c.Rate, Started: started, TicksPerSample: 1, GoodStamps: !s.Unvouched}
	if s.TickRate > 0 {
		stream.TicksPerSample = s.TickRate / c.Rate
	}
	if counts {
		c.Index, stream.Counts = s.device.(counter).sampled()
		c.Index += int64(s.Settle.Seconds() * c.Rate)
	} else if !c.Emptied {
		c.Time = started + s.Settle.Seconds()
	}
	if newRate || c.Emptied {
		c.Stream = &stream
	}
	s.asked, s.last = t, c
	return c, nil
}

func (s *session) set(c *change, t sdr.Tuning, newRate bool) (err error) {
	if newRate {
		if c.Rate, c.Bandwidth, err = s.setRate(t.Rate, t.Bandwidth); err != nil {
			return err
		}
		if !(c.Rate >= s.MinRate/2 && c.Rate <= s.MaxRate*2 && c.Rate > 0) {
			return fmt.Errorf("asked for %g Msps, the radio reports %g", t.Rate/1e6, c.Rate/1e6)
		}
	}
	if c.Freq, err = s.setFreq(t.Freq); err != nil {
		return err
	}
	return s.setGain(t.Gain)
}

func (s *session) begin(rate float64) error {
	fastest := rate
	if _, counts := s.device.(counter); counts {
		fastest = s.MaxRate
	}
	size := s.Format.Size()
	C.queue_reset(s.queue, C.size_t(min(queueSeconds*fastest*float64(size), C.QUEUE_MAX_BYTES)), C.size_t(size), s.doorbell)
	err := s.start(s.queue, rate)
	s.streaming = err == nil
	return err
}

func (s *session) halt() {
	if s.streaming {
		s.stop()
	}
	s.streaming = false
}
