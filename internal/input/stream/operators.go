package stream

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// unnamedS is how long a cell's events wait for a SIB1 to name its operator. A cell
// that gives none may be of an operator that is wanted, so it is then reported.
const unnamedS = 2

// operators passes on only the events of some operators' cells, or with none named all events.
type operators struct {
	plmns   []string
	emit    func(event.Event)
	wanted  map[cellKey]bool
	waiting []waiting // oldest first
}

type cellKey struct{ carrier, pci int }

type waiting struct {
	event.Event
	cell  cellKey
	since float64
}

// Wanted reports whether a cell that names these PLMNs is of one that is asked for. With none, all are.
func Wanted(asked, named []string) bool {
	return len(asked) == 0 || slices.ContainsFunc(named, func(plmn string) bool { return slices.Contains(asked, plmn) })
}

func (o *operators) take(e event.Event, now float64) {
	h := e.Head()
	if len(o.plmns) == 0 || h.PCI == nil {
		o.emit(e)
		return
	}
	cell := cellKey{h.Carrier, *h.PCI}
	if sib1, ok := e.(*event.SIB1); ok {
		o.decide(cell, Wanted(o.plmns, sib1.PLMNs))
	}
	if wanted, known := o.wanted[cell]; !known {
		o.waiting = append(o.waiting, waiting{e, cell, now})
	} else if wanted {
		o.emit(e)
	}
}

func (o *operators) decide(cell cellKey, wanted bool) {
	if o.wanted == nil {
		o.wanted = map[cellKey]bool{}
	}
	o.wanted[cell] = wanted
	o.waiting = slices.DeleteFunc(o.waiting, func(w waiting) bool {
		if w.cell == cell && wanted {
			o.emit(w.Event)
		}
		return w.cell == cell
	})
}

// release gives up waiting for the SIB1s that are overdue.
func (o *operators) release(now float64) {
	for len(o.waiting) > 0 && now-o.waiting[0].since > unnamedS {
		o.decide(o.waiting[0].cell, true)
	}
}

func (o *operators) hides(c event.CellSignal) bool {
	return len(o.plmns) > 0 && !o.wanted[cellKey{c.Carrier, c.PCI}]
}
