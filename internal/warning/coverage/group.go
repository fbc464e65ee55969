package coverage

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// Which warnings are one message. Splitting one in two would accuse each
// operator of not carrying the other's, so a doubt is settled by joining.
const (
	// A serial number names one message for a day (TS 23.041 8.2), unless every cell was seen to end it.
	sameSerialWithinS = 24 * 3600
	// Each operator picks its own serial numbers, so the same text is one message too, for this long.
	sameTextWithinS = 3600
	// alikeWithinS is the same for texts that are only alike.
	alikeWithinS = 300

	// candidates is how many of the latest messages are kept under each clue.
	candidates = 8
	// maxContents is how many texts and areas one message may have, before another text is another message.
	maxContents = 64
	// sightingBytes is about what a sighting costs, beside its content.
	sightingBytes = 768
)

// A clue leads to messages of one identifier: by serial number, by text, or by neither.
type clue struct {
	reference
	text digest
}

const anySerial = -1

func (s *Sighting) clues() [3]clue {
	unnumbered := reference{s.reference.kind, s.reference.id, anySerial}
	return [...]clue{{reference: s.reference}, {unnumbered, s.text}, {reference: unnumbered}}
}

func (m *Model) takeWarning(e event.Event, c *Cell, at Moment) {
	known := func(sib, id, serial int) *Sighting { return c.sightings[reference{kindOf(sib), id, serial}] }
	switch e := e.(type) {
	case *event.Warning:
		m.sight(e, c, at)
	case *event.WarningEnded:
		if s := known(e.SIB, e.MessageID, e.Serial); s != nil && s.Whole() {
			s.total(e, at, true)
		}
	case *event.WarningOngoing:
		if s := known(e.SIB, e.MessageID, e.Serial); s != nil && s.Whole() {
			s.total((*event.WarningEnded)(e), at, false)
		}
	case *event.WarningResumed:
		if s := known(e.SIB, e.MessageID, e.Serial); s != nil && s.Whole() {
			m.resume(s, at)
		}
	case *event.Finding:
		if e.MessageID != nil && e.Serial != nil {
			m.finding(e, c, at)
		}
	}
}

func (m *Model) sight(w *event.Warning, c *Cell, at Moment) {
	s := &Sighting{
		Cell: c, SIB: w.SIB, Serial: w.Serial, Content: w, At: at, Began: at.S, T: w.T, SegmentT: w.SegmentT,
		AfterPagingS: w.AfterPagingS, Position: c.Position, Inside: w.Inside, Count: 1,
		reference: reference{kindOf(w.SIB), w.MessageID, w.Serial}, text: textDigest(w),
	}
	if len(w.SegmentT) > 0 {
		s.Began -= max(0, w.T-slices.Min(w.SegmentT))
	}
	if w.AbsentT != nil {
		s.Absent = new(min(s.Began, at.S-(w.T-*w.AbsentT)))
	}
	switch before := c.sightings[s.reference]; {
	case before == nil || !before.message.openAt(at.S):
	case !before.Whole():
		s.Findings = before.Findings
		before.message.Sightings = slices.DeleteFunc(before.message.Sightings, func(other *Sighting) bool { return other == before })
		m.bytes -= before.bytes
		s.air(s.Began, at)
		m.attach(before.message, s)
		return
	case sameWording(before.Content, w): // after a restart, or once more
		if before.Ended {
			before.Resumed++
		}
		before.counted = before.Count
		before.Count++
		before.air(s.Began, at)
		return
	default:
		before.settle()
	}
	s.air(s.Began, at)
	m.file(s)
}

// resume continues a sighting or, after a long silence, takes the warning for a new message.
func (m *Model) resume(s *Sighting, at Moment) {
	if s.message.openAt(at.S) {
		s.Resumed++
		s.air(at.S, at)
		return
	}
	again := &Sighting{
		Cell: s.Cell, SIB: s.SIB, Serial: s.Serial, Content: s.Content, At: at, Began: at.S, Position: s.Cell.Position,
		Count: 1, counted: -s.Count + s.counted, Resumed: 1, reference: s.reference, text: s.text,
	}
	again.air(at.S, at)
	m.file(again)
}

