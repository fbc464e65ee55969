// Package warning follows one cell's broadcast as a phone would, and audits it.
// It knows no radio technology: an adapter decodes RRC, and gives it segments,
// schedules, access, paging flags and what was clearly heard. Events come out.
package warning

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// ValidityS is how long system information and segments keep (TS 36.331 5.2.1.3, 5.2.2.18 and 5.2.2.19).
	ValidityS = 3 * 3600
	// reviewEveryS is how often deadlines are checked.
	reviewEveryS = 0.01
	frameS       = 0.01
	// slackS absorbs rounding and clock error when times are compared to the subframe.
	slackS = 0.0005
)

// never is the time of something that has not happened.
var never = math.Inf(-1)

// Options are a Cell's settings.
type Options struct {
	// Position is where the receiver stands, if known.
	Position *event.Point
	// Locate, if set, takes the place of Position for a receiver that moves. It may return nil.
	Locate func(t float64) *event.Point
}

// A Moment is when a block was sent.
type Moment struct {
	T        float64 // never falls
	SFN      int     // -1 where unknown
	Subframe int
	// Combined says that the block decoded only with soft bits from earlier
	// repeats. Its content is certain, but its time is no evidence.
	Combined bool
	Cell     Attribution
}

// An Attribution says how sure it is that a block is of the cell to which it is given.
type Attribution int

// A modem can change cells without logging a SIB1, and log a neighbour's without moving.
const (
	Known    Attribution = iota
	Presumed             // a modem's log names no cells, and has shown only one
	Doubtful             // a log names no cells, and has shown several
)

// A Cell is the warning layer of one cell. Of an event's Header it sets only T.
// It keeps what it is given by pointer, which must not change afterwards.
type Cell struct {
	opt  Options
	std  *Standard
	emit func(event.Event)

	now, reviewed float64
	info          systemInfo
	watch         watch
	span          span
	paging        paging
	messages      []*message // in the order first heard
	segments      int        // received, which orders those of a log without times
	turns         turns
	suspicions    []suspicion
}

// NewCell returns a Cell that passes its events to emit.
func NewCell(opt Options, emit func(event.Event)) *Cell {
	return &Cell{opt: opt, std: new(Standard), emit: emit, info: newSystemInfo(), watch: newWatch(), paging: newPaging()}
}

// Use names the cell's standard. An adapter calls it before it gives anything else.
func (c *Cell) Use(s *Standard) { c.std = s }

// Gap says that nothing is known of the time up to t. Segments are kept.
func (c *Cell) Gap(t float64) {
	c.watch.gapAt = max(c.now, t)
	c.watch.doubtAll(c.watch.gapAt)
	c.paging.interrupt()
	c.suspicions = nil
}

// Lose is Gap for a cell that is not expected back soon. It puts on record what was heard of it.
func (c *Cell) Lose(t float64) {
	c.Gap(t)
	c.advance(t)
	c.endSpan()
}

// Leave is Lose for a log that has turned to another cell. Should it come back, the cell is announced again.
func (c *Cell) Leave(t float64) {
	c.Lose(t)
	for _, m := range c.messages {
		m.turn = turn{}
	}
	c.paging, c.info.announced, c.info.access = newPaging(), false, nil
}

// Close ends the audit, and gives the totals of the warnings still on the air.
func (c *Cell) Close(t float64) {
	c.advance(t)
	c.endSpan()
	c.dropMessages()
}

func (c *Cell) dropMessages() {
	c.paging.interrupt()
	for _, m := range c.messages {
		c.judgeGaps(m)
		c.confirm()
		c.judgeLateness(m)
		c.drop(m)
	}
	c.messages, c.turns = nil, turns{}
}

// Progress is what a patrol needs to know of a cell, to choose whether to stay.
type Progress struct {
	// SIB1T is when SIB1 was last read, or minus infinity.
	SIB1T float64
	// Listed says that it scheduled a warning SIB.
	Listed bool
	// Awaited says that nothing has come of such a SIB since it was listed. Some cells stay so for good.
	Awaited bool
	// Incomplete says that a message in such a SIB still lacks segments, and SegmentT when the latest of it came.
	Incomplete bool
	SegmentT   float64
}

// Progress changes nothing, and allocates nothing.
func (c *Cell) Progress() Progress {
	p := Progress{SIB1T: c.info.sib1At.T, SegmentT: never}
	for k := range Kinds {
		p.Listed = p.Listed || c.info.lists(k)
		p.Awaited = p.Awaited || c.info.lists(k) && c.info.segmentAt[k] <= c.info.unlistedAt[k]
	}
	for _, m := range c.messages {
		if c.info.lists(m.kind) && m.lastAt > c.info.unlistedAt[m.kind] && m.unfinished() {
			p.Incomplete, p.SegmentT = true, max(p.SegmentT, m.lastAt)
		}
	}
	return p
}

// advance moves the clock and acts on the deadlines that have passed.
func (c *Cell) advance(t float64) {
	if c.now = max(c.now, t); c.now-c.reviewed < reviewEveryS {
		return
	}
	c.reviewed = c.now
	c.reviewSpan()
	c.info.expire(c.now)
	c.reviewMessages()
	for k := range Kinds {
		c.judgeEmptiness(k)
	}
}

func (c *Cell) header() event.Header { return event.Header{T: c.now} }

func (c *Cell) position() *event.Point {
	if c.opt.Locate != nil {
		return c.opt.Locate(c.now)
	}
	return c.opt.Position
}

func (c *Cell) origin() event.Origin {
	o := event.Origin{Position: c.position()}
	if s := c.info.sib1; s != nil {
		o.PLMNs, o.CellID = s.Identity.PLMNs, new(int64(s.Identity.CellID))
		if !s.NoTAC {
			o.TAC = new(s.Identity.TAC)
		}
	}
	return o
}

// milliseconds rounds a duration in seconds to the subframe.
func milliseconds(s float64) float64 { return math.Round(s*1000) / 1000 }
