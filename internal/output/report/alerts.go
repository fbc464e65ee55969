package report

import (
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/atlas"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// dueS is the time after its sending in which an alert is looked for, to say whether anybody was listening.
const dueS = 60

// wallTime returns the time of a moment, or zero if it is not by the wall clock.
func wallTime(at coverage.Moment) time.Time {
	if at.Clock != 0 {
		return time.Time{}
	}
	return coverage.Time(at.S).Truncate(time.Millisecond)
}

// alertOf returns the alert that a message was made from, or nil, and notes that it was heard.
func (s *study) alertOf(m *coverage.Message) *sent.Alert {
	if len(s.sent.Alerts) == 0 {
		return nil
	}
	texts := []*event.Warning{m.Usual()}
	for i, wording := range m.Wordings() {
		if i > 0 {
			texts = append(texts, wording.Warning)
		}
	}
	var first *sent.Alert
	for _, w := range texts {
		if alert := s.sent.Find(w, wallTime(m.First().At)); alert != nil {
			for _, same := range s.sent.Copies(alert) {
				s.heard[same] = true
			}
			if first == nil {
				first = alert
			}
		}
	}
	return first
}

// joinByAlert finds each message's alert, and joins those that networks made of one
// alert in different words. Apart, each network would be accused of missing the other's.
func (s *study) joinByAlert() map[*coverage.Message]*sent.Alert {
	alerts, made := map[*coverage.Message]*sent.Alert{}, map[*sent.Alert][]*coverage.Message{}
	for _, m := range slices.Clone(s.model.Messages()) {
		alert := s.alertOf(m)
		if alert != nil && !slices.ContainsFunc(made[alert], func(earlier *coverage.Message) bool { return s.model.Join(earlier, m) }) {
			alerts[m], made[alert] = alert, append(made[alert], m)
		}
	}
	// An ETWS primary notification has no text, but its secondary's identifier and serial number.
	type broadcast struct {
		cell       *coverage.Cell
		id, serial int
	}
	secondaries := map[broadcast][]*coverage.Message{}
	for _, m := range s.model.Messages() {
		for _, seen := range m.Sightings {
			if key := (broadcast{seen.Cell, m.MessageID, seen.Serial}); alerts[m] != nil && seen.Whole() && seen.Content.Text != nil {
				secondaries[key] = append(secondaries[key], m)
			}
		}
	}
	for _, m := range s.model.Messages() {
		for _, seen := range m.Sightings {
			for _, secondary := range secondaries[broadcast{seen.Cell, m.MessageID, seen.Serial}] {
				if apart, known := secondary.First().Since(seen); known && max(apart, -apart) <= dueS && seen.Content.Text == nil {
					alerts[m] = alerts[secondary]
				}
			}
		}
	}
	return alerts
}

// unheard returns the chosen alerts that no cell carried: those that should have been broadcast, and the rest.
func (s *study) unheard() (missed []*neverHeard, excused []*sent.Alert) {
	cells := s.model.Cells()
	for _, a := range s.sent.Alerts {
		switch {
		case s.heard[a] || !s.during(a.Sent):
		case a.Excuse != "":
			excused = append(excused, a)
		default:
			missed = append(missed, neverHeardOf(a, cells))
		}
	}
	return missed, excused
}

func neverHeardOf(a *sent.Alert, cells []*coverage.Cell) *neverHeard {
	n := &neverHeard{CapID: a.ID, Sender: a.Sender, Sent: a.Sent.UTC(), Text: a.Likeliest().Text}
	var areas []event.Area
	for _, info := range a.Infos {
		areas = append(areas, info.Areas...)
	}
	region, due := atlas.RegionOf(areas), coverage.Span{From: coverage.Seconds(a.Sent), To: coverage.Seconds(a.Sent) + dueS}
	for _, c := range cells {
		for _, h := range c.Hearings(due) {
			if n.Listening = true; region == nil || h.Position == nil {
				n.OutsideM = nil
				return n
			}
			if m := math.Round(region.OutsideM(*h.Position)); n.OutsideM == nil || m < *n.OutsideM {
				n.OutsideM = &m
			}
		}
	}
	return n
}