// finding files a finding with its sighting. One of a message that never came whole makes the sighting.
func (m *Model) finding(f *event.Finding, c *Cell, at Moment) {
	ref := reference{kindOf(f.SIB), *f.MessageID, *f.Serial}
	s := c.sightings[ref]
	if f.Rule == "incomplete" && (s == nil || s.Whole() && !s.message.openAt(at.S)) {
		s = &Sighting{Cell: c, SIB: f.SIB, Serial: ref.serial, Part: f.Text, At: at, Began: at.S, T: f.T, Position: c.Position, reference: ref}
		m.file(s)
	}
	if s == nil || !s.message.openAt(at.S) {
		c.early = append(c.early[max(0, len(c.early)+1-maxFindings):], f)
		return
	}
	m.blame(s, f)
}

// adopt gives a new sighting the findings that its segments drew before it was whole.
func (m *Model) adopt(s *Sighting) {
	s.Cell.early = slices.DeleteFunc(s.Cell.early, func(f *event.Finding) bool {
		own := s.reference == reference{kindOf(f.SIB), *f.MessageID, *f.Serial}
		if own {
			m.blame(s, f)
		}
		return own
	})
}

func (m *Model) blame(s *Sighting, f *event.Finding) {
	if len(s.Findings) < maxFindings && !slices.ContainsFunc(s.Findings, func(old *event.Finding) bool { return old.Rule == f.Rule }) {
		size := sightingBytes + len(f.Detail)
		s.Findings, s.bytes, m.bytes = append(s.Findings, f), s.bytes+size, m.bytes+size
	}
}

// file adds a sighting to the message that suits it best, or to a new one.
func (m *Model) file(s *Sighting) {
	defer m.adopt(s)
	var best *Message
	var bestFit fit
	var bestApart float64
	var tried, replaced []*Message
	for _, c := range s.clues() {
		for _, candidate := range m.index[c] {
			if slices.Contains(tried, candidate) {
				continue
			}
			tried = append(tried, candidate)
			apart := math.Abs(s.At.S - candidate.Sightings[0].At.S)
			switch f := candidate.fit(s); {
			case f == superseded:
				replaced = append(replaced, candidate)
			case f > bestFit || f == bestFit && f > unrelated && apart <= bestApart:
				best, bestFit, bestApart = candidate, f, apart
			}
		}
	}
	if best != nil {
		m.attach(best, s)
		return
	}
	m.lastID++
	best = &Message{ID: m.lastID, MessageID: s.reference.id, kind: s.reference.kind}
	m.messages = append(m.messages, best)
	m.attach(best, s)
	for _, old := range replaced {
		m.reclaim(old, s)
	}
}

// A fit says how surely a sighting belongs to a message.
type fit int

const (
	superseded fit = iota - 1 // its cell or network sent the message, and has now begun another
	unrelated
	possible // it is a part, and has the identifier
	similar  // the text is alike, or another network has the serial number
	sameText
	sameTextAndSerial
	sameBroadcast // its own network has the serial number
)

func (m *Message) fit(s *Sighting) fit {
	own, serials := m.byCell[s.Cell], m.serials[s.Cell.PLMN()]
	known := s.Cell.PLMN() != ""
	text := s.Whole() && slices.Contains(m.clues, s.clues()[1])
	numbered := slices.Contains(m.clues, s.clues()[0])
	if own != nil && (own.Serial != s.Serial || own.Ended) || known && len(serials) > 0 && !slices.Contains(serials, s.Serial) && !text {
		return superseded
	}
	apart := math.Abs(s.At.S - m.Sightings[0].At.S)
	switch {
	case !m.openAt(s.At.S) || len(m.contents) >= maxContents && !text:
	case slices.Contains(serials, s.Serial) && (known || !text):
		return sameBroadcast
	case text && numbered:
		return sameTextAndSerial
	case text && m.near(s.At.S):
		return sameText
	case numbered && apart <= sameTextWithinS:
		return similar
	case !s.Whole():
		return possible
	case known && apart <= alikeWithinS && (!m.First().Whole() || alike(s.Content.Text, m.First().Content.Text)):
		return similar
	}
	return unrelated
}

// near reports whether the message began, or was on the air, within sameTextWithinS of a time.
func (m *Message) near(at float64) bool {
	return slices.ContainsFunc(m.Sightings, func(s *Sighting) bool {
		last := max(s.At.S, s.endedAt)
		if airings := s.Airings(); len(airings) > 0 {
			last = max(last, airings[len(airings)-1].To)
		}
		return at >= s.At.S-sameTextWithinS && at <= last+sameTextWithinS
	})
}

