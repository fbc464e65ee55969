package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// What one warning's section shows. The rest is counted.
const (
	maxSectionRows     = 60
	maxSectionTexts    = 4
	maxSectionFindings = 20
)

// A section is all that the document says of one warning.
type section struct {
	*entry
	Text, Language string
	NoText         string // stands in for it
	Facts          []fact
	Changes        []change
	Map            *chart
	// Operators is left out where it would only repeat the rows.
	Operators    []*operatorTally
	Zero         string // what delays are counted from
	Ticks        []mark
	Rows         []rowView
	MoreRows     int
	Findings     []findingView
	MoreFindings int
}

type fact struct {
	Term, Value string
	Bad         bool
}

// A change is a text that was broadcast, with what departs from the intended one marked.
type change struct {
	Heading string
	Pieces  []sent.Piece
}

type rowView struct {
	cellLabel
	Outcome          coverage.Outcome
	Notes            string
	Delay, DelayNote string
	Strip            strip
}

type findingView struct {
	cellLabel
	Rule, Detail, Clause, When string
	event                      *event.Finding
}

func viewOfFinding(f *event.Finding, c *coverage.Cell) findingView {
	return findingView{labelOf(c), f.Rule, f.Detail, f.Clause, moment(f.Time, f.T), f}
}

func sectionOf(w *warning, e *entry, operators []*operatorTally) *section {
	s := &section{entry: e, Language: w.usual.Language, Map: chartOf(w)}
	switch u := w.usual; {
	case u.Text != nil:
		s.Text = *u.Text + console.When(!w.first.Whole(), " […]")
	case !w.first.Whole():
		s.NoText = "Too little of it was received to read any text."
	case u.ETWS != nil:
		s.NoText = "A primary notification has no text. Phones show their own for its type: " + strings.ReplaceAll(u.ETWS.Type, "-", " and ") + "."
	case len(u.RefersTo) > 0:
		s.NoText = "Phones show nothing, and check their position again for " + console.Count(len(u.RefersTo), "earlier warning") + "."
	default:
		s.NoText = "It holds no text that can be read."
	}
	if slices.ContainsFunc(operators, func(o *operatorTally) bool { return o.Total() > 1 }) {
		s.Operators = operators
	}
	s.addFacts(w)
	s.addChanges(w)
	s.addRows(w)
	return s
}

func (s *section) add(term, value string, bad bool) {
	if value != "" {
		s.Facts = append(s.Facts, fact{term, value, bad})
	}
}

func (s *section) addFacts(w *warning) {
	u := w.usual
	if w.alert != nil {
		s.add("Alert", w.alert.ID+console.When(w.alert.Sender != "", ", from %s", w.alert.Sender), false)
		s.add("Sent", dated(w.alert.Sent), false)
	}
	s.add("First heard", s.When, false)
	var onAirS float64
	for _, span := range w.onAir {
		onAirS += span.Length()
	}
	s.add("On the air", console.When(onAirS > 0, "for at least %s", duration(onAirS)), false)
	s.add("Message", console.Join(", ", fmt.Sprintf("identifier %d in SIB%d, serial 0x%04X", w.MessageID, w.first.SIB, w.first.Serial),
		console.When(u.Language != "", "language %s", u.Language)), false)
	s.add("On phones", strings.Join(console.Phones(u), " "), false)
	area := cmp.Or(shapes(u.Areas), "none was broadcast")
	if !w.first.Whole() {
		return
	}
	if w.alert == nil {
		s.add("Area", area, false)
		return
	}
	m := w.match(u)
	if m.TextMatches != nil && *m.TextMatches {
		s.add("Text", "the same as the alert's "+m.Text.Field, false)
	}
	s.add("Area", console.Join("; ", area, areaChange(m)), m.Area != nil && !*m.AreaMatches)
}

// areaChange says how a broadcast's area compares with the alert's.
func areaChange(m *sent.Match) string {
	switch d := m.Area; {
	case m.AreaMatches == nil:
		return ""
	case d == nil:
		return "the alert has " + shapes(m.Areas)
	case *m.AreaMatches:
		return "the same as the alert's"
	default:
		return console.Join("; ",
			console.When(d.ShortM > sent.SameEdgeM, "leaves out %s of the alert's area, by up to %s", console.Percent(d.MissingShare), distance(d.ShortM)),
			console.When(d.BeyondM > sent.SameEdgeM, "adds %s to the alert's area, by up to %s", console.Percent(d.ExtraShare), distance(d.BeyondM)))
	}
}

// addChanges shows each text that differs from the alert's or, with no alert, from the usual one.
func (s *section) addChanges(w *warning) {
	for i, wording := range w.Wordings() {
		text := wording.Warning.Text
		if text == nil || w.usual.Text == nil || len(s.Changes) == maxSectionTexts {
			continue
		}
		from, source := *w.usual.Text, "the text above"
		if w.alert != nil {
			m := w.match(wording.Warning)
			from, source = m.Text.Text, "the alert's "+m.Text.Field
		}
		if (i > 0 || w.alert != nil) && from != "" && !sent.SameText(from, *text) {
			heading := fmt.Sprintf("How the text on %s differs from %s", console.Count(wording.Cells, "cell"), source)
			s.Changes = append(s.Changes, change{heading, sent.Diff(from, *text)})
		}
	}
}

