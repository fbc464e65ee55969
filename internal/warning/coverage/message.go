package coverage

import (
	"cmp"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// maxAirings is how many of a cell's spells of sending one message are kept apart.
	maxAirings = 256
	// maxOnAir is more warnings than a cell has room to repeat. Past it, the oldest is taken to have ended unreported.
	maxOnAir = 32
	// maxFindings is how many findings a sighting keeps.
	maxFindings = 16
)

// A Message is one alert, however many cells send it and under whatever serial numbers.
type Message struct {
	ID        int // rises with each new message
	MessageID int
	// Sightings are in the order in which they were reported. There is at least one.
	Sightings []*Sighting

	kind     kind
	byCell   map[*Cell]*Sighting // each cell's latest
	contents map[digest]*event.Warning
	serials  map[string][]int // those of each network
	clues    []clue
}

// A reference is how a cell names a message.
type reference struct {
	kind       kind
	id, serial int
}

// A Sighting is one cell's broadcast of a message.
type Sighting struct {
	Cell   *Cell
	SIB    int
	Serial int
	// Content is the first warning, of any cell, with this text and area. It is nil if only a part was received.
	Content *event.Warning
	// Part is the text that could be read from a part.
	Part *string
	// At is when it was first whole, or when it was given up as incomplete.
	At Moment
	// Began is when its first segment was received, and Absent when the cell was last seen without it.
	Began  float64
	Absent *float64

	T            float64 // At, in the input
	SegmentT     []float64
	AfterPagingS *float64
	Position     *event.Point
	Inside       *bool
	Findings     []*event.Finding

	Count   int // times received whole
	PeriodS float64
	Ended   bool
	Resumed int // times that it came back after it had ended

	reference reference
	message   *Message
	text      digest // of the text without its white space
	airings   []Span
	run       *input // set while the last airing may still grow
	counted   int    // in earlier runs
	endedAt   float64
	bytes     int
}

// Whole reports whether the cell delivered all of the message.
func (s *Sighting) Whole() bool { return s.Content != nil }

// Sending reports whether the cell was still sending when its sensor last spoke.
func (s *Sighting) Sending() bool { return s.run != nil && !s.run.over && s.Cell.Followed() }

// Airings returns the times in which the cell is known to have been sending it.
func (s *Sighting) Airings() []Span {
	airings := slices.Clone(s.airings)
	if s.run != nil {
		last := &airings[len(airings)-1]
		last.To = max(last.To, s.Cell.lastRead(s.reference.kind))
	}
	return airings
}

// settle stops the last airing from growing.
func (s *Sighting) settle() {
	if s.run != nil {
		s.airings, s.run = s.Airings(), nil
	}
}

// air starts an airing, unless one is going on.
func (s *Sighting) air(from float64, at Moment) {
	if s.run != nil {
		return
	}
	if len(s.airings) == maxAirings {
		s.airings = slices.Delete(s.airings, 1, 2)
	}
	s.airings, s.run, s.Ended = append(s.airings, Span{at.Clock, from, at.S}), s.Cell.input, false
	c := s.Cell
	c.onAir = append(slices.DeleteFunc(c.onAir, func(other *Sighting) bool { return other.run == nil || other == s }), s)
	if len(c.onAir) > maxOnAir {
		c.onAir[0].settle()
	}
}

// total takes the totals of a warning's end, or of the end of the watch on it.
// An end is noticed long after the last repeat, so its own time says too much.
func (s *Sighting) total(e *event.WarningEnded, at Moment, ended bool) {
	s.Count, s.PeriodS = s.counted+e.Count, cmp.Or(e.PeriodS, s.PeriodS)
	if s.run == nil {
		return
	}
	last := &s.airings[len(s.airings)-1]
	switch {
	case e.LastT != nil:
		last.To = max(last.To, at.S-(e.T-*e.LastT))
	case ended:
		last.To = min(last.To+float64(max(e.Count-1, 0))*e.PeriodS, max(last.To, at.S))
	}
	if ended {
		s.run, s.Ended, s.endedAt = nil, true, at.S
	}
}

// Since returns the seconds by which s was whole after another, if one clock timed both.
func (s *Sighting) Since(other *Sighting) (seconds float64, known bool) {
	return s.At.S - other.At.S, s.At.Clock == other.At.Clock && s.Whole() && other.Whole()
}

// First returns the earliest whole sighting, or else the earliest.
func (m *Message) First() *Sighting {
	first := m.Sightings[0]
	for _, s := range m.Sightings[1:] {
		if s.Whole() && !first.Whole() || s.Whole() == first.Whole() && s.At.S < first.At.S {
			first = s
		}
	}
	return first
}

// OnAir returns the times in which some cell is known to have been sending the message.
func (m *Message) OnAir() []Span {
	var spans []Span
	for _, s := range m.Sightings {
		spans = append(spans, s.Airings()...)
	}
	return Union(spans, 0)
}

// A Wording is one of the texts under which a message was sent.
type Wording struct {
	Warning *event.Warning // the first that had it
	Cells   int
}

// Has reports whether a sighting has this wording.
func (w Wording) Has(s *Sighting) bool { return s.Whole() && sameWording(w.Warning, s.Content) }

// Wordings returns the message's texts, the commonest first. There is none if it was never received whole.
func (m *Message) Wordings() []Wording {
	var wordings []Wording
	places := map[*event.Warning]int{}
	for _, s := range m.Sightings {
		if !s.Whole() {
			continue
		}
		i, known := places[s.Content]
		if !known {
			if i = slices.IndexFunc(wordings, func(w Wording) bool { return w.Has(s) }); i < 0 {
				i, wordings = len(wordings), append(wordings, Wording{Warning: s.Content})
			}
			places[s.Content] = i
		}
		wordings[i].Cells++
	}
	slices.SortStableFunc(wordings, func(a, b Wording) int { return b.Cells - a.Cells })
	return wordings
}

// Usual returns the warning that most cells sent, or an outline if none was received whole.
func (m *Message) Usual() *event.Warning {
	if wordings := m.Wordings(); len(wordings) > 0 {
		return wordings[0].Warning
	}
	s := m.First()
	w := &event.Warning{SIB: s.SIB, MessageID: m.MessageID, Serial: s.Serial, Text: s.Part}
	if plmn := s.Cell.PLMN(); len(plmn) >= 3 {
		w.MCC = plmn[:3]
	}
	return w
}

// Cells returns how many cells carried the message, whole or in part.
func (m *Message) Cells() int { return len(m.byCell) }
