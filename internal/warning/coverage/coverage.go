// Package coverage sums a run's events up for its summary.
package coverage

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A run of any length keeps only the latest warnings and cells.
const (
	maxBroadcasts = 1000
	maxCells      = 1024
)

// A CellKey identifies a cell, which may be lost and found many times.
type CellKey struct {
	Sensor, Input string
	Carrier       int
	FreqHz        float64
	PCI           int // -1 where unknown
}

// KeyOf returns the cell that an event concerns.
func KeyOf(h *event.Header) CellKey {
	k := CellKey{h.Sensor, h.Input, h.Carrier, h.FreqHz, -1}
	if h.PCI != nil {
		k.PCI = *h.PCI
	}
	return k
}

// Name returns k in the form that events use.
func (k CellKey) Name() event.CellName {
	n := event.CellName{FreqHz: k.FreqHz, Carrier: k.Carrier, Input: k.Input, Sensor: k.Sensor}
	if k.PCI >= 0 {
		n.PCI = &k.PCI
	}
	return n
}

// A Tally takes events and gives their summary. Its zero value is ready.
type Tally struct {
	totals     event.Summary
	cells      []*cell
	broadcasts []*broadcast
}

// A span is a time from one T to another, which is +Inf while it lasts.
type span struct{ from, to float64 }

func (s span) meets(other span) bool { return s.from <= other.to && other.from <= s.to }

// maxWatches is how many of a cell's spans of being followed are kept.
const maxWatches = 64

type cell struct {
	key     CellKey
	watches []span
	read    bool // some system information was decoded
}

type broadcast struct {
	sib, id, serial int
	mcc             string
	carriages       []*carriage
}

type carriage struct {
	cell *cell
	span
	count   int
	periodS float64
}

// Add counts one event.
func (t *Tally) Add(e event.Event) {
	h := e.Head()
	switch e := e.(type) {
	case *event.Cell, *event.Paging:
		t.cell(h).follow(h.T)
	case *event.CellLost:
		c := t.cell(h)
		c.watches[len(c.watches)-1].to = h.T
	case *event.SIB1:
		c := t.cell(h)
		c.read = true
		c.follow(h.T)
	case *event.Access:
		t.cell(h).read = true
	case *event.Warning:
		t.totals.Warnings++
		b := t.broadcast(e.SIB, e.MessageID, e.Serial)
		b.mcc = cmp.Or(b.mcc, e.MCC)
		c := t.carriage(b, h)
		c.count, c.to = c.count+1, math.Inf(1)
	case *event.WarningEnded:
		t.setTotals(e, h.T)
	case *event.WarningOngoing:
		t.setTotals((*event.WarningEnded)(e), math.Inf(1))
	case *event.Finding:
		t.totals.Findings++
		if e.Rule == "incomplete" && e.MessageID != nil && e.Serial != nil {
			t.carriage(t.broadcast(e.SIB, *e.MessageID, *e.Serial), h)
		}
	}
}

func (t *Tally) setTotals(e *event.WarningEnded, to float64) {
	if b := t.find(e.SIB, e.MessageID, e.Serial); b != nil {
		c := t.carriage(b, &e.Header)
		c.count, c.periodS, c.to = e.Count, e.PeriodS, to
	}
}

func (t *Tally) cell(h *event.Header) *cell {
	key := KeyOf(h)
	if i := slices.IndexFunc(t.cells, func(c *cell) bool { return c.key == key }); i >= 0 {
		return t.cells[i]
	}
	c := &cell{key: key}
	c.follow(h.T)
	t.cells = appendLatest(t.cells, c, maxCells)
	t.totals.Cells++
	return c
}

func (c *cell) follow(from float64) {
	if n := len(c.watches); n == 0 || !math.IsInf(c.watches[n-1].to, 1) {
		c.watches = appendLatest(c.watches, span{from, math.Inf(1)}, maxWatches)
	}
}

func (t *Tally) find(sib, id, serial int) *broadcast {
	for _, b := range t.broadcasts {
		if b.sib == sib && b.id == id && b.serial == serial {
			return b
		}
	}
	return nil
}

func (t *Tally) broadcast(sib, id, serial int) *broadcast {
	b := t.find(sib, id, serial)
	if b == nil {
		if len(t.broadcasts) == maxBroadcasts {
			t.totals.BroadcastsOmitted++
		}
		b = &broadcast{sib: sib, id: id, serial: serial}
		t.broadcasts = appendLatest(t.broadcasts, b, maxBroadcasts)
	}
	return b
}

func (t *Tally) carriage(b *broadcast, h *event.Header) *carriage {
	on := t.cell(h)
	on.read = true
	if i := slices.IndexFunc(b.carriages, func(c *carriage) bool { return c.cell.key == on.key }); i >= 0 {
		return b.carriages[i]
	}
	c := &carriage{cell: on, span: span{h.T, math.Inf(1)}}
	b.carriages = appendLatest(b.carriages, c, maxCells)
	return c
}

// appendLatest appends v, and drops the oldest element if there would be more than limit.
func appendLatest[T any](s []T, v T, limit int) []T {
	return append(slices.Delete(s, 0, max(0, len(s)+1-limit)), v)
}

// Summary returns the totals that events show. The caller adds the header and the counts of blocks and samples.
func (t *Tally) Summary() *event.Summary {
	s := t.totals
	s.Broadcasts = make([]event.Broadcast, len(t.broadcasts))
	for i, b := range t.broadcasts {
		s.Broadcasts[i] = t.coverage(b)
	}
	return &s
}

// coverage leaves out the cells that were not being followed while the warning was on the air.
func (t *Tally) coverage(b *broadcast) event.Broadcast {
	out := event.Broadcast{SIB: b.sib, MessageID: b.id, Serial: b.serial, MCC: b.mcc, NotCarriedBy: []event.CellName{}}
	carried, onAir := map[CellKey]bool{}, span{math.Inf(1), math.Inf(-1)}
	for _, c := range b.carriages {
		out.CarriedBy = append(out.CarriedBy, event.Carriage{CellName: c.cell.key.Name(), Count: c.count, PeriodS: c.periodS, Ended: !math.IsInf(c.to, 1)})
		carried[c.cell.key] = true
		// Nothing is known of a warning after its cell is lost.
		onAir = span{min(onAir.from, c.from), max(onAir.to, min(c.to, c.cell.watches[len(c.cell.watches)-1].to))}
	}
	for _, c := range t.cells {
		switch {
		case carried[c.key] || !slices.ContainsFunc(c.watches, onAir.meets):
		case c.read:
			out.NotCarriedBy = append(out.NotCarriedBy, c.key.Name())
		default:
			out.Unread = append(out.Unread, c.key.Name())
		}
	}
	return out
}
