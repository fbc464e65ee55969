package web

import (
	"cmp"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// The board's limits. At a hub, what it is told cannot be trusted to be small.
const (
	maxSites      = 10_000
	maxCells      = 64 // of each site
	maxAlerts     = 200
	maxAlertBytes = 64 << 20
	maxFindings   = 200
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
	// notStoring is a site that receives, but whose disk is full or has failed.
	notStoring state = "not-storing"
	// starting is a station that has had no samples yet.
	starting state = "starting"
)

// A board is what the events so far add up to.
type board struct {
	hub      bool
	sites    map[string]*site // a station has one, with no name
	own      *site            // that one, or the hub's own machine
	model    *coverage.Model
	misses   map[*coverage.Message]missCount
	findings []findingView
	spectra  spectra // has its own lock
}

func newBoard(hub bool) *board {
	b := &board{hub: hub, sites: map[string]*site{}, own: &site{}, misses: map[*coverage.Message]missCount{}}
	b.model = coverage.New(coverage.Limits{
		Messages: maxAlerts, Bytes: maxAlertBytes, Sensors: maxSites, Cells: maxSites * maxCells, CellsPerSensor: maxCells,
	})
	b.model.Forget = func(m *coverage.Message) { delete(b.misses, m) }
	if !hub {
		b.sites[""] = b.own
	}
	return b
}

// begin ends what a station's earlier runs left open. A hub's sensors may have run on without it.
func (b *board) begin() {
	if b.own.storage = ""; !b.hub {
		b.model.EndRuns()
		b.own.resume()
	}
}

// take adds an event that was stored, or arrived, at a time. Only a fresh one is a sign of life.
func (b *board) take(e event.Event, now time.Time, fresh bool) {
	s := b.site(e.Head().Sensor)
	if advice, ok := e.(*event.Advice); s == nil || ok && s.takeFault(advice) {
		return
	}
	at := cmp.Or(e.Head().Time, now)
	if fresh {
		s.heard = now
	}
	if !s.take(e, at) {
		return
	}
	c := b.model.Add(e, now)
	cells := b.model.CellsOf(e.Head().Sensor)
	switch e := e.(type) {
	case *event.Cell:
		s.measure(c, cells, at, e.SNRdB)
	case *event.Status:
		for _, signal := range latest(e.Cells, maxCells) {
			key := coverage.SignalKey(e, signal)
			if i := slices.IndexFunc(cells, func(c *coverage.Cell) bool { return c.Followed() && c.Same(key) }); i >= 0 {
				s.measure(cells[i], cells, at, signal.SNRdB)
			}
		}
	case *event.Finding:
		b.findings = latest(append(b.findings, findingView{millis(at), e, operatorLabels(e.PLMNs)}), maxFindings)
	}
}

// cellsOf returns a site's cells. A station's are all, whatever names its runs had.
func (b *board) cellsOf(s *site) []*coverage.Cell {
	if !b.hub {
		return b.model.Cells()
	}
	return b.model.CellsOf(s.name)
}

func (b *board) siteOf(c *coverage.Cell) *site { return b.site(c.Sensor) }

func (b *board) site(name string) *site {
	if !b.hub || name == "" {
		return b.own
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
	case s.storage != "":
		return notStoring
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
