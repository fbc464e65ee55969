package coverage

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// An Outcome is what a cell, or an operator, did about a message.
type Outcome string

// The outcomes. Only NotCarried accuses a network.
const (
	Carried      Outcome = "carried"
	Partial      Outcome = "partial"       // some of its segments were received
	NotCarried   Outcome = "not-carried"   // the cell was being read meanwhile, and did not send it
	NotListening Outcome = "not-listening" // nothing can be said
)

// A Doubt is why nothing can be said of a cell.
type Doubt string

// The doubts.
const (
	Absent     Doubt = "absent"     // it was not being followed
	Unreadable Doubt = "unreadable" // it was followed, but no SIB1 is on record for that time
	Unclear    Doubt = "unclear"    // it scheduled the SIB, which could not be read, or was visited too seldom
	Brief      Doubt = "brief"      // it was read for too little of the time
	SameText   Doubt = "same-text"  // it sent that text at about that time, under the serial number of another message
)

// What it takes to say that a cell did not carry a message. Networks start
// and stop at their own times, so a glimpse of a cell proves nothing.
const (
	// It must have been read for this share of the time that the message was on the air,
	enoughShare = 0.5
	// or for this long, which is more than a working network lags behind another.
	enoughS = 300
	// A message that ended sooner counts as on the air for this long, so that a slower cell has its chance.
	shortestAiringS = 2
	// harmlessGapS is over the longest period of SIB1, 160 ms (TS 38.331 5.2.1). No cell is read more closely.
	harmlessGapS = 0.2
	// Of a message never received whole, only the watch in which it came is known. A cell must be read for this share of that.
	enoughOfAWatch = 0.9
)

// A Delivery is one cell's part in one message.
type Delivery struct {
	Cell    *Cell
	Outcome Outcome
	Doubt   Doubt // if the outcome is NotListening
	// Sighting is set if the outcome is Carried or Partial.
	Sighting *Sighting
	// Share is the part of the message's time on the air for which a receiver was on the cell.
	Share float64
	// Position is where the cell was heard then, if that is known.
	Position *event.Point
}

// An airTime is when a cell must have been read, to be judged.
type airTime struct {
	kind     kind
	sure     []Span // the message is known to have been on the air
	allowed  []Span // the same, with shortestAiringS
	longestS float64
	whole    bool
	// due is set for a short message that was seen to begin. A cell that was read only before it may just have been slower.
	due *Span
}

func (m *Message) airTime() airTime {
	first := m.First()
	t := airTime{kind: m.kind, whole: first.Whole()}
	for _, s := range m.Sightings {
		airings := s.Airings()
		if !t.whole {
			airings = s.lastWatch()
		}
		t.sure = append(t.sure, airings...)
		for _, a := range airings {
			if s.Ended {
				a.To = max(a.To, min(a.From+shortestAiringS, s.endedAt))
			}
			t.allowed = append(t.allowed, a)
		}
	}
	t.sure, t.allowed = Union(t.sure, 0), Union(t.allowed, 0)
	for _, s := range t.sure {
		t.longestS = max(t.longestS, s.Length())
	}
	if first.Absent != nil && t.longestS < shortestAiringS {
		t.due = &Span{first.At.Clock, first.Began + enoughShare*shortestAiringS, first.Began + enoughS}
	}
	return t
}

// lastWatch returns the unbroken time for which the cell had been read when a part was given up.
func (s *Sighting) lastWatch() []Span {
	read, _ := s.Cell.watches(Span{s.At.Clock, s.At.S - sameSerialWithinS, s.At.S})
	spans := Union(read.spans(0), harmlessGapS)
	return spans[max(0, len(spans)-1):]
}

func (t timeline) spans(widenedBy float64) []Span {
	spans := make([]Span, len(t))
	for i, w := range t {
		spans[i] = w.widened(widenedBy)
	}
	return spans
}

// judge says what can be concluded if a cell was not seen to carry the message.
func (t airTime) judge(c *Cell) Delivery {
	d := Delivery{Cell: c, Outcome: NotListening, Doubt: Absent}
	var usable timeline
	var totalS, onCellS float64
	for _, span := range t.allowed {
		totalS += span.Length()
		read, followed := c.watches(span.widened(harmlessGapS))
		if followed && d.Doubt == Absent {
			d.Doubt = Unreadable
		}
		for _, w := range read {
			d.Doubt, d.Position = Unclear, cmp.Or(d.Position, w.position)
			if span.Length() > 0 {
				onCellS += w.share * overlap([]Span{w.Span}, []Span{span})
			} else {
				d.Share = max(d.Share, w.share)
			}
			if !w.unread.has(t.kind) && w.gapS <= max(t.longestS, harmlessGapS) {
				usable = append(usable, w)
			}
		}
	}
	if totalS > 0 {
		d.Share = min(onCellS/totalS, 1)
	}
	if len(usable) == 0 {
		return d
	}
	heard := Union(usable.spans(harmlessGapS), 0)
	heardS := overlap(heard, t.allowed)
	enough := heardS >= enoughShare*totalS || heardS >= enoughS
	if !t.whole {
		enough = heardS >= enoughOfAWatch*totalS
	}
	if d.Doubt = Brief; enough && meet(heard, t.sure) && t.hadItsChance(c) {
		d.Outcome, d.Doubt = NotCarried, ""
	}
	return d
}

