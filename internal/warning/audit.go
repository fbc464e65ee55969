package warning

import (
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// A rule is something that a network must not do.
type rule int

const (
	notPaged rule = iota
	pagingGaps
	notScheduled
	unreachable
	emptySegment
	dcsMissing
	dcsMisplaced
	interleaved
	contentChanged
	badContent
	badArea
	incomplete
	ruleCount
)

// rules gives each rule's name, its clause, and its clause for CMAS where that differs.
var rules = [ruleCount]struct{ name, clause, cmasClause string }{
	notPaged:       {"not-paged", "TS 36.331 5.2.1.4", "TS 36.331 5.2.1.5"},
	pagingGaps:     {"paging-gaps", "TS 36.331 5.3.2.2, TS 36.304 7.1", ""},
	notScheduled:   {"not-scheduled", "TS 36.331 5.2.2.4", ""},
	unreachable:    {"unreachable", "TS 36.304 5.3.1", ""},
	emptySegment:   {"empty-segment", "TS 36.331 6.3.1", ""},
	dcsMissing:     {"dcs-missing", "TS 36.331 6.3.1", ""},
	dcsMisplaced:   {"dcs-misplaced", "TS 36.331 6.3.1", ""},
	interleaved:    {"interleaved", "TS 36.331 5.2.1.5", ""},
	contentChanged: {"content-changed", "TS 36.331 5.2.1.4, TS 23.041 9.4.1.2.1", "TS 36.331 5.2.1.5, TS 23.041 9.4.1.2.1"},
	badContent:     {"bad-content", "TS 23.041 9.4.2.2.5", ""},
	badArea:        {"bad-area", "ATIS-0700041 5.2.3", ""},
	incomplete:     {"incomplete", "TS 36.331 5.2.2.18", "TS 36.331 5.2.2.19"},
}

const (
	// No other SIB1 can hide between two that lie within its 80 ms period (TS 36.331 5.2.1.2).
	sib1PeriodS = 0.08 + slackS
	// loggedSIB1S takes its place in a modem's log, which has SIB1 only when it was needed.
	loggedSIB1S = 30
)

// audit is what the rules remember of a message.
type audit struct {
	accused [ruleCount]bool
	// startedAfter is a time at which the message was surely not yet on the air, or never.
	startedAfter float64
	pagingJudged bool
	// unlisted says that it has come since a SIB1 that did not list it.
	unlisted bool
	// shutOut says that it has come while the public could not camp on the cell.
	shutOut bool
	turn    turn
}

// finding returns nil if the warning was already accused under this rule, in whichever SIB.
// The predicate completes a sentence whose subject is the warning.
func (c *Cell) finding(m *message, r rule, predicate string) *event.Finding {
	for _, other := range c.messages {
		if other.id == m.id && other.serial == m.serial && other.accused[r] {
			m.accused[r] = true
			return nil
		}
	}
	m.accused[r] = true
	f := &event.Finding{
		Header: c.header(), Rule: rules[r].name, Clause: rules[r].clause, SIB: m.sib, MessageID: new(m.id), Serial: new(m.serial),
		Detail: fmt.Sprintf("Warning %d (serial 0x%04X, SIB%d) %s.", m.id, m.serial, m.sib, predicate),
	}
	if m.sib == sibCMAS && rules[r].cmasClause != "" {
		f.Clause = rules[r].cmasClause
	}
	return f
}

func (c *Cell) accuse(m *message, r rule, predicate string) {
	if f := c.finding(m, r, predicate); f != nil {
		c.emit(f)
	}
}

// judgeSegments checks the form of the segments held. It waits until the warning has been shown.
func (c *Cell) judgeSegments(m *message) {
	c.judgeReach(m)
	if m.sib == sibPrimary {
		return
	}
	for p := range m.current.pieces {
		if len(p.Data) == 0 || p.Area != nil && len(p.Area) == 0 {
			c.accuse(m, emptySegment, fmt.Sprintf("has a text or area field of zero length in segment %d, which some phones cannot handle", p.Number))
		}
		if p.Number == 0 && p.DCS == nil {
			c.accuse(m, dcsMissing, "has no dataCodingScheme in segment 0, where it is mandatory, so phones must guess the alphabet")
		}
		if p.Number > 0 && p.DCS != nil {
			c.accuse(m, dcsMisplaced, fmt.Sprintf("has a dataCodingScheme in segment %d, though only segment 0 may carry one", p.Number))
		}
	}
}

// adjoins reports whether a SIB1 or a segment at one moment shows what held at another time.
func adjoins(at Moment, t float64) bool {
	if at.SFN < 0 {
		return at.T-t <= loggedSIB1S
	}
	return at.T-t <= sib1PeriodS
}

// judgeCell holds a segment against the SIB1 before it.
func (c *Cell) judgeCell(at Moment, m *message) {
	s := &c.info
	if s.sib1 == nil || !adjoins(at, s.sib1At.T) {
		return
	}
	m.unlisted = m.unlisted || !s.lists(m.sib) && !at.Combined && !s.sib1At.Combined
	if m.shutOut = m.shutOut || !warnsPublic(s.sib1); m.live {
		c.judgeReach(m)
	}
}

// judgeSchedule holds the segments received since the SIB1 before against the one at this moment.
func (c *Cell) judgeSchedule(at Moment, before *rrc.SIB1) {
	s := &c.info
	for _, m := range c.messages {
		if m.unlisted && !m.accused[notScheduled] && !s.lists(m.sib) && !at.Combined && adjoins(at, s.sib1At.T) {
			c.suspect(m, notScheduled, "was sent while SIB1 did not list its SIB in schedulingInfoList, so phones do not read it")
		}
		m.unlisted = false
		if before == nil && adjoins(at, m.lastAt) && !warnsPublic(s.sib1) {
			m.shutOut = true
			c.judgeReach(m)
		}
	}
}

func (c *Cell) judgeReach(m *message) {
	if m.shutOut && !m.accused[unreachable] {
		c.accuse(m, unreachable, "was sent from a cell that is barred or reserved for operator use in every PLMN, so ordinary phones do not camp there and never see it")
	}
}

// turns follows the order of a cell's CMAS segments.
type turns struct {
	count int // of segments, less their copies in one SI window
	last  *message
}

// A turn is the latest segment of one message.
type turn struct {
	count, number int
	at            Moment
}

// judgeTurn looks for a message that goes on from where it was after another's segment.
// Lost segments can look the same, so there must have been no chance of any.
func (c *Cell) judgeTurn(at Moment, m *message, p *piece) {
	was, between := m.turn, c.turns.last
	if m.sib != sibCMAS || between == m && was.number == p.Number {
		return
	}
	c.turns = turns{c.turns.count + 1, m}
	m.turn = turn{c.turns.count, p.Number, at}
	if was.count == 0 || between == m || p.Number != was.number+1 || m.accused[interleaved] ||
		at.Combined || was.at.Combined || between.turn.at.Combined || !c.heardAllSince(was, at) {
		return
	}
	c.suspect(m, interleaved, fmt.Sprintf("had a segment of warning %d (serial 0x%04X) between its segments %d and %d, "+
		"though one CMAS message must be sent whole before the next", between.id, between.serial, was.number, p.Number))
}

func (c *Cell) heardAllSince(was turn, at Moment) bool {
	switch {
	case c.watch.onAir():
		return c.watch.anyDoubt < was.at.T && !c.watch.skipped(at.T)
	case at.SFN >= 0: // a receiver's capture: every SI period must be accounted for
		return c.info.lists(sibCMAS) && at.T-was.at.T < (float64(c.turns.count-was.count)+0.5)*c.info.periodS(sibCMAS)
	}
	return true
}
