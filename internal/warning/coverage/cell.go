package coverage

import (
	"cmp"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// maxPLMNs is the most networks that one SIB1 can list (TS 38.331 6.4, maxPLMN).
	maxPLMNs = 12
	// heardLagS is how long after a time the heard event that covers it may come.
	heardLagS = 6
)

// A Cell is one cell as one input of one sensor hears it, over any number of runs.
type Cell struct {
	CellKey
	// Origin holds the latest of each field that an event gave.
	event.Origin
	SIB1   *event.SIB1
	Access *event.Access
	// Overflowed says that the oldest times at which it was heard have been forgotten.
	Overflowed bool

	room  int // for stretches
	found *event.Cell
	input *input // of the run that last followed it

	// heard is what heard events prove. followed is what the other events
	// suggest, which is all that there is of a sensor that sends none.
	heard, followed timeline
	open            bool    // it is being followed,
	since           float64 // and has been since then with no change to unread
	listed          kinds   // in this run's latest SIB1
	delivered       kinds   // whole, in this run
	read            bool    // this run has a SIB1
	readUntil       [kindCount]float64

	onCell  Span    // from this run's first heard event to its latest
	onCellS float64 // the receiver was on the cell

	sightings map[reference]*Sighting // the latest of each
	onAir     []*Sighting             // holds all whose airing may still grow
	early     []*event.Finding        // of warnings that are not yet whole
}

// Found returns the latest cell event, or nil.
func (c *Cell) Found() *event.Cell { return c.found }

// Followed reports whether the cell was being followed when its sensor last spoke.
func (c *Cell) Followed() bool { return c.open }

// Readable reports whether any of the cell's system information was ever decoded.
func (c *Cell) Readable() bool { return c.SIB1 != nil || len(c.heard) > 0 || len(c.sightings) > 0 }

// PLMN returns the cell's first network, or "".
func (c *Cell) PLMN() string {
	if len(c.PLMNs) == 0 {
		return ""
	}
	return c.PLMNs[0]
}

// mayBe reports whether nothing in an identity tells it from the cell's.
func (c *Cell) mayBe(id event.Origin) bool {
	return (len(id.PLMNs) == 0 || len(c.PLMNs) == 0 || slices.Contains(id.PLMNs, c.PLMN())) &&
		(id.CellID == nil || c.CellID == nil || *id.CellID == *c.CellID)
}

// twinOf reports whether two radios of one sensor are hearing one cell.
func (c *Cell) twinOf(other *Cell) bool {
	key := other.CellKey
	key.Input = c.Input
	return c.Input != other.Input && c.Same(key) && c.mayBe(other.Origin)
}

func (c *Cell) take(e event.Event, in *input, at Moment) {
	id := OriginOf(e)
	c.TAC, c.CellID = cmp.Or(id.TAC, c.TAC), cmp.Or(id.CellID, c.CellID)
	if id.Position != nil && (c.Position == nil || *c.Position != *id.Position) { // its stretches then share one
		c.Position = id.Position
	}
	if len(id.PLMNs) > 0 {
		c.PLMNs = id.PLMNs[:min(len(id.PLMNs), maxPLMNs)]
	}
	switch e := e.(type) {
	case *event.Cell:
		c.found = e
		c.follow(in, at)
	case *event.CellLost:
		c.cut(at.S)
		c.open = false
	case *event.SIB1:
		c.follow(in, at)
		c.cut(at.S)
		c.SIB1, c.read, c.listed = e, true, kindsOf(c.RAT, e.SIBs)
	case *event.Access:
		c.Access = e
	case *event.Paging:
		c.follow(in, at)
	case *event.Warning:
		c.follow(in, at)
		c.cut(at.S)
		c.delivered |= kindOf(e.SIB).set()
	case *event.Heard:
		c.join(in)
		in.records, in.sensor.records = true, true
		c.hear(e, at)
	}
}

// join starts afresh if the cell was last seen by another run.
func (c *Cell) join(in *input) {
	if c.input == in {
		return
	}
	c.lose()
	for _, s := range c.onAir {
		s.settle()
	}
	c.input, c.read, c.delivered, c.readUntil = in, false, 0, [kindCount]float64{}
	c.onCell, c.onCellS, c.early = Span{}, 0, nil
}

func (c *Cell) follow(in *input, at Moment) {
	if c.join(in); !c.open {
		c.open, c.since, in.first = true, at.S, min(in.first, at.S)
	}
}

// lose ends the following at the input's last sign of life.
func (c *Cell) lose() {
	if c.open {
		c.cut(c.input.last.S)
		c.open = false
	}
}

