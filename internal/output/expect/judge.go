package expect

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// auditS is how long after a warning a finding about it may still come:
	// two of the longest paging cycles (256 frames, TS 36.331 PCCH-Config), and a margin.
	auditS = 2*2.56 + 1
	// maxListed bounds how many other warnings, or findings, a verdict spells out.
	maxListed = 8
)

// A Judge follows a run's events and tells which expectations they met. It is a sink.
type Judge struct {
	results  []*result
	done     func()
	decided  bool    // done was called
	now      float64 // the latest event's T
	findings int
	listed   []string // the first findings
	// unnamed holds the warnings and findings that came before their cell's SIB1.
	unnamed []candidate
}

// NewJudge returns a Judge of the expectations. If done is not nil, it is
// called once all that was asked for has come and, where no findings are
// wanted, the audit has had its time. Later events then count for nothing.
func NewJudge(expectations []Expectation, done func()) *Judge {
	j := &Judge{done: done}
	for _, x := range expectations {
		j.results = append(j.results, &result{Expectation: x})
	}
	return j
}

// Write takes the next event.
func (j *Judge) Write(e event.Event) (err error) {
	if j.decided {
		return nil
	}
	j.now = max(j.now, e.Head().T)
	switch e := e.(type) {
	case *event.SIB1, *event.Paging, *event.Warning, *event.Finding:
		err = j.take(e)
	case *event.WarningEnded:
		j.repeats(e, "true")
	case *event.WarningOngoing:
		j.repeats((*event.WarningEnded)(e), "false")
	case *event.WarningResumed:
		j.repeats(&event.WarningEnded{Header: e.Header, SIB: e.SIB, MessageID: e.MessageID, Serial: e.Serial}, "")
	}
	if j.done != nil && j.settled() {
		j.decided = true
		j.done()
	}
	return err
}

// Close does nothing: Verdict and WriteJUnit give the outcome.
func (j *Judge) Close() error { return nil }

// take judges an event which shows that a cell could be read.
func (j *Judge) take(e event.Event) error {
	f, err := fieldsOf(e)
	if err != nil {
		return err
	}
	if e.Kind() == "finding" {
		if j.findings++; j.findings <= maxListed {
			j.listed = append(j.listed, describe(e))
		}
	}
	for _, r := range j.results {
		r.take(e, f)
	}
	if e.Kind() == "sib1" {
		j.name(cellOf(e.Head()), f)
	} else if e.Kind() != "paging" && f["plmns"] == nil && len(j.unnamed) < maxCandidates {
		j.unnamed = append(j.unnamed, candidate{event: e, cell: cellOf(e.Head()), fields: f})
	}
	return nil
}

// name gives a cell's identity to its events that lacked it.
func (j *Judge) name(of cell, sib1 fields) {
	j.unnamed = slices.DeleteFunc(j.unnamed, func(c candidate) bool {
		if c.cell != of {
			return false
		}
		for _, field := range []string{"plmns", "tac", "cell_id"} {
			c.fields[field] = sib1[field]
		}
		for _, r := range j.results {
			r.retake(c.event, c.fields)
		}
		return true
	})
}

// repeats notes a warning's totals and whether it has ended, or with no word on that, that they no longer hold.
func (j *Judge) repeats(e *event.WarningEnded, ended string) {
	totals := fields{"count": nil, "period_s": nil, "ended": nil}
	if ended != "" {
		totals["count"], totals["ended"] = []string{strconv.Itoa(e.Count)}, []string{ended}
	}
	if e.PeriodS > 0 {
		totals["period_s"] = []string{strconv.FormatFloat(e.PeriodS, 'f', -1, 64)}
	}
	for _, r := range j.results {
		r.update(e, totals)
	}
}

// settled reports whether all is met, with nothing left to wait for. Only the
// end of the run shows that no warning came, or no finding where nothing else is asked.
func (j *Judge) settled() bool {
	last, audit := -1.0, false
	for _, r := range j.results {
		match := r.match()
		switch {
		case r.none && (r.kind == "warning" || match != nil), !r.none && match == nil:
			return false
		case r.none:
			audit = true
		default:
			last = max(last, match.event.Head().T)
		}
	}
	return last >= 0 && (!audit || j.now >= last+auditS)
}

// failure returns what came in place of what r asked for, or nothing if r is met.
func (j *Judge) failure(r *result) []string {
	switch match := r.match(); {
	case r.none && match != nil:
		return withRest(r.matched(), r.candidatesSeen)
	case match != nil:
		return nil
	case !r.anyCell:
		return []string{"no cell could be read"}
	case r.none && !r.itsCell:
		return []string{"no such cell could be read"}
	case r.none:
		return nil
	case r.seen == 0 && r.kind == "warning":
		return append([]string{"no warning came"}, withRest(j.listed, j.findings)...)
	case r.seen == 0:
		return []string{"no finding came"}
	}
	return r.shortfall()
}

// Verdict returns nil if every expectation is met, or else says what came instead.
func (j *Judge) Verdict() error {
	var unmet []error
	for _, r := range j.results {
		if came := j.failure(r); len(came) > 0 {
			unmet = append(unmet, fmt.Errorf("--expect %s was not met:\n  %s", r.source, strings.Join(came, "\n  ")))
		}
	}
	return errors.Join(unmet...)
}

func withRest(listed []string, total int) []string {
	if listed = listed[:min(len(listed), maxListed)]; total > len(listed) {
		return append(slices.Clip(listed), fmt.Sprintf("and %d more", total-len(listed)))
	}
	return listed
}

func describe(e event.Event) string {
	h := e.Head()
	place := fmt.Sprintf("at %.3f s", h.T)
	if h.PCI != nil {
		place += fmt.Sprintf(" on PCI %d", *h.PCI)
	}
	if f, ok := e.(*event.Finding); ok {
		return fmt.Sprintf("finding %s %s: %s", f.Rule, place, f.Detail)
	}
	w := e.(*event.Warning)
	return fmt.Sprintf("warning %d, serial %d, in SIB%d %s", w.MessageID, w.Serial, w.SIB, place)
}
