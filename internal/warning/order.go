package warning

import "fmt"

// turns follows the order of a cell's CMAS segments.
type turns struct {
	count int // of segments, less their copies in one SI window
	last  *message
}

// A turn is the latest segment of one message.
type turn struct {
	count, number int
	isLast        bool
	at            Moment
}

// judgeTurn looks for a message that goes on from where it was after another's segment.
// Lost segments can look the same, so there must have been no chance of any.
func (c *Cell) judgeTurn(at Moment, m *message, p *Segment) {
	was, between := m.turn, c.turns.last
	if m.kind != CMAS || between == m && was.number == p.Number {
		return
	}
	c.turns = turns{c.turns.count + 1, m}
	m.turn = turn{c.turns.count, p.Number, p.Last, at}
	if was.count == 0 || between == m || p.Number != was.number+1 || m.accused[interleaved] ||
		at.Combined || was.at.Combined || between.turn.at.Combined || !c.heardAllSince(was, between.turn, at) {
		return
	}
	c.suspect(m, interleaved, fmt.Sprintf("had a segment of warning %d (serial 0x%04X) between its segments %d and %d, "+
		"though one CMAS message must be sent whole before the next", between.id, between.serial, was.number, p.Number))
}

func (c *Cell) heardAllSince(was, between turn, at Moment) bool {
	switch {
	case c.watch.onAir():
		return c.watch.anyDoubt < was.at.T && !c.skipped(at.T)
	case at.Cell != Known:
		return false
	case at.T == was.at.T: // with no times, one loss must not be enough to explain it
		return !between.isLast
	}
	// Every SI period must be accounted for.
	return c.info.lists(CMAS) && at.T-was.at.T < (float64(c.turns.count-was.count)+0.5)*c.periodS(CMAS)
}
