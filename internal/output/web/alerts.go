package web

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	maxAlerts     = 200
	maxAlertBytes = 64 << 20
	sightingBytes = 256 // about what one costs, beside its segments' times

	// A serial number names one message for a day (TS 23.041 8.2). Each
	// operator picks its own, so within an hour the same text does so too.
	sameSerialWithin = 24 * time.Hour
	sameTextWithin   = time.Hour
)

// An alert is one message, however many cells and sites report it as a warning.
type alert struct {
	id        int
	sib       int
	messageID int
	serials   map[int]bool
	wordings  map[digest]*wording
	sightings []*sighting
	byCell    map[*cell]*sighting // each cell's latest
	first     *sighting
	bytes     int
}

type digest [sha256.Size]byte

// A wording is one of the texts under which an alert was sent.
type wording struct {
	warning *event.Warning // the first that had it
	order   int
	cells   int
}

// A sighting is one cell's broadcast of an alert.
type sighting struct {
	cell         *cell
	run          int // the cell's, when it was last reported
	at           time.Time
	t            float64
	clocked      bool // at is the input's own time, not that of arrival
	serial       int
	wording      *wording
	inside       *bool
	afterPagingS *float64
	segmentT     []float64
	end          *event.WarningEnded
	endedAt      time.Time
}

// alerts groups warning events into alerts, oldest first.
type alerts struct {
	list   []*alert
	bytes  int
	lastID int
}

// digestOf covers what a phone would show.
func digestOf(w *event.Warning) digest {
	if w.Text != nil {
		return sha256.Sum256([]byte(*w.Text))
	}
	return sha256.Sum256(fmt.Append(nil, w.ETWS, w.Data))
}

func (as *alerts) add(w *event.Warning, size int, c *cell, at time.Time) {
	text := digestOf(w)
	a := as.nearest(w, text, at)
	if a == nil || a.supersededBy(w, c) {
		as.lastID++
		a = &alert{
			id: as.lastID, sib: w.SIB, messageID: w.MessageID,
			serials: map[int]bool{}, wordings: map[digest]*wording{}, byCell: map[*cell]*sighting{},
		}
		as.list = append(as.list, a)
	}
	as.bytes += a.add(w, text, size, c, at)
	for len(as.list) > maxAlerts || as.bytes > maxAlertBytes {
		as.bytes -= as.list[0].bytes
		as.list = slices.Delete(as.list, 0, 1)
	}
}

// nearest returns the alert that w could be part of and that began closest to it.
func (as *alerts) nearest(w *event.Warning, text digest, at time.Time) (nearest *alert) {
	best := sameSerialWithin
	for _, a := range as.list {
		apart := at.Sub(a.first.at).Abs()
		related := a.serials[w.Serial] || a.wordings[text] != nil && apart <= sameTextWithin
		if a.sib == w.SIB && a.messageID == w.MessageID && related && apart <= best {
			nearest, best = a, apart
		}
	}
	return nearest
}

// supersededBy reports whether a cell that carried a has now begun another broadcast.
func (a *alert) supersededBy(w *event.Warning, c *cell) bool {
	s := a.byCell[c]
	return s != nil && (s.end != nil || s.serial != w.Serial)
}

// add records a warning, and returns the bytes that this took.
func (a *alert) add(w *event.Warning, text digest, size int, c *cell, at time.Time) int {
	cost := sightingBytes + 8*len(w.SegmentT)
	if a.wordings[text] == nil {
		a.wordings[text] = &wording{warning: w, order: len(a.wordings)}
		cost += size
	}
	if s := a.byCell[c]; s != nil && s.wording == a.wordings[text] {
		s.run = c.run // heard again after a restart
		return 0
	}
	s := &sighting{
		cell: c, run: c.run, at: at, t: w.T, clocked: !w.Time.IsZero(), serial: w.Serial, wording: a.wordings[text],
		inside: w.Inside, afterPagingS: w.AfterPagingS, segmentT: w.SegmentT,
	}
	s.wording.cells++
	a.serials[w.Serial], a.byCell[c] = true, s
	a.sightings = append(a.sightings, s)
	if a.first == nil || at.Before(a.first.at) {
		a.first = s
	}
	a.bytes += cost
	return cost
}

func (as *alerts) end(e *event.WarningEnded, c *cell, at time.Time) {
	for _, a := range slices.Backward(as.list) {
		if s := a.byCell[c]; s != nil && a.sib == e.SIB && a.messageID == e.MessageID && s.serial == e.Serial {
			s.end, s.endedAt = e, at
			return
		}
	}
}

// usual returns the wording that most cells sent, or the earliest of equals.
func (a *alert) usual() (usual *wording) {
	for _, w := range a.wordings {
		if usual == nil || w.cells > usual.cells || w.cells == usual.cells && w.order < usual.order {
			usual = w
		}
	}
	return usual
}

// last returns when the last cell stopped sending a or, if one was not seen to, the latest that it could have.
func (a *alert) last() (last time.Time) {
	for _, s := range a.byCell {
		if s.end == nil {
			return a.first.at.Add(sameSerialWithin)
		}
		if s.endedAt.After(last) {
			last = s.endedAt
		}
	}
	return last
}

// current reports whether the cell was still sending when its site last spoke.
func (s *sighting) current() bool { return s.end == nil && s.run == s.cell.run && s.cell.followed() }

// after returns the seconds from first to s. A recording with no clock is timed by its samples.
func (s *sighting) after(first *sighting) float64 {
	if !s.clocked && s.cell.site == first.cell.site {
		return s.t - first.t
	}
	return s.at.Sub(first.at).Seconds()
}
