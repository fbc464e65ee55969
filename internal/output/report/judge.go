package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/atlas"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

// freshS is how lately before its first segment a cell must have been seen without a warning, for its start to count as seen.
const freshS = 30

// A warning is one message, with a row for each chosen cell.
type warning struct {
	*coverage.Message
	number int
	usual  *event.Warning
	first  *coverage.Sighting
	onAir  []coverage.Span
	alert  *sent.Alert // may be nil
	// matches holds each text and area that was broadcast, measured against the alert.
	matches map[*event.Warning]*sent.Match
	// area is where the warning was meant for: as broadcast, or else as sent.
	area atlas.Region
	rows []*row
}

func (s *study) judge(m *coverage.Message, alert *sent.Alert) *warning {
	w := &warning{Message: m, number: s.warnings + 1, usual: m.Usual(), first: m.First(), onAir: m.OnAir(), alert: alert, matches: map[*event.Warning]*sent.Match{}}
	if w.area = atlas.RegionOf(w.usual.Areas); w.area == nil && alert != nil {
		w.area = atlas.RegionOf(w.match(w.usual).Areas)
	}
	title := console.Title(w.usual)
	hasty := s.reached-w.first.At.S < settledS
	if hasty {
		s.hasty++
	}
	for _, d := range s.model.Deliveries(m) {
		if hasty && d.Outcome == coverage.NotCarried {
			d.Outcome, d.Doubt = coverage.NotListening, coverage.Brief
		}
		if s.shows(d.Cell) {
			r := w.rowOf(d, cmp.Or(s.sensors[d.Cell.Sensor], new(sensor)))
			r.Title, r.Repeat, w.rows = title, s.isRepeat(alert, r), append(w.rows, r)
		}
	}
	slices.SortStableFunc(w.rows, func(a, b *row) int { return compareCells(a.delivery.Cell, b.delivery.Cell) })
	return w
}

// A carriage is one cell's broadcast of an alert, under any serial number.
type carriage struct {
	alert          *sent.Alert
	cell           *coverage.Cell
	sib, messageID int
}

// isRepeat takes the rows in the order of time, and reports whether the cell has carried the alert before.
func (s *study) isRepeat(alert *sent.Alert, r *row) bool {
	const maxCarriages = 200_000
	key := carriage{alert, r.delivery.Cell, r.SIB, r.MessageID}
	if r.AfterSentS == nil || s.carried[key] {
		return r.AfterSentS != nil
	}
	if len(s.carried) < maxCarriages {
		s.carried[key] = true
	}
	return false
}

// compareCells orders cells by network, with the unknown last.
func compareCells(a, b *coverage.Cell) int {
	return cmp.Or(cmp.Compare(cmp.Or(a.PLMN(), "?"), cmp.Or(b.PLMN(), "?")), cmp.Compare(a.Sensor, b.Sensor), cmp.Compare(a.FreqHz, b.FreqHz), a.PCI-b.PCI)
}

func (w *warning) match(content *event.Warning) *sent.Match {
	if w.matches[content] == nil {
		w.matches[content] = w.alert.Compare(content)
	}
	return w.matches[content]
}

func (w *warning) rowOf(d coverage.Delivery, from *sensor) *row {
	c := d.Cell
	r := &row{
		Warning: w.number, MessageID: w.MessageID, Serial: w.first.Serial, SIB: coverage.SIBOn(c.RAT, w.first.SIB),
		CellName: c.Name(), Origin: c.Origin, Outcome: d.Outcome, Doubt: d.Doubt, HeardShare: coverage.Rounded(d.Share), delivery: d,
	}
	for _, plmn := range c.PLMNs {
		r.Operators = append(r.Operators, cmp.Or(operator.Name(plmn), plmn))
	}
	if r.Position = d.Position; r.Position == nil && !from.moved {
		r.Position = from.position
	}
	if w.alert != nil {
		r.CapID = w.alert.ID
	}
	during := w.onAir
	if d.Sighting != nil {
		during = d.Sighting.Airings()
		w.addSighting(r, d.Sighting, from)
	}
	for _, span := range during {
		for _, h := range c.Hearings(span) {
			if r.Inferred = r.Inferred || h.Inferred && d.Outcome == coverage.NotCarried; from.moved && h.Position != nil && d.Outcome != coverage.NotListening {
				r.track = append(r.track, *h.Position)
			}
		}
	}
	if r.Position != nil {
		r.track = append(r.track, *r.Position)
	}
	w.addDistance(r)
	return r
}

func (w *warning) addSighting(r *row, seen *coverage.Sighting, from *sensor) {
	r.Serial, r.SIB, r.Text = seen.Serial, seen.SIB, seen.Part
	for _, f := range seen.Findings {
		r.Findings = append(r.Findings, f.Rule)
	}
	if !seen.Whole() {
		return
	}
	r.Time, r.T, r.Text, r.Count, r.PeriodS = wallTime(seen.At), &seen.T, seen.Content.Text, seen.Count, seen.PeriodS
	r.StartSeen = new(seen.Absent != nil && seen.Began-*seen.Absent <= freshS)
	if after, known := seen.Since(w.first); known {
		r.AfterFirstS = new(coverage.Rounded(after))
	}
	if w.alert == nil {
		return
	}
	m := w.match(seen.Content)
	if r.TextMatches, r.AreaMatches = m.TextMatches, m.AreaMatches; r.Time.IsZero() {
		return
	}
	after := seen.At.S - coverage.Seconds(w.alert.Sent)
	r.AfterSentS, from.earlyS = new(coverage.Rounded(after)), max(from.earlyS, -after)
	if *r.StartSeen && after >= 0 {
		uncertainty := seen.At.S - *seen.Absent
		if w.alert.Sent.Nanosecond() == 0 {
			uncertainty++ // CAP gives whole seconds
		}
		r.UncertaintyS = new(coverage.Rounded(min(uncertainty, after)))
	}
}

// addDistance gives how far outside the area a cell was heard: at the farthest if it
// carried the warning, and otherwise at the nearest, where it had the least excuse.
func (w *warning) addDistance(r *row) {
	if w.area == nil || len(r.track) == 0 {
		return
	}
	distances := make([]float64, len(r.track))
	for i, p := range r.track {
		distances[i] = math.Round(w.area.OutsideM(p))
	}
	if r.OutsideM = new(slices.Min(distances)); r.delivery.Sighting != nil {
		r.OutsideM = new(slices.Max(distances))
	}
}
