package warning

import (
	"fmt"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

const (
	// An update number wraps after 16 (TS 23.041 9.4.1.2.1), and each update is
	// taken to last a second, the unit of a repetition period.
	updateNumbers = 16
	shortestWrapS = updateNumbers - 1
)

// replaces reports whether two messages cannot be on the air together: a cell
// has one ETWS notification at a time, and one update of a CMAS message.
func (m *message) replaces(old *message) bool {
	return m.kind == old.kind && (m.kind != CMAS || m.id == old.id && m.serial/updateNumbers == old.serial/updateNumbers)
}

// isFresh reports whether phones would show a message anew, now that it is back (TS 23.041 8.2).
func (c *Cell) isFresh(m *message) bool {
	window := c.info.country.DuplicateWindow().Seconds()
	return len(m.contents) > 0 && (c.now-m.lastAt > window || m.ended && c.now-m.reportedAt > window)
}

// wrapped reports whether a message's serial number may have come round again since it was
// last heard: other updates have come meanwhile, or were coming fast enough before a silence.
func (c *Cell) wrapped(m *message) bool {
	updates, silence := 0, c.now-m.lastAt
	for _, other := range c.messages {
		if other == m || !other.replaces(m) {
			continue
		}
		steps := float64((m.serial-other.serial-1)&(updateNumbers-1) + 1)
		roundS := updateNumbers * math.Abs(m.currentSince-other.currentSince) / steps
		if silence >= shortestWrapS && (other.lastAt > m.lastAt || silence > roundS/2 && !c.missedNoWindow(m.kind, m.lastAt)) {
			return true
		}
		if other.begunAt > m.heardAt {
			updates++
		}
	}
	return updates >= updateNumbers/2
}

// missedNoWindow reports whether no window of a kind's SIB can have passed unheard since t.
func (c *Cell) missedNoWindow(k Kind, t float64) bool {
	return c.now-t < 1.5*c.periodS(k) || c.watch.onAir() && c.watch.windowDoubt[k] < t && !c.skipped(c.now)
}

// follow counts the segments that have come in order from the first.
func (c *Cell) follow(m *message, p *Segment) {
	switch {
	case p.Number == 0:
		m.run = 1
	case p.Number+1 == m.run && c.now-m.lastAt < c.copyS(m.kind):
	case p.Number == m.run && c.missedNoWindow(m.kind, m.lastAt):
		m.run++
	default:
		m.run = 0
	}
}

// restart begins a message anew at a segment that contradicts those held, so that two contents never mix.
func (c *Cell) restart(at Moment, m *message, p *Segment) {
	c.judgeChange(at, m, p)
	// The segments that came just before may open the new content, or be the last that was sent of the old.
	head := m.opening(p)
	m.retire()
	if m.ended { // a broadcast that starts again does so from its first segment
		m.current, m.currentSince, m.begunAt = head, c.now, c.segments
	} else {
		m.head = head
	}
}

// opening returns the pieces that came in order just before p, from the first, or nil.
func (m *message) opening(p *Segment) assembly {
	if m.run != p.Number+1 || p.Number > len(m.current) || !m.current[:p.Number].isOpening() {
		return nil
	}
	return slices.Clone(m.current[:p.Number])
}

// retire puts aside what is held of a message.
func (m *message) retire() {
	if m.current.whole() {
		m.earlier = [...]assembly{m.current, m.earlier[0]}
	}
	m.current, m.head = nil, nil
}

// settleHead completes a message with the segments that came just before it changed, since no repeat will confirm them.
func (c *Cell) settleHead(m *message) {
	head := m.head
	if m.head = nil; head == nil || len(m.current) <= len(head) || m.current.whole() {
		return
	}
	joined := slices.Clone(m.current)
	for _, s := range head {
		if m.current.conflicts(s.Segment) {
			return
		}
		joined[s.Number] = s
	}
	if joined.whole() && joined.isOneCut(true) {
		m.current = joined
		m.repeats.count++
		c.deliver(m)
	}
}

func (c *Cell) judgeChange(at Moment, m *message, p *Segment) {
	held := m.current[len(m.current)-1]
	if m.current.has(p.Number) {
		held = m.current[p.Number]
	}
	mayHaveWrapped := c.now-held.lastAt >= shortestWrapS && !c.missedNoWindow(m.kind, held.lastAt)
	// Another cell may cut a warning differently, and have its own under a serial number of narrow scope.
	sameCut := held.Number == p.Number && held.Last == p.Last && len(held.Data) == len(p.Data) && len(held.Area) == len(p.Area)
	mayBeAnother := at.Cell != Known && (!sameCut || cbs.Serial(m.serial).Scope() != "plmn")
	if !mayHaveWrapped && !mayBeAnother {
		c.accuse(m, contentChanged, fmt.Sprintf("changed its content or segmentation (first seen in segment %d) and kept its serial number, "+
			"so phones that have it ignore the change and others may join parts of both", p.Number))
	}
}
