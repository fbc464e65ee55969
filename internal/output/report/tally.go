package report

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

// counts holds how often each outcome came.
type counts struct{ Carried, Partial, NotCarried, NotListening int }

func (c *counts) count(o coverage.Outcome) {
	switch o {
	case coverage.Carried:
		c.Carried++
	case coverage.Partial:
		c.Partial++
	case coverage.NotCarried:
		c.NotCarried++
	default:
		c.NotListening++
	}
}

// Total is the number of outcomes.
func (c counts) Total() int { return c.Carried + c.Partial + c.NotCarried + c.NotListening }

// delays holds seconds from the sending of an alert, or from the first cell.
type delays struct {
	timed   []float64
	bounded []float64 // where the start was not seen, which makes them upper bounds
}

func (d *delays) add(r *row, after *float64) {
	switch {
	case after == nil || r.Repeat:
	case *after < 0: // a clock is wrong
	case *r.StartSeen:
		d.timed = append(d.timed, *after)
	default:
		d.bounded = append(d.bounded, *after)
	}
}

// A spread gives the quantiles of some delays.
type spread struct {
	Count                      int
	Least, Median, Ninth, Most string // Ninth is the ninth decile
}

// Spread takes the upper bounds only if there is nothing else: a sensor's lateness is not the network's. It is nil for no delays.
func (d *delays) Spread() *spread {
	values, prefix := d.timed, ""
	if len(values) == 0 {
		values, prefix = d.bounded, "≤ "
	}
	if len(values) == 0 {
		return nil
	}
	slices.Sort(values)
	at := func(p float64) string { return prefix + duration(stat.Quantile(p, stat.Empirical, values, nil)) }
	return &spread{len(values), at(0), at(0.5), at(0.9), at(1)}
}

// An operatorTally counts one network's cells in a warning, or its warnings in a report.
type operatorTally struct {
	PLMN, Name string
	Outcome    coverage.Outcome // in a warning
	counts
	delays
	// outside counts the warnings that it did not carry while it was heard only outside their areas.
	outside int
}

func newOperatorTally(plmn string) *operatorTally {
	return &operatorTally{PLMN: plmn, Name: operator.Name(plmn)}
}

// Label gives the name and the identity.
func (o *operatorTally) Label() string { return operator.Label(o.PLMN) }

// operatorsOf sums up a warning's rows by network.
func operatorsOf(w *warning) (tallies []*operatorTally) {
	deliveries, rows := make([]coverage.Delivery, len(w.rows)), make(map[coverage.Delivery]*row, len(w.rows))
	for i, r := range w.rows {
		deliveries[i], rows[r.delivery] = r.delivery, r
	}
	for _, o := range coverage.Operators(deliveries) {
		t := newOperatorTally(o.PLMN)
		t.Outcome = o.Outcome
		var outside int
		for _, d := range o.Deliveries {
			r := rows[d]
			if t.count(d.Outcome); w.alert != nil && w.first.At.Clock == 0 {
				t.add(r, r.AfterSentS)
			} else {
				t.add(r, r.AfterFirstS)
			}
			if d.Outcome == coverage.NotCarried && r.OutsideM != nil && *r.OutsideM > 0 {
				outside++
			}
		}
		if o.Outcome == coverage.NotCarried && outside == t.NotCarried {
			t.outside = 1
		}
		tallies = append(tallies, t)
	}
	return tallies
}
