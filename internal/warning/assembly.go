package warning

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// A piece is a segment of a warning. A SIB10 is the only piece of its own, with the warning type for data.
type piece struct {
	rrc.Segment
	security []byte
}

func piecesOf(m rrc.BCCH) (pieces []*piece) {
	for _, p := range m.Primaries {
		data := binary.BigEndian.AppendUint16(nil, uint16(p.WarningType))
		pieces = append(pieces, &piece{rrc.Segment{SIB: sibPrimary, MessageID: p.MessageID, Serial: p.Serial, Last: true, Data: data}, p.Security})
	}
	for _, s := range m.Segments {
		pieces = append(pieces, &piece{Segment: s})
	}
	return pieces
}

// equal compares two pieces of one number. A coding scheme that only one has is no change of content.
func (p *piece) equal(q *piece) bool {
	sameDCS := p.DCS == nil || q.DCS == nil || *p.DCS == *q.DCS
	return p.Last == q.Last && sameDCS && bytes.Equal(p.Data, q.Data) && bytes.Equal(p.Area, q.Area)
}

func (p *piece) octets() int { return len(p.Data) + len(p.Area) }

// An assembly collects the pieces of one content, by segment number. Its last slot is never empty.
type assembly []slot

type slot struct {
	*piece
	firstAt, lastAt float64
}

func (a assembly) has(number int) bool { return number < len(a) && a[number].piece != nil }

func (a assembly) holds(p *piece) bool { return a.has(p.Number) && a[p.Number].equal(p) }

func (a assembly) hasLast() bool { return len(a) > 0 && a[len(a)-1].Last }

// conflicts reports whether p cannot belong with the pieces held.
func (a assembly) conflicts(p *piece) bool {
	if a.has(p.Number) {
		return !a.holds(p)
	}
	return p.Number >= len(a) && a.hasLast() || p.Number < len(a) && p.Last
}

func (a *assembly) add(p *piece, now float64) {
	for len(*a) <= p.Number {
		*a = append(*a, slot{})
	}
	(*a)[p.Number] = slot{p, now, now}
}

func (a assembly) whole() bool {
	return a.hasLast() && !slices.ContainsFunc(a, func(s slot) bool { return s.piece == nil })
}

// missing lists the segments known to be missing. Unless the last was heard, there is at least one more.
func (a assembly) missing() (numbers []int) {
	for n := range a {
		if !a.has(n) {
			numbers = append(numbers, n)
		}
	}
	if !a.hasLast() && len(a) < rrc.MaxSegments {
		numbers = append(numbers, len(a))
	}
	return numbers
}

// pieces yields the pieces held, in order.
func (a assembly) pieces(yield func(*piece) bool) {
	for _, s := range a {
		if s.piece != nil && !yield(s.piece) {
			return
		}
	}
}

// within reports whether b holds every piece of a.
func (a assembly) within(b assembly) bool {
	return !slices.ContainsFunc(a, func(s slot) bool { return s.piece != nil && !b.holds(s.piece) })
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