func (t airTime) hadItsChance(c *Cell) bool {
	if t.due == nil {
		return true
	}
	read, _ := c.watches(*t.due)
	return len(read) > 0
}

// sentAlike reports whether a cell sent what a message says, under another message's serial number: while it was
// on the air, or nearer to its start than to the other's. One network may give a repeat a new number, and another not.
func (m *Message) sentAlike(c *Cell, onAir []Span) bool {
	began := m.First().At
	for _, s := range c.sightings {
		if s.reference.id != m.MessageID || !slices.Contains(m.clues, s.clues()[1]) || !m.repeats(s.message) {
			continue
		}
		airings, ownBegan := s.Airings(), s.message.First().At
		nearer := func(a Span) bool {
			return a.Clock == began.Clock && math.Abs(a.From-began.S) < min(a.From-ownBegan.S, alikeWithinS)
		}
		if meet(airings, onAir) || slices.ContainsFunc(airings, nearer) {
			return true
		}
	}
	return false
}

// repeats reports whether two messages were sent with one text and area.
func (m *Message) repeats(other *Message) bool {
	for content := range m.contents {
		if other.contents[content] != nil {
			return true
		}
	}
	return false
}

// overlap returns the seconds that two lists of spans share. Those within a list do not overlap.
func overlap(as, bs []Span) (seconds float64) {
	for _, a := range as {
		for _, b := range bs {
			if a.Clock == b.Clock {
				seconds += max(0, min(a.To, b.To)-max(a.From, b.From))
			}
		}
	}
	return seconds
}

func meet(as, bs []Span) bool {
	return slices.ContainsFunc(as, func(a Span) bool {
		return slices.ContainsFunc(bs, func(b Span) bool { return a.Clock == b.Clock && a.From <= b.To && b.From <= a.To })
	})
}

// Deliveries returns each sighting of a message, and then the part of each other cell.
func (m *Model) Deliveries(message *Message) []Delivery {
	t := message.airTime()
	all := make([]Delivery, 0, max(m.cells, len(message.Sightings)))
	for _, s := range message.Sightings {
		d := Delivery{Cell: s.Cell, Outcome: Carried, Sighting: s, Share: t.judge(s.Cell).Share, Position: s.Position}
		if !s.Whole() {
			d.Outcome = Partial
		}
		all = append(all, d)
	}
	for _, s := range m.order {
		for _, c := range s.cells {
			twinCarried := func(other *Cell) bool { return c.twinOf(other) && message.byCell[other] != nil }
			if message.byCell[c] != nil || c.FreqHz != 0 && slices.ContainsFunc(s.byPCI[c.PCI], twinCarried) {
				continue
			}
			d := t.judge(c)
			if d.Outcome == NotCarried && message.sentAlike(c, t.sure) {
				d.Outcome, d.Doubt = NotListening, SameText
			}
			all = append(all, d)
		}
	}
	return all
}

// An Operator sums up one network's deliveries of a message. A shared cell counts for each of its networks.
type Operator struct {
	PLMN string
	// Outcome is the first of Carried, Partial, NotCarried and NotListening that any of its cells has.
	Outcome    Outcome
	Share      float64 // that of its best heard cell
	Deliveries []Delivery
}

// Count returns how many of the operator's deliveries have an outcome.
func (o Operator) Count(outcome Outcome) (n int) {
	for _, d := range o.Deliveries {
		if d.Outcome == outcome {
			n++
		}
	}
	return n
}

// Operators groups deliveries by network, in the order of their identities.
func Operators(deliveries []Delivery) []Operator {
	byPLMN := map[string][]Delivery{}
	for _, d := range deliveries {
		for _, plmn := range d.Cell.PLMNs {
			byPLMN[plmn] = append(byPLMN[plmn], d)
		}
	}
	operators := make([]Operator, 0, len(byPLMN))
	for _, plmn := range slices.Sorted(maps.Keys(byPLMN)) {
		o := Operator{PLMN: plmn, Deliveries: byPLMN[plmn]}
		for _, d := range o.Deliveries {
			o.Share = max(o.Share, d.Share)
		}
		for _, outcome := range [...]Outcome{NotListening, NotCarried, Partial, Carried} {
			if o.Count(outcome) > 0 {
				o.Outcome = outcome
			}
		}
		operators = append(operators, o)
	}
	return operators
}
