package warning

import (
	"cmp"
	"crypto/sha256"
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
	// memoryS is how long an unheard warning stays a duplicate (TS 23.041 8.2).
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

	current      assembly
	earlier      [2]assembly // the latest whole ones before a change
	currentSince float64
	contents     [][sha256.Size]byte // those reported
	repeats      repeats
	live         bool // received whole, and not ended

	audit
}

func (m *message) unfinished() bool { return len(m.current) > 0 && !m.current.whole() }

// Segment takes every reception of a warning SIB. It refuses one that makes its warning too large.
func (c *Cell) Segment(at Moment, p *Segment) error {
	c.advance(at.T)
	c.info.segmentAt[p.Kind] = c.now
	m := c.message(key{p.Kind, p.MessageID, p.Serial})
	if m.current.conflicts(p) {
		if at.Combined && (m.earlier[0].holds(p) || m.earlier[1].holds(p)) {
			return nil // an echo of the content before
		}
		c.restart(m, p)
	}
	if m.current.holds(p) {
		m.repeats.again(&m.current[p.Number], c.now, c.std.LongestSIWindowS)
	} else if err := c.extend(m, p); err != nil {
		return err
	}
	m.lastAt = c.now
	if m.current.whole() && m.repeats.completes(len(m.current)) {
		m.live = true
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
		m.currentSince, m.repeats.round = c.now, 0
	}
	m.current.add(p, c.now)
	m.repeats.mark(p.Number)
	if !m.current.whole() {
		return nil
	}
	whole := m.current.join()
	digest := sha256.Sum256(fmt.Appendf(nil, "%x %x %d", whole.data, whole.area, whole.scheme()))
	if !slices.Contains(m.contents, digest) {
		m.contents = append(m.contents[max(0, len(m.contents)+1-maxContents):], digest)
		c.report(m, whole)
	}
	c.judgeSegments(m)
	return nil
}

// restart begins a message anew, so that two contents never mix.
func (c *Cell) restart(m *message, p *Segment) {
	c.accuse(m, contentChanged, fmt.Sprintf("changed its content or segmentation (first seen in segment %d) and kept its serial number, "+
		"so phones that have it ignore the change and others may join parts of both", p.Number))
	if m.current.whole() {
		m.earlier = [...]assembly{m.current, m.earlier[0]}
	}
	m.current = nil
}

// message returns the record of a warning, new if need be.
func (c *Cell) message(k key) *message {
	for _, m := range c.messages {
		if m.key == k {
			return m
		}
	}
	if len(c.messages) == maxMessages {
		oldest := slices.MinFunc(c.messages, func(a, b *message) int { return cmp.Compare(a.lastAt, b.lastAt) })
		c.drop(oldest)
		c.messages = slices.DeleteFunc(c.messages, func(m *message) bool { return m == oldest })
	}
	m := &message{key: k, firstAt: c.now, lastAt: c.now}
	m.startedAfter = c.startBound(m)
	c.messages = append(c.messages, m)
	return m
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
	c.messages = slices.DeleteFunc(c.messages, func(m *message) bool { return c.now-m.lastAt > memoryS })
}

// drop says what is left to say of a message that is about to be forgotten.
func (c *Cell) drop(m *message) {
	c.abandon(m, "while the cell was watched")
	if m.live {
		c.emit((*event.WarningOngoing)(c.totals(m)))
	}
}

func (c *Cell) end(m *message) {
	if m.live {
		m.live, m.repeats.round = false, 0
		c.emit(c.totals(m))
	}
}

func (c *Cell) totals(m *message) *event.WarningEnded {
	return &event.WarningEnded{
		Header: c.header(), SIB: c.std.SIBs[m.kind], MessageID: m.id, Serial: m.serial, Count: m.repeats.count, PeriodS: m.repeats.period(), LastT: new(m.lastAt),
	}
}
