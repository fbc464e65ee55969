package rat

import (
	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

// A Record is what is remembered of one cell: its warning layer, and the events
// that it has yet to pass on. Different records may be used side by side.
type Record struct {
	Header event.Header // names the cell
	Layer  *warning.Cell

	// The latest of these events, or nil.
	Cell   *event.Cell
	SIB1   *event.SIB1
	Access *event.Access

	// The receiver keeps the rest up to date.

	// Blocks counts those that decoded, and Failed those that were surely sent and did not.
	Blocks, Failed int
	// BelowHz and AboveHz are how far the cell's broadcast reaches from Header.FreqHz.
	BelowHz, AboveHz float64
	// SampledHz is where that frequency lies in the input as sampled, from its centre.
	SampledHz float64
	// Named lists the other carriers that its system information names, in Hz.
	Named []float64

	events   []event.Event
	t        float64
	followed bool
	// announced says that a cell event has gone out, and no cell-lost since.
	announced bool
}

// T returns the latest time given to At.
func (r *Record) T() float64 { return r.t }

// At returns t, or the latest time so far where going back for a cell's timing made t earlier.
func (r *Record) At(t float64) float64 {
	r.t = max(r.t, t)
	return r.t
}

// Add stamps an event with the cell's identity, and queues it.
func (r *Record) Add(e event.Event) {
	h := e.Head()
	h.RAT, h.PCI, h.Carrier, h.FreqHz = r.Header.RAT, r.Header.PCI, r.Header.Carrier, r.Header.FreqHz
	switch e := e.(type) {
	case *event.Cell:
		if r.announced && r.Cell.NeedsRate != 0 {
			r.Add(&event.CellLost{Header: event.Header{T: e.T}, Reason: "retuned"}) // so that it is known to fit now
		}
		if r.Cell = e; r.announced {
			return // it has only been handed from one tuning to the next
		}
		r.announced = true
	case *event.CellLost:
		r.announced = false
	case *event.SIB1:
		r.SIB1 = e
	case *event.Access:
		r.Access = e
	}
	r.events = append(r.events, e)
}

// Lose reports that the cell is no longer followed, as of t.
func (r *Record) Lose(t float64, reason string) {
	r.Release()
	r.Add(&event.CellLost{Header: event.Header{T: max(r.t, t)}, Reason: reason})
}

// Release notes that the cell is no longer followed, and reports nothing: another
// tuning may take it over. If none does, Memory.LoseReleased reports its loss.
func (r *Record) Release() {
	r.Layer.Lose(r.t)
	r.followed = false
}
