package warning

import (
	"bytes"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

// strayS is how long a message may wait for a segment that a log seems to give to another cell.
const strayS = 30

// Awaits reports whether a segment is one that an unfinished warning has lacked
// since moments ago. It changes nothing. A log that names no cells is sorted by it.
func (c *Cell) Awaits(t float64, p *Segment) bool {
	m := c.find(key{p.Kind, p.MessageID, p.Serial})
	if m == nil || !m.unfinished() || t-m.lastAt > strayS || m.current.has(p.Number) || m.current.conflicts(p) {
		return false
	}
	joined := m.current.with(p)
	return !joined.whole() || joined.isOneCut(m.run == p.Number)
}

// Carries reports whether phones would read a kind of warning from the cell, by its latest SIB1.
func (c *Cell) Carries(k Kind) bool { return c.info.lists(k) && c.info.sib1.ShutOut == "" }

// admits makes way for a new segment of a log that may have changed cells in silence,
// and reports whether to take it. What looks like a mixture is believed if it comes again, in order.
func (c *Cell) admits(m *message, p *Segment) bool {
	joined := m.current.with(p)
	if !joined.whole() || joined.isOneCut(m.run == len(joined)) {
		return true
	}
	before, isCopy := m.doubted, c.now > m.lastAt && c.now-m.lastAt < c.copyS(m.kind)
	if m.doubted = joined.join().digest(); m.doubted == before && m.run == len(joined) && !isCopy {
		return true
	}
	m.current = m.opening(p)
	return m.current == nil || !p.Last
}

// isOneCut reports whether the pieces of a whole message look like those of one
// cell. Cells cut a warning differently, and a mixture seldom has the size that its pages need.
func (a assembly) isOneCut(cameInOrder bool) bool {
	data, last := a.join().data, len(a)-1
	size := cbs.Size(data)
	if last == 0 || size == 0 {
		return last == 0 || cameInOrder
	}
	even := !slices.ContainsFunc(a[:last], func(s slot) bool { return len(s.Data) != len(a[0].Data) })
	padded := even && len(a[last].Data) == len(a[0].Data) && len(bytes.TrimRight(data, "\x00")) <= size
	return len(data) == size && (even || cameInOrder) || len(data) > size && padded
}