// cut files the time for which the cell has been followed, before something changes.
func (c *Cell) cut(at float64) {
	if !c.open {
		return
	}
	w := c.current()
	w.To = max(at, w.From)
	c.keep(&c.followed, w)
	if c.since = w.To; !c.input.records {
		c.noteRead(w)
	}
}

// keep files a watch. With no room the oldest are dropped, and the cell counts as not listened to then.
func (c *Cell) keep(t *timeline, w watch) {
	if t.add(w); len(*t) > c.room {
		*t, c.Overflowed = slices.Delete(*t, 0, len(*t)-c.room*3/4), true
	}
}

// current returns the part of the following that is not yet filed. With no heard
// events, a scheduled SIB is known to be readable only once a warning has come in it.
func (c *Cell) current() watch {
	w := watch{
		Span: Span{c.input.last.Clock, c.since, max(c.since, c.input.last.S)}, share: 1,
		unread: c.listed &^ c.delivered, by: c.input, position: c.Position,
	}
	if !c.read {
		w.unread, w.blind = allKinds&^c.delivered, c.delivered == 0
	}
	return w
}

func (c *Cell) hear(e *event.Heard, at Moment) {
	to := at.S - max(0, e.AgoS)
	w := watch{
		Span: Span{at.Clock, to - max(0, e.SpanS), to}, share: min(max(e.Share, 0), 1), gapS: e.LongestGapS,
		unread: kindsOf(c.RAT, e.Unread), position: c.Position,
	}
	c.keep(&c.heard, w)
	if c.onCell.Length() == 0 {
		c.onCell = Span{w.Clock, w.From, w.From}
	}
	if w.To > c.onCell.To {
		c.onCellS += w.share * (w.To - max(w.From, c.onCell.To))
		c.onCell.To = w.To
	}
	c.noteRead(w)
}

func (c *Cell) noteRead(w watch) {
	for k := range kindCount {
		if !w.unread.has(k) {
			c.readUntil[k] = max(c.readUntil[k], w.To)
		}
	}
}

// lastRead returns the latest time in this run at which the end of a warning would have been noticed.
func (c *Cell) lastRead(k kind) float64 {
	if c.open && !c.input.records {
		return max(c.readUntil[k], c.input.last.S)
	}
	return c.readUntil[k]
}

// watches returns, in order, the parts of a span in which the cell was being read, and whether it was followed at all.
func (c *Cell) watches(during Span) (read timeline, followed bool) {
	followings := c.followed.within(during)
	if c.open {
		followings = append(followings, timeline{c.current()}.within(during)...)
	}
	read = c.heard.within(during)
	proven := len(read)
	for _, w := range followings {
		if !w.by.records && !w.blind {
			read = append(read, w)
		}
	}
	if proven > 0 && len(read) > proven {
		read = sortedBy(read, func(w watch) float64 { return w.From })
	}
	return read, len(read)+len(followings) > 0
}

// A Hearing is a time in which a cell was being read.
type Hearing struct {
	Span
	Share    float64 // of it that the receiver was on the cell
	Position *event.Point
	// Inferred says that no heard event proves it: it is what the other events suggest.
	Inferred bool
}

// Hearings returns, in order, the parts of a span in which the cell was being read.
func (c *Cell) Hearings(during Span) []Hearing {
	read, _ := c.watches(during)
	hearings := make([]Hearing, len(read))
	for i, w := range read {
		hearings[i] = Hearing{w.Span, w.share, w.position, w.by != nil}
	}
	return hearings
}

// Inferred reports whether the cell was followed with no heard events, in a span or by an input that has no clock.
func (c *Cell) Inferred(during Span) bool {
	inferred := func(w watch) bool {
		// A run that is killed at once has had no time for a heard event, and says too little to matter.
		killedAtOnce := w.by.sensor.records && w.by.last.S-w.by.first < heardLagS
		return !w.by.records && !w.blind && !killedAtOnce && (w.Clock != during.Clock || w.From <= during.To && during.From <= w.To)
	}
	return slices.ContainsFunc(c.followed, inferred) || c.input != nil && inferred(c.current())
}

// Share returns the part of its latest run, since it was first read, for which the receiver was on the cell.
func (c *Cell) Share() float64 {
	if c.onCell.Length() == 0 {
		return 0
	}
	return min(1, c.onCellS/(max(c.onCell.To, c.input.last.S-heardLagS)-c.onCell.From))
}

func (c *Cell) release(s *Sighting) {
	c.onAir = slices.DeleteFunc(c.onAir, func(other *Sighting) bool { return other == s })
	if c.sightings[s.reference] == s {
		delete(c.sightings, s.reference)
	}
}
