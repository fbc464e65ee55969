package warning

import (
	"cmp"
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A rule is something that a network must not do.
type rule int

const (
	notPaged rule = iota
	pagedLate
	nothingSent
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

var ruleNames = [ruleCount]string{
	notPaged: "not-paged", pagedLate: "paged-late", nothingSent: "nothing-sent",
	pagingGaps: "paging-gaps", notScheduled: "not-scheduled", unreachable: "unreachable",
	emptySegment: "empty-segment", dcsMissing: "dcs-missing", dcsMisplaced: "dcs-misplaced", interleaved: "interleaved",
	contentChanged: "content-changed", badContent: "bad-content", badArea: "bad-area", incomplete: "incomplete",
}

// clause returns where a rule stands for a kind of warning, or "" if it does not apply.
func (c *Clauses) clause(r rule, k Kind) string {
	return [ruleCount]string{
		notPaged: c.Notification[k], pagedLate: c.Notification[k], nothingSent: c.Notification[k],
		pagingGaps: c.Occasions, notScheduled: c.Schedule, unreachable: c.Camping,
		emptySegment: c.Fields, dcsMissing: c.Fields, dcsMisplaced: c.Fields, interleaved: c.Order,
		contentChanged: c.Notification[k] + ", TS 23.041 9.4.1.2.1", badContent: "TS 23.041 9.4.2.2.5",
		badArea: "ATIS-0700041 5.2.3", incomplete: c.Reassembly[k],
	}[r]
}

// loggedSIB1S is how long a SIB1 stands for its cell in a log, which has one only when the modem needed it.
const loggedSIB1S = 30

// audit is what the rules remember of a message.
type audit struct {
	accused [ruleCount]bool
	// startedAfter is a time at which the message was surely not yet on the air, or never.
	startedAfter float64
	pagingJudged bool
	// awaitsFlag says that it started without paging, and has neither had it since nor ended.
	awaitsFlag bool
	// unlisted says that it has come since a SIB1 that did not list it.
	unlisted bool
	// shutOut says why the public could not camp on the cell when it came, or is empty.
	shutOut string
	turn    turn
}

// finding returns nil if the warning was already accused under this rule, in whichever SIB.
// The predicate completes a sentence whose subject is the warning or, where nothing was sent, is the sentence.
func (c *Cell) finding(m *message, r rule, predicate string) *event.Finding {
	for _, other := range c.messages {
		if other.id == m.id && other.serial == m.serial && other.accused[r] {
			m.accused[r] = true
			return nil
		}
	}
	m.accused[r] = true
	clause, sib := c.std.Clauses.clause(r, m.kind), c.std.SIBs[m.kind]
	if clause == "" {
		return nil
	}
	f := &event.Finding{Header: c.header(), Origin: c.origin(), Rule: ruleNames[r], Clause: clause, SIB: sib, Detail: predicate}
	if r != nothingSent {
		f.MessageID, f.Serial = new(m.id), new(m.serial)
		f.Detail = fmt.Sprintf("Warning %d (serial 0x%04X, SIB%d) %s.", m.id, m.serial, sib, predicate)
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
	if m.kind == Primary {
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

// adjoins reports whether a SIB1 cannot have changed between a moment and an earlier time.
func (c *Cell) adjoins(at Moment, t float64) bool {
	return at.Cell != Doubtful && at.T-t <= c.std.SIB1PeriodS+slackS
}

// governs reports whether the SIB1 held says who could camp on the cell when a
// message came. One of the two came at this moment, and the other at t.
func (c *Cell) governs(m *message, at Moment, t float64) bool {
	if at.Cell != Known { // a modem leaves a cell that shuts it out, and need not log where it went
		return c.adjoins(at, t) && c.info.lists(m.kind)
	}
	// A modem that read the warning with this SIB1 found its SIB listed there.
	return c.adjoins(at, t) || !c.watch.onAir() && c.info.lists(m.kind) && at.T-t <= loggedSIB1S
}

// judgeCell holds a segment against the SIB1 before it.
func (c *Cell) judgeCell(at Moment, m *message) {
	s := &c.info
	if s.sib1 == nil {
		return
	}
	m.unlisted = m.unlisted || !s.lists(m.kind) && !at.Combined && !s.sib1At.Combined && c.adjoins(at, s.sib1At.T)
	if c.governs(m, at, s.sib1At.T) {
		m.shutOut = cmp.Or(m.shutOut, s.sib1.ShutOut)
	}
	if m.live {
		c.judgeReach(m)
	}
}

// judgeSchedule holds the segments received since the SIB1 before against the one at this moment.
func (c *Cell) judgeSchedule(at Moment, before *SIB1) {
	s := &c.info
	for _, m := range c.messages {
		if m.unlisted && !m.accused[notScheduled] && !s.lists(m.kind) && !at.Combined && c.adjoins(at, s.sib1At.T) {
			c.suspect(m, notScheduled, "was sent while SIB1 did not schedule its SIB, so phones do not read it")
		}
		m.unlisted = false
		if before == nil && s.sib1.ShutOut != "" && c.governs(m, at, m.lastAt) {
			m.shutOut = s.sib1.ShutOut
			c.judgeReach(m)
		}
	}
}

func (c *Cell) judgeReach(m *message) {
	if m.shutOut != "" && !m.accused[unreachable] {
		c.accuse(m, unreachable, "was sent from a cell that is "+m.shutOut+", so ordinary phones do not camp there and never see it")
	}
}
