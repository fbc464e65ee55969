package warning

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
)

// maxSegments is the most segments that a warning may have.
const maxSegments = 64

// A Segment is one piece of a warning. A primary notification is segment 0 and
// the last of its own, with the two octets of its warning type for Data.
type Segment struct {
	Kind              Kind
	MessageID, Serial int
	Number            int // under 64
	Last              bool
	Data              []byte
	DCS               *int
	// Area is nil if absent, which differs from empty.
	Area []byte
	// Security is a primary notification's security information, or nil.
	Security []byte
}

// equal compares two pieces of one number. A coding scheme that only one has is no change of content.
func (p *Segment) equal(q *Segment) bool {
	sameDCS := p.DCS == nil || q.DCS == nil || *p.DCS == *q.DCS
	return p.Last == q.Last && sameDCS && bytes.Equal(p.Data, q.Data) && bytes.Equal(p.Area, q.Area)
}

func (p *Segment) octets() int { return len(p.Data) + len(p.Area) }

// An assembly collects the pieces of one content, by segment number. Its last slot is never empty.
type assembly []slot

type slot struct {
	*Segment
	firstAt, lastAt float64
}

func (a assembly) has(number int) bool { return number < len(a) && a[number].Segment != nil }

func (a assembly) holds(p *Segment) bool { return a.has(p.Number) && a[p.Number].equal(p) }

func (a assembly) hasLast() bool { return len(a) > 0 && a[len(a)-1].Last }

// conflicts reports whether p cannot belong with the pieces held.
func (a assembly) conflicts(p *Segment) bool {
	if a.has(p.Number) {
		return !a.holds(p)
	}
	return p.Number >= len(a) && a.hasLast() || p.Number < len(a) && p.Last
}

func (a *assembly) add(p *Segment, now float64) {
	for len(*a) <= p.Number {
		*a = append(*a, slot{})
	}
	(*a)[p.Number] = slot{p, now, now}
}

func (a assembly) whole() bool {
	return a.hasLast() && !slices.ContainsFunc(a, func(s slot) bool { return s.Segment == nil })
}

// isOpening reports whether the pieces held run from the first with no hole, and stop short of the last.
func (a assembly) isOpening() bool {
	return len(a) > 0 && !slices.ContainsFunc(a, func(s slot) bool { return s.Segment == nil || s.Last })
}

// missing lists the segments known to be missing. Unless the last was heard, there is at least one more.
func (a assembly) missing() (numbers []int) {
	for n := range a {
		if !a.has(n) {
			numbers = append(numbers, n)
		}
	}
	if !a.hasLast() && len(a) < maxSegments {
		numbers = append(numbers, len(a))
	}
	return numbers
}

// pieces yields the pieces held, in order.
func (a assembly) pieces(yield func(*Segment) bool) {
	for _, s := range a {
		if s.Segment != nil && !yield(s.Segment) {
			return
		}
	}
}

// within reports whether b holds every piece of a.
func (a assembly) within(b assembly) bool {
	return !slices.ContainsFunc(a, func(s slot) bool { return s.Segment != nil && !b.holds(s.Segment) })
}

func (a assembly) octets() (n int) {
	for p := range a.pieces {
		n += p.octets()
	}
	return n
}

// A content is a warning's pieces joined.
type content struct {
	data, area []byte
	dcs        *int // from the first piece that has one
}

type digest [sha256.Size]byte

func (c content) digest() digest {
	return sha256.Sum256(fmt.Appendf(nil, "%x %x %d", c.data, c.area, c.scheme()))
}

// with returns a copy that also holds p.
func (a assembly) with(p *Segment) assembly {
	a = slices.Clone(a)
	a.add(p, 0)
	return a
}

// join returns what reads from the start, up to the first missing piece.
func (a assembly) join() (c content) {
	for n := 0; a.has(n); n++ {
		c.data, c.area = append(c.data, a[n].Data...), append(c.area, a[n].Area...)
		if c.dcs == nil {
			c.dcs = a[n].DCS
		}
	}
	return c
}