// openAt reports whether the message may have been on the air at about a time.
func (m *Message) openAt(at float64) bool {
	return m.near(at) || slices.ContainsFunc(m.Sightings, func(s *Sighting) bool {
		return !s.Ended && math.Abs(at-s.At.S) <= sameSerialWithinS
	})
}

// reclaim moves to the new message of s what had joined an old one for want of it:
// a cell that missed the old message may be the first to be heard with the new.
func (m *Model) reclaim(old *Message, s *Sighting) {
	if !s.Whole() || !slices.Contains(old.clues, s.clues()[1]) {
		return
	}
	first, before := old.First(), old.byCell[s.Cell]
	for _, other := range slices.Clone(old.Sightings) {
		if other == first || other.text != s.text || other.Cell == s.Cell || s.message.byCell[other.Cell] != nil {
			continue
		}
		_, listened := other.Cell.watches(Span{first.At.Clock, first.At.S, first.At.S})
		late := math.Abs(other.At.S-s.At.S) < other.At.S-first.At.S && !listened && (before == nil || before.Serial != other.Serial)
		if other.text != first.text || late {
			m.detach(other)
			m.attach(s.message, other)
		}
	}
}

func (m *Model) attach(to *Message, s *Sighting) {
	if to.byCell == nil {
		to.byCell, to.contents, to.serials = map[*Cell]*Sighting{}, map[digest]*event.Warning{}, map[string][]int{}
	}
	if s.Cell.sightings == nil {
		s.Cell.sightings = map[reference]*Sighting{}
	}
	s.message, s.bytes = to, sightingBytes*(1+len(s.Findings))+8*len(s.SegmentT)
	if s.Whole() {
		content := contentDigest(s.Content)
		if to.contents[content] == nil {
			to.contents[content] = s.Content
			s.bytes += sizeOf(s.Content)
		}
		s.Content = to.contents[content]
	} else if s.Part != nil {
		s.bytes += len(*s.Part)
	}
	m.bytes += s.bytes
	to.Sightings, to.byCell[s.Cell], s.Cell.sightings[s.reference] = append(to.Sightings, s), s, s
	if plmn := s.Cell.PLMN(); !slices.Contains(to.serials[plmn], s.Serial) {
		to.serials[plmn] = append(to.serials[plmn], s.Serial)
	}
	for _, c := range s.clues() {
		if !slices.Contains(to.clues, c) {
			latest := m.index[c]
			to.clues, m.index[c] = append(to.clues, c), append(slices.Delete(latest, 0, max(0, len(latest)+1-candidates)), to)
		}
	}
}

// Join makes two messages one, for a caller who knows that they were made from one alert,
// and reports whether it did. They must have one identifier and kind of SIB, and no cell in common.
func (m *Model) Join(to, from *Message) bool {
	if to.MessageID != from.MessageID || to.kind != from.kind || slices.ContainsFunc(from.Sightings, func(s *Sighting) bool { return to.byCell[s.Cell] != nil }) {
		return false
	}
	m.unindex(from)
	for _, s := range from.Sightings {
		m.refile(to, s)
	}
	m.messages = slices.DeleteFunc(m.messages, func(other *Message) bool { return other == from })
	return true
}

// refile attaches a sighting that was filed before, and need not be its cell's latest.
func (m *Model) refile(to *Message, s *Sighting) {
	latest := s.Cell.sightings[s.reference]
	m.bytes -= s.bytes
	m.attach(to, s)
	s.Cell.sightings[s.reference] = latest
}

// detach files a message's other sightings anew, so that nothing of s is left in it.
func (m *Model) detach(s *Sighting) {
	from, all := s.message, s.message.Sightings
	m.unindex(from)
	*from = Message{ID: from.ID, MessageID: from.MessageID, kind: from.kind}
	for _, other := range all {
		if other != s {
			m.refile(from, other)
		}
	}
	m.bytes -= s.bytes
}

func (m *Model) unindex(message *Message) {
	for _, c := range message.clues {
		if m.index[c] = slices.DeleteFunc(m.index[c], func(other *Message) bool { return other == message }); len(m.index[c]) == 0 {
			delete(m.index, c)
		}
	}
}
