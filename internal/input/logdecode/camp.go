package logdecode

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

// campS is how long a modem is taken to be within reach of a cell of which it has logged something.
const campS = 30

// A camp is the cells at one place of a log. With a PCI there is one. Without, as
// in QCSuper's logs, a modem reads one cell at a time, and only SIB1s tell them apart.
type camp struct {
	current *cell
	// others holds the cells that it has left, the latest first.
	others []*cell
}

// cellOf returns the cell to which a message belongs, and how sure that is.
func (r *run) cellOf(m rrclog.Message, o outline) (c *cell, sureness warning.Attribution, err error) {
	p := place{m.Channel.IsNR(), m.Carrier, m.PCI}
	k := r.camps[p]
	if c = k.current; c != nil && m.PCI < 0 {
		c = k.choose(m.T, o)
	}
	if c == nil {
		if c, err = r.newCell(p); err != nil {
			return nil, 0, err
		}
	}
	if left := k.current; left != nil && left != c {
		k.others = slices.Insert(slices.DeleteFunc(k.others, func(other *cell) bool { return other == c }), 0, left)
		left.Leave(r.t)
		r.emitFor(left, &event.CellLost{Header: event.Header{T: r.t}, Reason: "reselected"})
	}
	if o.id != (identity{}) {
		c.id = o.id
	}
	k.current = c
	switch r.camps[p] = k; {
	case len(k.others) > 0:
		sureness = warning.Doubtful
	case m.PCI < 0 && m.Modem:
		sureness = warning.Presumed
	}
	return c, sureness, nil
}

// choose returns nil for a cell that is new. The first that a SIB1 names takes over what came before it.
func (k camp) choose(t float64, o outline) *cell {
	if o.segment != nil {
		return k.sender(t, o.segment)
	}
	named := func(c *cell) bool { return c.id.plmn == o.id.plmn && c.id.cellID == o.id.cellID }
	if o.id == (identity{}) || k.current.id == (identity{}) || named(k.current) {
		return k.current
	}
	if i := slices.IndexFunc(k.others, named); i >= 0 {
		return k.others[i]
	}
	return nil
}

// sender returns the cell of a segment. The latest SIB1 may be that of a neighbour, which the modem only looked at.
func (k camp) sender(t float64, s *warning.Segment) *cell {
	carries := k.current.Carries(s.Kind)
	if carries && k.current.Awaits(t, s) {
		return k.current
	}
	for _, c := range k.others {
		if c.Awaits(t, s) && (!carries || !c.Carries(s.Kind) || sameScope(cbs.Serial(s.Serial), c.id, k.current.id)) {
			return c
		}
	}
	for _, c := range k.others {
		if !carries && c.Carries(s.Kind) && t-c.t <= campS {
			return c
		}
	}
	return k.current
}

// sameScope reports whether a serial number means one message in both cells (TS 23.041 9.4.1.2.1).
func sameScope(serial cbs.Serial, a, b identity) bool {
	return a.plmn == b.plmn && (serial.Scope() == "plmn" || serial.Scope() == "tracking-area" && a.tac == b.tac)
}
