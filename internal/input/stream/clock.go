package stream

import (
	"math"
	"time"
)

// A clock relates T to the time of day.
type clock struct {
	// A recording's time is origin at originT.
	origin  time.Time
	originT float64

	// A radio's T was 0 at epoch, by the monotonic clock, so that setting the
	// system's clock changes the times reported but never T.
	epoch    time.Time
	earliest time.Time // the earliest epoch implied by a sample's arrival since checked
	checked  time.Time
}

// set gives a recording's time at t. It may be zero.
func (c *clock) set(at time.Time, t float64) { c.origin, c.originT = at, t }

// observe notes that a radio's sample t arrived at now.
func (c *clock) observe(now time.Time, t float64, live bool) {
	implied := now.Add(-seconds(t))
	if !live || c.epoch.IsZero() || implied.Before(c.epoch) {
		c.epoch = implied
	}
	if !live { // its time is not the wall's, so only the newest sample counts
		return
	}
	// A slow crystal or an unflagged loss makes all samples late, and a backlog
	// only some. So the least late in each minute sets the clock.
	if c.earliest.IsZero() || implied.Before(c.earliest) {
		c.earliest = implied
	}
	if now.Sub(c.checked) >= time.Minute {
		c.epoch, c.earliest, c.checked = c.earliest, time.Time{}, now
	}
}

// t returns the T that a radio has reached at now. The first call starts the clock.
func (c *clock) t(now time.Time) float64 {
	if c.epoch.IsZero() {
		c.epoch = now
	}
	return now.Sub(c.epoch).Seconds()
}

// at returns the time at t, or zero if it is unknown.
func (c *clock) at(t float64) time.Time {
	switch {
	case !c.epoch.IsZero():
		now := time.Now()
		return now.Add(c.epoch.Sub(now) + seconds(t)).UTC().Round(time.Microsecond)
	case !c.origin.IsZero():
		return c.origin.Add(seconds(t - c.originT)).UTC().Round(time.Microsecond)
	}
	return time.Time{}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// rounded gives a T the precision that events report.
func rounded(t float64) float64 { return math.Round(t*1e6) / 1e6 }
