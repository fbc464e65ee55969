package warning

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// maxMessages is the most warnings remembered for a cell. The one longest unheard makes room.
	maxMessages = 256
	// maxMessageOctets is over 64 segments of the largest size that the air can carry.
	maxMessageOctets = 32 << 10
	// maxContents is the most contents remembered under one serial number.
	maxContents = 64
	// memoryS is how long an unheard warning is remembered: the longest of the countries' duplicate windows.
	memoryS = 24 * 3600
)

type key struct {
	kind       Kind
	id, serial int
}

// A message is all that is known of one identifier and serial number in one SIB.
type message struct {
	key
	firstAt, lastAt float64
	// The cell's count of segments when the latest came, and when the current assembly began.
	heardAt, begunAt int

	current      assembly
	earlier      [2]assembly // the latest whole ones before a change
	currentSince float64
	// run counts the latest segments if they came in order from the first, with no chance of a loss between.
	run int
	// head holds those of a run that came before a changed segment. They may belong to either content.
	head assembly
	// doubted is the latest content that looked like the segments of two cells.
	doubted digest

	contents    []digest // those reported
	reportedAt  float64
	repeats     repeats
	live, ended bool // both are false until it has been whole

	audit
}

func (m *message) unfinished() bool { return len(m.current) > 0 && !m.current.whole() }

// Segment takes every reception of a warning SIB. It refuses one that makes its warning too large.
func (c *Cell) Segment(at Moment, p *Segment) error {
	c.advance(at.T)
	c.info.segmentAt[p.Kind] = c.now
	m := c.message(key{p.Kind, p.MessageID, p.Serial})
	c.segments++
	if m.heardAt = c.segments; at.Combined && m.current.conflicts(p) && (m.earlier[0].holds(p) || m.earlier[1].holds(p)) {
		return nil // an echo of the content before
	}
	c.follow(m, p)
	if m.current.conflicts(p) {
		c.restart(at, m, p)
	}
	if at.Cell != Known && !m.current.has(p.Number) && !c.admits(m, p) {
		m.lastAt = c.now
		return nil
	}
	if m.current.holds(p) {
		c.again(m, &m.current[p.Number])
	} else if err := c.extend(m, p); err != nil {
		return err
	}
	m.lastAt = c.now
	if m.current.whole() && m.repeats.completes(len(m.current)) {
		c.revive(m)
	}
	c.judgeTurn(at, m, p)
	c.judgeCell(at, m)
	return nil
}

// extend adds a new piece, and reports the warning if that makes it whole.
func (c *Cell) extend(m *message, p *Segment) error {
	if m.current.octets()+p.octets() > maxMessageOctets {
		return fmt.Errorf("SIB%d: warning %d passes the limit of %d octets", c.std.SIBs[m.kind], m.id, maxMessageOctets)
	}
	if len(m.current) == 0 {
		m.currentSince, m.begunAt, m.repeats.round = c.now, c.segments, 0
	}
	m.current.add(p, c.now)
	m.repeats.mark(p.Number)
	if m.current.whole() {
		c.deliver(m)
	}
	return nil
}

// deliver reports a message that has become whole, unless its content has been reported.
func (c *Cell) deliver(m *message) {
	whole := m.current.join()
	if digest := whole.digest(); !slices.Contains(m.contents, digest) {
		m.contents = append(m.contents[max(0, len(m.contents)+1-maxContents):], digest)
		m.reportedAt, m.live, m.ended = c.now, true, false
		c.report(m, whole)
	}
	c.judgeSegments(m)
}

// revive notes that a message has come whole once more.
func (c *Cell) revive(m *message) {
	if m.ended {
		c.emit(&event.WarningResumed{Header: c.header(), SIB: c.std.SIBs[m.kind], MessageID: m.id, Serial: m.serial})
	}
	m.live, m.ended = true, false
}

func (c *Cell) find(k key) *message {
	for _, m := range c.messages {
		if m.key == k {
			return m
		}
	}
	return nil
}

// message returns the record to which a segment that has just come belongs, new if need be.
func (c *Cell) message(k key) *message {
	switch m := c.find(k); {
	case m != nil && c.isFresh(m):
		c.forget(m)
	case m != nil:
		if c.wrapped(m) {
			c.abandon(m, "before it was replaced")
			m.retire()
		}
		return m
	case len(c.messages) == maxMessages:
		c.forget(slices.MinFunc(c.messages, func(a, b *message) int { return cmp.Compare(a.lastAt, b.lastAt) }))
	}
	m := &message{key: k, firstAt: c.now, lastAt: c.now}
	m.startedAfter = c.startBound(m)
	c.messages = append(c.messages, m)
	return m
}

func (c *Cell) forget(m *message) {
	c.drop(m)
	c.messages = slices.DeleteFunc(c.messages, func(other *message) bool { return other == m })
}

func (c *Cell) reviewMessages() {
	for _, m := range c.messages {
		c.judgePaging(m)
		if c.now-m.currentSince > ValidityS {
			c.abandon(m, "in three hours")
		}
		if m.live && c.hasStopped(m) {
			c.end(m)
		}
	}
	for i := len(c.messages) - 1; i >= 0; i-- {
		if m := c.messages[i]; c.now-m.lastAt > memoryS {
			c.forget(m)
		}
	}
}

// drop says what is left to say of a message that is about to be forgotten.
func (c *Cell) drop(m *message) {
	c.abandon(m, "while the cell was watched")
	if m.live {
		c.emit((*event.WarningOngoing)(c.totals(m)))
	}
}

func (c *Cell) end(m *message) {
	c.settleHead(m)
	if m.awaitsFlag = false; m.live {
		m.live, m.ended, m.repeats.round, m.run = false, true, 0, 0
		c.emit(c.totals(m))
	}
}

func (c *Cell) totals(m *message) *event.WarningEnded {
	return &event.WarningEnded{
		Header: c.header(), SIB: c.std.SIBs[m.kind], MessageID: m.id, Serial: m.serial, Count: m.repeats.count, PeriodS: m.repeats.period(), LastT: new(m.lastAt),
	}
}
