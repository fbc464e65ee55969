package expect

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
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
	heard    bool    // some cell's messages could be read
	warnings int
	findings int
	listed   []string // the first findings
}

type result struct {
	Expectation
	match  *event.Warning
	misses []miss // the nearest first
}

type miss struct {
	objections int
	sentence   string
}

// NewJudge returns a Judge of the expectations. If done is not nil, it is
// called once every warning asked for has come and, where no findings are
// wanted, the audit has had its time. Later events then count for nothing.
func NewJudge(expectations []Expectation, done func()) *Judge {
	j := &Judge{done: done}
	for _, x := range expectations {
		j.results = append(j.results, &result{Expectation: x})
	}
	return j
}

// Write takes the next event.
func (j *Judge) Write(e event.Event) error {
	if j.decided {
		return nil
	}
	j.now = max(j.now, e.Head().T)
	switch e := e.(type) {
	case *event.SIB1, *event.Paging:
		j.heard = true
	case *event.Warning:
		if err := j.warning(e); err != nil {
			return err
		}
	case *event.Finding:
		j.heard = true
		if j.findings++; j.findings <= maxListed {
			j.listed = append(j.listed, fmt.Sprintf("finding %s %s: %s", e.Rule, place(e), e.Detail))
		}
	}
	if j.done != nil && j.settled() {
		j.decided = true
		j.done()
	}
	return nil
}

// Close does nothing: Verdict and WriteJUnit give the outcome.
func (j *Judge) Close() error { return nil }

func (j *Judge) warning(w *event.Warning) error {
	fields, err := fieldsOf(w)
	if err != nil {
		return err
	}
	j.heard = true
	j.warnings++
	for _, r := range j.results {
		if r.source == noFindings || r.match != nil {
			continue
		}
		objections := r.objections(fields)
		if len(objections) == 0 {
			r.match = w
			continue
		}
		r.misses = append(r.misses, miss{len(objections), describe(w) + ": " + strings.Join(objections, "; ")})
		slices.SortStableFunc(r.misses, func(a, b miss) int { return cmp.Compare(a.objections, b.objections) })
		r.misses = r.misses[:min(len(r.misses), maxListed)]
	}
	return nil
}

// settled reports whether all is met, with nothing left to wait for. No
// findings alone never is: only the end of the run shows that none came.
func (j *Judge) settled() bool {
	var last *event.Warning
	audit := false
	for _, r := range j.results {
		switch {
		case r.source == noFindings:
			audit = true
		case r.match == nil:
			return false
		case last == nil || r.match.T > last.T:
			last = r.match
		}
	}
	return last != nil && (!audit || j.findings == 0 && j.now >= last.T+auditS)
}

// failure returns what came in place of what r asked for, or nothing if r is met.
func (j *Judge) failure(r *result) []string {
	switch {
	case r.match != nil:
		return nil
	case !j.heard:
		return []string{"no cell could be read"}
	case r.source == noFindings:
		return withRest(j.listed, j.findings)
	case j.warnings == 0:
		return append([]string{"no warning came"}, withRest(j.listed, j.findings)...)
	}
	var came []string
	for _, m := range r.misses {
		came = append(came, m.sentence)
	}
	return withRest(came, j.warnings)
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
	if total > len(listed) {
		return append(slices.Clip(listed), fmt.Sprintf("and %d more", total-len(listed)))
	}
	return listed
}

func describe(w *event.Warning) string {
	return fmt.Sprintf("warning %d, serial %d, in SIB%d %s", w.MessageID, w.Serial, w.SIB, place(w))
}

func place(e event.Event) string {
	h := e.Head()
	if h.PCI == nil {
		return fmt.Sprintf("at %.3f s", h.T)
	}
	return fmt.Sprintf("at %.3f s on PCI %d", h.T, *h.PCI)
}
