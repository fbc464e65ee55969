package web

import (
	"cmp"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// The board's limits. At a hub, what it is told cannot be trusted to be small.
const (
	maxSites    = 10_000
	maxFindings = 200
)

// How long a station's samples, or a sensor's heartbeat, may stay away.
const (
	stationSilence = 10 * time.Second
	sensorSilence  = 30 * time.Second
)

// A state says whether a site is receiving.
type state string

const (
	live   state = "live"
	down   state = "down" // a radio has failed
	silent state = "silent"
	ended  state = "ended" // its input ran out, or it was stopped
	// starting is a station that has had no samples yet.
	starting state = "starting"
)

// A board is what the events so far add up to.
type board struct {
	hub      bool
	sites    map[string]*site // a station has one, with no name
	alerts   alerts
	findings []findingView
	spectra  spectra // has its own lock
}

func newBoard(hub bool) *board {
	b := &board{hub: hub, sites: map[string]*site{}}
	if !hub {
		b.sites[""] = &site{}
	}
	return b
}

// begin ends what a station's earlier runs left open. A hub's sensors may have run on without it.
func (b *board) begin() {
	if !b.hub {
		s := b.sites[""]
		s.end(s.last)
		s.resume()
	}
}

// take adds an event of size bytes. Only a fresh one is a sign of life.
func (b *board) take(e event.Event, size int, now time.Time, fresh bool) {
	s := b.site(e.Head().Sensor)
	if s == nil {
		return
	}
	at := cmp.Or(e.Head().Time, now)
	if fresh {
		s.heard = now
	}
	c := s.take(e, at)
	switch e := e.(type) {
	case *event.Warning:
		b.alerts.add(e, size, c, at)
	case *event.WarningEnded:
		b.alerts.end(e, c, at)
	case *event.Finding:
		b.findings = latest(append(b.findings, findingView{millis(at), e}), maxFindings)
	}
}

func (b *board) site(name string) *site {
	if !b.hub {
		name = ""
	}
	if b.sites[name] == nil && len(b.sites) < maxSites {
		b.sites[name] = &site{name: name}
	}
	return b.sites[name]
}

// heard returns when a site last gave a sign of life, or zero if it has given none.
func (b *board) heard(s *site) time.Time {
	if sampled := b.spectra.sampled(); sampled.After(s.heard) {
		return sampled
	}
	return s.heard
}

func (b *board) state(s *site, now time.Time) state {
	heard, limit := b.heard(s), stationSilence
	if b.hub {
		limit = sensorSilence
	}
	switch {
	case heard.IsZero() && !b.hub:
		return starting
	case s.ended:
		return ended
	case s.radioDown() && (!b.hub || now.Sub(heard) <= limit):
		return down
	case now.Sub(heard) > limit:
		return silent
	}
	return live
}

// latest returns the last n items.
func latest[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }

// millis is a time as the page takes it, or 0 for none.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}
