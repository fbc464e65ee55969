package report

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// MaxLast is the most warnings that are held at once. An older one is judged by what is known then.
const MaxLast = 5000

const (
	maxSensors  = 10_000
	maxFindings = 500 // that are kept; all are counted
	// margin is how long before and after the chosen time events can bear on it.
	margin = 24 * time.Hour
	// settledS is the age under which a warning that has to make room accuses nobody: a slower cell may yet send it.
	settledS = 600
)

// clockWrong is the topic of a hub's advice on a sensor's clock.
const clockWrong = "clock-wrong"

var limits = coverage.Limits{Messages: MaxLast, Bytes: 24 << 20, Sensors: maxSensors, Cells: 20_000, CellsPerSensor: 10_000, Stretches: 1 << 17}

// A study plays histories to the coverage model, and hands each warning to an output.
type study struct {
	filter  history.Filter
	sources sources
	sent    *sent.Set
	out     output
	err     error // of the output

	model   *coverage.Model
	sensors map[string]*sensor
	// period spans the chosen events that have a wall clock. From is past To while there is none.
	period   coverage.Span
	reached  float64 // the time of the latest event, until the histories end
	warnings int
	hasty    int // warnings that were judged before they had settled
	heard    map[*sent.Alert]bool
	carried  map[carriage]bool
	findings []finding // the latest
	rules    map[string]*ruleCount
}

// A sensor is what its events say of a station itself.
type sensor struct {
	position     *event.Point
	moved        bool
	unclocked    bool    // some input had no wall clock
	clockOffsetS float64 // the largest that a hub corrected
	earlyS       float64 // the longest that it heard a warning before the alert was sent
	storageFails int
}

type finding struct {
	*event.Finding
	cell *coverage.Cell
}

type ruleCount struct {
	Rule    string
	Clauses []string
	Count   int
}

func newStudy(opt Options, from sources, out output) *study {
	s := &study{
		filter: opt.Filter, sources: from, sent: cmp.Or(opt.Sent, &sent.Set{}), out: out, model: coverage.New(limits),
		sensors: map[string]*sensor{}, period: coverage.Span{From: math.Inf(1), To: math.Inf(-1)},
		heard: map[*sent.Alert]bool{}, carried: map[carriage]bool{}, rules: map[string]*ruleCount{},
	}
	s.model.Forget = func(m *coverage.Message) {
		if alert := s.alertOf(m); s.filter.Last == 0 && s.picks(m) {
			s.hand(m, alert, MaxLast)
		}
	}
	return s
}

func (s *study) run(ctx context.Context) error {
	var read history.Filter
	if !s.filter.Until.IsZero() {
		read.Until = s.filter.Until.Add(margin)
	}
	err := s.sources.each(read, func(r history.Record) error {
		s.take(r)
		return cmp.Or(ctx.Err(), s.err)
	})
	if err != nil {
		return err
	}
	s.model.EndRuns()
	s.reached = math.Inf(1)
	alerts := s.joinByAlert()
	messages := slices.DeleteFunc(slices.Clone(s.model.Messages()), func(m *coverage.Message) bool { return !s.picks(m) })
	slices.SortStableFunc(messages, func(a, b *coverage.Message) int { return cmp.Compare(a.First().At.S, b.First().At.S) })
	if s.filter.Last > 0 {
		messages = messages[max(0, len(messages)-s.filter.Last):]
	}
	for i, m := range messages {
		if s.hand(m, alerts[m], len(messages)-1-i); cmp.Or(ctx.Err(), s.err) != nil {
			break
		}
	}
	return cmp.Or(ctx.Err(), s.err)
}

func (s *study) take(r history.Record) {
	if _, heard := r.Event.(*event.Heard); heard && r.Time.Before(s.filter.Since.Add(-margin)) {
		return
	}
	s.reached = coverage.Seconds(r.Time)
	cell, head := s.model.Add(r.Event, r.Time), r.Event.Head()
	if !among(s.filter.Sensors, head.Sensor) {
		return
	}
	if !head.Time.IsZero() {
		at := coverage.Seconds(head.Time)
		s.period.From, s.period.To = min(s.period.From, at), max(s.period.To, at)
	}
	if !s.during(r.Time) {
		return
	}
	s.noteSensor(r.Event, cell != nil)
	if f, ok := r.Event.(*event.Finding); ok && cell != nil && s.shows(cell) && (len(s.filter.MessageIDs) == 0 || f.MessageID != nil && among(s.filter.MessageIDs, *f.MessageID)) {
		s.noteFinding(finding{f, cell})
	}
}

func (s *study) noteSensor(e event.Event, ofCell bool) {
	head := e.Head()
	advice, isAdvice := e.(*event.Advice)
	own := s.sensors[head.Sensor]
	if own == nil {
		if own = new(sensor); len(s.sensors) < maxSensors {
			s.sensors[head.Sensor] = own
		}
	}
	own.unclocked = own.unclocked || ofCell && head.Time.IsZero()
	if math.Abs(head.ClockOffsetS) > math.Abs(own.clockOffsetS) {
		own.clockOffsetS = head.ClockOffsetS
	}
	if isAdvice && advice.Topic == history.TopicFailed {
		own.storageFails++
	}
	if p := coverage.OriginOf(e).Position; p != nil {
		own.position, own.moved = p, own.moved || own.position != nil && *own.position != *p
	}
}

func (s *study) noteFinding(f finding) {
	const maxRules, maxClauses = 100, 4
	s.findings = append(s.findings[max(0, len(s.findings)+1-maxFindings):], f)
	if s.rules[f.Rule] == nil && len(s.rules) < maxRules {
		s.rules[f.Rule] = &ruleCount{Rule: f.Rule}
	}
	if r := s.rules[f.Rule]; r != nil {
		if r.Count++; len(r.Clauses) < maxClauses && !slices.Contains(r.Clauses, f.Clause) {
			r.Clauses = append(r.Clauses, f.Clause)
		}
	}
}

// among reports whether a filter's list, which may be empty, lets a value through.
func among[T comparable](list []T, value T) bool {
	return len(list) == 0 || slices.Contains(list, value)
}

func (s *study) during(t time.Time) bool {
	return !t.Before(s.filter.Since) && (s.filter.Until.IsZero() || t.Before(s.filter.Until))
}

func (s *study) shows(c *coverage.Cell) bool {
	return among(s.filter.Sensors, c.Sensor) && among(s.filter.PCIs, c.PCI)
}

func (s *study) picks(m *coverage.Message) bool {
	return among(s.filter.MessageIDs, m.MessageID) && slices.ContainsFunc(m.Sightings, func(seen *coverage.Sighting) bool { return s.during(coverage.Time(seen.At.S)) })
}

// chosenPeriod returns the part of the period that the filter picks, or false if there is none.
func (s *study) chosenPeriod() (coverage.Span, bool) {
	p := s.period
	if !s.filter.Since.IsZero() {
		p.From = max(p.From, coverage.Seconds(s.filter.Since))
	}
	if !s.filter.Until.IsZero() {
		p.To = min(p.To, coverage.Seconds(s.filter.Until))
	}
	return p, p.From <= p.To
}

func (s *study) hand(m *coverage.Message, alert *sent.Alert, toCome int) {
	if w := s.judge(m, alert); len(w.rows) > 0 && s.err == nil {
		s.warnings++
		s.err = s.out.warning(w, toCome)
	}
}
