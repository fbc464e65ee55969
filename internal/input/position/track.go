// Package position tells where a receiver that moves was at each event, from gpsd or from NMEA 0183.
package position

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// maxAge is how far in time a lone fix may be from an event: 140 m at 100 km/h.
	maxAge = 5 * time.Second
	// maxGap is the longest time between two fixes that a straight line bridges.
	maxGap = 30 * time.Second
	// keptFor is how long a followed track remembers a fix. Events come at most seconds late.
	keptFor = 10 * time.Minute

	day = 24 * time.Hour
)

type fix struct {
	at    time.Time
	point event.Point
}

// A Track is a receiver's fixes. Its methods may be called from any goroutine.
type Track struct {
	say func(sentence string)
	// followed says that fixes are still arriving, and bear the time of their arrival.
	followed bool
	// replayed says that the first fix is at the start of the input, whatever the clocks say.
	replayed bool
	// undated says that the fixes have only a time of day, counted from the zero time.
	undated bool

	mu      sync.Mutex
	fixes   []fix // in the order of time
	lacking bool  // the user was told that there is no position
	aligned sync.Once
}

// At returns where the receiver was at an event, or nil if that is not known.
func (t *Track) At(e *event.Header) *event.Point {
	t.mu.Lock()
	defer t.mu.Unlock()
	point := t.at(t.timeOf(e))
	if lacking := point == nil; lacking != t.lacking {
		t.lacking = lacking
		t.say(t.explain())
	}
	return point
}

// timeOf returns an event's time on the clock of the fixes.
func (t *Track) timeOf(e *event.Header) time.Time {
	switch {
	case t.followed && e.Time.IsZero():
		return time.Now()
	case t.replayed || e.Time.IsZero():
		t.aligned.Do(func() {
			t.say("gps: the file's first fix is taken for the start of the input, which has no clock to match it by.")
		})
		return t.fixes[0].at.Add(time.Duration(e.T * float64(time.Second)))
	case t.undated:
		at := time.Time{}.Add(e.Time.Sub(e.Time.Truncate(day)))
		if at.Before(t.fixes[0].at.Add(-maxAge)) {
			return at.Add(day)
		}
		return at
	}
	return e.Time
}

func (t *Track) explain() string {
	switch {
	case !t.lacking:
		return "gps: events have a position again."
	case t.followed:
		return "gps: there is no fix, so events have no position."
	}
	layout := time.DateTime
	if t.undated {
		layout = time.TimeOnly
	}
	return fmt.Sprintf("gps: the file has no fix for some events, which have no position. Its fixes run from %s to %s UTC.",
		t.fixes[0].at.Format(layout), t.fixes[len(t.fixes)-1].at.Format(layout))
}

func (t *Track) at(when time.Time) *event.Point {
	i, _ := slices.BinarySearchFunc(t.fixes, when, func(f fix, when time.Time) int { return f.at.Compare(when) })
	if i > 0 && i < len(t.fixes) {
		before, after := t.fixes[i-1], t.fixes[i]
		if gap := after.at.Sub(before.at); gap <= maxGap {
			return between(before.point, after.point, float64(when.Sub(before.at))/float64(gap))
		}
	}
	for _, near := range t.fixes[max(i-1, 0):min(i+1, len(t.fixes))] {
		if when.Sub(near.at).Abs() <= maxAge {
			return between(near.point, near.point, 0)
		}
	}
	return nil
}

// between goes a share of the short way from a to b, and rounds to a tenth of a metre.
func between(a, b event.Point, share float64) *event.Point {
	lat := a[0] + share*(b[0]-a[0])
	lon := math.Remainder(a[1]+share*math.Remainder(b[1]-a[1], 360), 360)
	return &event.Point{math.Round(lat*1e6) / 1e6, math.Round(lon*1e6) / 1e6}
}

// arrive adds a fix to a followed track.
func (t *Track) arrive(point event.Point, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now = now.Round(0) // events bear the wall clock, which may have been set back
	for len(t.fixes) > 0 && now.Sub(t.fixes[0].at) > keptFor {
		t.fixes = t.fixes[1:]
	}
	for len(t.fixes) > 0 && now.Sub(t.fixes[len(t.fixes)-1].at) < time.Millisecond {
		t.fixes = t.fixes[:len(t.fixes)-1]
	}
	t.fixes = append(t.fixes, fix{now, point})
}
