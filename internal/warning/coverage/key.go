package coverage

import (
	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
)

// A CellKey names a cell as one input hears it. Within a run, keys can be
// compared with ==. Across runs, and to be safe, use Same.
type CellKey struct {
	Sensor, Input string
	RAT           string
	Carrier       int
	FreqHz        float64
	PCI           int // -1 where unknown
}

// KeyOf returns the cell that an event concerns.
func KeyOf(h *event.Header) CellKey {
	k := CellKey{h.Sensor, h.Input, h.RAT, h.Carrier, h.FreqHz, -1}
	if h.PCI != nil {
		k.PCI = *h.PCI
	}
	return k
}

// SignalKey returns one of the cells that a status lists.
func SignalKey(status *event.Status, c event.CellSignal) CellKey {
	return CellKey{status.Sensor, status.Input, c.RAT, c.Carrier, c.FreqHz, c.PCI}
}

// Name returns k in the form that events use.
func (k CellKey) Name() event.CellName {
	n := event.CellName{RAT: k.RAT, FreqHz: k.FreqHz, Carrier: k.Carrier, Input: k.Input, Sensor: k.Sensor}
	if k.PCI >= 0 {
		n.PCI = &k.PCI
	}
	return n
}

// Same is the one rule for "the same cell". It compares frequencies where it
// can, since carriers are numbered anew in each run.
func (k CellKey) Same(other CellKey) bool {
	switch {
	case k.Sensor != other.Sensor || k.Input != other.Input || k.RAT != other.RAT || k.PCI != other.PCI:
		return false
	case k.FreqHz == 0 && other.FreqHz == 0 || k.PCI < 0:
		return k.Carrier == other.Carrier
	}
	return band.SameCarrier(k.FreqHz, other.FreqHz)
}
