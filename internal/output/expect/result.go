package expect

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// maxCandidates bounds the events that one expectation follows to their end.
const maxCandidates = 1000

// A result is what the events so far mean for one expectation.
type result struct {
	Expectation
	anyCell, itsCell bool // could be read; the second meets the conditions on the cell
	seen             int  // events of its kind
	candidates       []*candidate
	candidatesSeen   int
	misses           []miss // of those that are no candidates, the nearest first
}

// A candidate meets the conditions that can be judged as it arrives.
type candidate struct {
	event  event.Event
	cell   cell
	fields fields
	meets  bool // those on its repeats too
}

type cell struct {
	input, rat   string
	carrier, pci int
}

func cellOf(h *event.Header) cell {
	return cell{h.Input, h.RAT, h.Carrier, *cmp.Or(h.PCI, new(-1))}
}

type miss struct {
	event      event.Event
	objections int
	sentence   string
}

func missOf(e event.Event, objections []string) miss {
	return miss{e, len(objections), strings.TrimSuffix(describe(e), ".") + ": " + strings.Join(objections, "; ")}
}

func (r *result) take(e event.Event, f fields) {
	r.anyCell, r.itsCell = true, r.itsCell || r.objections(f, ofCell) == nil
	if e.Kind() != r.kind {
		return
	}
	r.seen++
	r.sort(e, f)
}

// retake judges an event again, now that its cell's identity is among its fields.
func (r *result) retake(e event.Event, f fields) {
	if e.Kind() == r.kind && !slices.ContainsFunc(r.candidates, func(c *candidate) bool { return c.event == e }) {
		r.misses = slices.DeleteFunc(r.misses, func(m miss) bool { return m.event == e })
		r.sort(e, f)
	}
}

// sort makes an event a candidate or a miss.
func (r *result) sort(e event.Event, f fields) {
	if objections := r.objections(f, ofWarning); objections != nil {
		r.misses = append(r.misses, missOf(e, objections))
		slices.SortStableFunc(r.misses, func(a, b miss) int { return cmp.Compare(a.objections, b.objections) })
		r.misses = r.misses[:min(len(r.misses), maxListed)]
	} else if r.candidatesSeen++; len(r.candidates) < maxCandidates {
		r.candidates = append(r.candidates, &candidate{e, cellOf(e.Head()), maps.Clone(f), r.objections(f, ofRepeats) == nil})
	}
}

// update gives a warning's totals to its latest candidate.
func (r *result) update(of *event.WarningEnded, totals fields) {
	on := cellOf(of.Head())
	for _, c := range slices.Backward(r.candidates) {
		if w, ok := c.event.(*event.Warning); ok && c.cell == on && w.SIB == of.SIB && w.MessageID == of.MessageID && w.Serial == of.Serial {
			maps.Copy(c.fields, totals)
			c.meets = r.objections(c.fields, ofRepeats) == nil
			return
		}
	}
}

// match returns the first event that meets every condition, or nil.
func (r *result) match() *candidate {
	first := slices.IndexFunc(r.candidates, func(c *candidate) bool { return c.meets })
	if first < 0 || slices.ContainsFunc(r.conditions, func(c condition) bool { return c.scope == ofAll && !c.holds(strconv.Itoa(r.cells())) }) {
		return nil
	}
	return r.candidates[first]
}

// cells counts the cells on which some event meets every condition.
func (r *result) cells() int {
	cells := map[cell]bool{}
	for _, c := range r.candidates {
		if c.meets {
			cells[c.cell] = true
		}
	}
	return len(cells)
}

// matched describes the events that meet every condition.
func (r *result) matched() (sentences []string) {
	for _, c := range r.candidates {
		if c.meets {
			sentences = append(sentences, describe(c.event))
		}
	}
	return sentences
}

// shortfall says how the events that came fall short, the nearest first.
func (r *result) shortfall() []string {
	came := r.matched()
	for _, c := range r.candidates {
		if !c.meets {
			came = append(came, missOf(c.event, r.objections(c.fields, ofRepeats)).sentence)
		}
	}
	for _, m := range r.misses {
		came = append(came, m.sentence)
	}
	if came = withRest(came, r.seen); r.cells() > 0 {
		return append([]string{fmt.Sprintf("the number of cells with such a warning is %d", r.cells())}, came...)
	}
	return came
}
