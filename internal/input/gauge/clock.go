// Package gauge checks what a radio says of its stream against what the host can measure.
package gauge

import (
	"fmt"
	"math"
)

// Times are in seconds.
const (
	maxDrift = 200e-6 // between the radio's clock and the host's; cheap crystals reach 100 ppm
	// jitter is how much later than its best a healthy stream may run for a whole second.
	jitter = 0.02
	// window is long enough for a backlog to drain, so that some block in each comes on time.
	window = 0.5
	// warmUp is how much of a stream it takes for a block to have come on time.
	warmUp = 0.25
	// probation is how long timestamps must run evenly to be trusted. It spans
	// several buffers of any radio, since false ones jump between buffers.
	probation = 0.5
	// A stream that beats its rate by tooFast for fastWindows in a row has another rate.
	tooFast, fastWindows = 0.02, 6
)

// A Block is a run of samples as a radio's library handed it over.
type Block struct {
	Count    int64
	Arrived  float64 // by the host's monotonic clock, in seconds
	Skipped  int64   // samples just before it that came, and for which the host had no room
	Dropped  int64   // samples just before it that the radio says it dropped
	Overflow bool    // the radio dropped some just before it, and does not say how many
	Timed    bool
	Stamp    int64 // of its first sample, in the radio's ticks
}

// A Stream is what a Clock knows beforehand.
type Stream struct {
	Rate           float64
	Started        float64 // by the host's clock; no sample is older
	TicksPerSample float64
	Counts         bool // Block.Dropped holds all of the radio's losses
	GoodStamps     bool // timestamps are trusted until the host's clock contradicts them
}

// A Clock places a stream's blocks in time, and sizes the gaps between them.
//
// It follows the lead of the host's clock over the count of samples. The lead is
// least when a block comes on time. It rises for a while when the host is late,
// and for good when samples are lost.
type Clock struct {
	Stream
	last     Block
	position float64 // samples come or lost, to the end of last
	came     int64   // of those
	onTime   float64 // the least lead, in samples
	even     float64 // seconds since a timestamp was last wrong

	windowTime, windowPosition float64 // at its start
	least, leastBefore         float64 // lead in this window, and the last
	fast                       int     // windows in a row
}

// NewClock returns a Clock for a stream of which no block has yet come.
func NewClock(s Stream) *Clock {
	c := &Clock{Stream: s, onTime: math.Inf(1), least: math.Inf(1), leastBefore: math.Inf(-1), windowTime: s.Started}
	if s.GoodStamps {
		c.even = probation
	}
	return c
}

// Add returns the samples that the radio lost just before b. It fails if they come faster than the rate.
func (c *Clock) Add(b Block) (lost int64, err error) {
	c.position += float64(b.Skipped + b.Dropped + b.Count)
	c.came += b.Skipped + b.Count
	lead := b.Arrived*c.Rate - c.position
	gap := c.gap(b, lead)
	c.position, lead = c.position+gap, lead-gap
	c.onTime = min(c.onTime+float64(b.Count)*maxDrift, lead)
	c.least, c.last = min(c.least, lead), b
	if b.Arrived-c.windowTime >= window && c.position-c.windowPosition >= window*c.Rate {
		err = c.checkRate()
		gap += c.endWindow()
	}
	return b.Dropped + int64(gap), err
}

// gap sizes a loss by b's timestamp, if the host's clock allows it, or else by how late b is.
func (c *Clock) gap(b Block, lead float64) float64 {
	if b.Timed && c.last.Timed {
		jump := math.Round(float64(b.Stamp-c.last.Stamp)/c.TicksPerSample) - float64(c.last.Count+b.Skipped)
		switch {
		case math.Abs(jump) < 2: // one sample may be rounding
			c.even += float64(b.Count) / c.Rate
		case jump > 0 && lead-jump >= c.origin()-jitter*c.Rate && (b.Overflow || c.even >= probation):
			return jump
		default:
			c.even = 0
		}
	}
	if b.Overflow {
		return max(1, math.Round(lead-c.onTime))
	}
	return 0
}

func (c *Clock) checkRate() error {
	rate := (c.position - c.windowPosition) / (c.last.Arrived - c.windowTime)
	// A backlog also comes fast, but never gets ahead of the start.
	if c.fast++; rate < (1+tooFast)*c.Rate || float64(c.came) < (c.last.Arrived-c.Started)*c.Rate {
		c.fast = 0
	}
	if c.fast < fastWindows {
		return nil
	}
	return fmt.Errorf("the radio sends about %.3g Msps, though set to %g; choose another rate", rate/1e6, c.Rate/1e6)
}

// endWindow returns what a radio that keeps no account must have lost, for the lead to have risen for good.
func (c *Clock) endWindow() (lost float64) {
	if risen := min(c.least, c.leastBefore) - c.onTime; risen > jitter*c.Rate {
		if c.Counts || c.last.Timed && c.even >= probation {
			c.onTime += risen
		} else {
			lost = math.Round(risen)
		}
	}
	c.position += lost
	c.windowTime, c.windowPosition = c.last.Arrived, c.position
	c.least, c.leastBefore = math.Inf(1), c.least-lost
	return lost
}

// origin returns when the stream's first sample was taken, in samples of the host's clock.
func (c *Clock) origin() float64 {
	if c.position < warmUp*c.Rate {
		return c.Started * c.Rate
	}
	return c.onTime
}

// Taken returns when the first sample of the last block was taken, by the host's
// clock. It is late by the least delay of the link, which cannot be measured.
func (c *Clock) Taken() float64 {
	return (c.origin() + c.position - float64(c.last.Count)) / c.Rate
}