// urgency ranks the rows for when not all can be shown.
func urgency(r *row) int {
	return slices.Index([]bool{r.Outcome == coverage.NotCarried, r.Outcome == coverage.Partial, isFalse(r.TextMatches) || len(r.Findings) > 0, r.Outcome == coverage.Carried, true}, true)
}

func isFalse(b *bool) bool { return b != nil && !*b }

func (s *section) addRows(w *warning) {
	rows := w.rows
	if len(rows) > maxSectionRows {
		rows = slices.SortedStableFunc(slices.Values(rows), func(a, b *row) int { return urgency(a) - urgency(b) })[:maxSectionRows]
	}
	s.MoreRows = len(w.rows) - len(rows)
	zero, shown := w.first.At.S, coverage.Span{Clock: w.first.At.Clock, From: w.first.Began, To: w.first.At.S}
	fromSent := w.alert != nil && shown.Clock == 0
	if s.Zero = "the first cell"; fromSent {
		zero, s.Zero = coverage.Seconds(w.alert.Sent), "sending"
	}
	for _, span := range append(slices.Clone(w.onAir), coverage.Span{Clock: shown.Clock, From: zero, To: zero}) {
		if span.Clock == shown.Clock {
			shown.From, shown.To = min(shown.From, span.From), max(shown.To, span.To)
		}
	}
	a := axisAround(shown)
	s.Ticks = a.ticks(5, zero, sinceLabel)
	for _, r := range rows {
		v := rowView{cellLabel: labelOf(r.delivery.Cell), Outcome: r.Outcome, Notes: unitsKept(w.notes(r))}
		v.Delay, v.DelayNote = delayWords(r, fromSent)
		v.Strip = strip{a.bars("read", readSpans(r.delivery.Cell, a.Span)), []mark{{Class: "zero", X: a.place(zero)}}}
		if seen := r.delivery.Sighting; seen != nil {
			v.Strip.Bars = append(v.Strip.Bars, a.bars("sending", seen.Airings())...)
		}
		s.Rows = append(s.Rows, v)
	}
	for _, r := range w.rows {
		if seen := r.delivery.Sighting; seen != nil {
			for _, f := range seen.Findings {
				if len(s.Findings) == maxSectionFindings {
					s.MoreFindings++
				} else {
					s.Findings = append(s.Findings, viewOfFinding(f, seen.Cell))
				}
			}
		}
	}
}

// unitsKept keeps a unit on its number's line.
func unitsKept(text string) string { return beforeUnit().ReplaceAllString(text, "$1\u00a0$2") }

var beforeUnit = units.Pattern(`(\d) (s|m|km)\b`)

func delayWords(r *row, fromSent bool) (delay, note string) {
	after := r.AfterFirstS
	if fromSent {
		after = r.AfterSentS
	}
	switch {
	case after == nil:
		return "", ""
	case *after < 0:
		return duration(*after), "a clock is wrong"
	case r.Repeat:
		return duration(*after), "a repeat"
	case *after == 0 && !fromSent:
		return "first", ""
	case !*r.StartSeen:
		return "≤ " + duration(*after), "start not seen"
	case fromSent:
		return duration(*after), "or up to " + duration(*r.UncertaintyS) + " less"
	}
	return duration(*after), ""
}

func (w *warning) notes(r *row) string {
	d, when := r.delivery, console.When
	var place string
	if r.OutsideM != nil {
		place = cmp.Or(when(*r.OutsideM > 0, "%s%s outside the area", when(len(r.track) > 1 && d.Sighting != nil, "heard up to "), distance(*r.OutsideM)), "inside the area")
	}
	switch found := d.Cell.Found(); {
	case d.Sighting == nil && found != nil && found.NoSIB1:
		return "it sends no SIB1, so it cannot warn"
	case d.Outcome == coverage.NotListening:
		return doubtWords[d.Doubt]
	case d.Outcome == coverage.NotCarried:
		return console.Join("; ", cmp.Or(when(r.Inferred, "inferred: see the limits"), when(d.Share > 0, "the cell was read %s of the time", console.Percent(d.Share))), place)
	case d.Outcome == coverage.Partial:
		return console.Join("; ", "never received whole", place)
	}
	content := d.Sighting.Content
	otherText := w.alert == nil && content.Text != nil && w.usual.Text != nil && !sent.SameText(*content.Text, *w.usual.Text)
	var otherArea string
	if w.alert != nil && isFalse(r.AreaMatches) && content != w.usual {
		otherArea = console.Join(", ", when(len(content.Areas) == 0, "no area"), when(len(content.Areas) > 0, "%s", areaChange(w.match(content))))
	}
	return console.Join("; ", when(isFalse(r.TextMatches) || otherText, "the text differs"), otherArea,
		when(r.Count > 1 || d.Sighting.Ended, "%s", console.Repetition(r.Count, r.PeriodS)), when(!d.Sighting.Ended, "its end was not seen"),
		when(d.Sighting.Resumed > 0, "resumed after it had ended"), when(r.Serial != w.first.Serial, "serial 0x%04X", r.Serial), place)
}
