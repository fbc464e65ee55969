package export

import (
	"iter"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// maxOrigins bounds the cells that are remembered.
const maxOrigins = 100_000

// origins says whose cell an event concerns where the event does not, as none of
// the first release's does. It follows the SIB1s, which the filter may leave out.
type origins struct {
	next   func() (history.Record, error, bool)
	stop   func()
	ahead  history.Record // read, but stored after the latest record that was asked about
	cells  map[string]map[coverage.CellKey]event.Origin
	stored int
}

func newOrigins(db *history.DB, f history.Filter) *origins {
	o := &origins{cells: map[string]map[coverage.CellKey]event.Origin{}}
	o.next, o.stop = iter.Pull2(db.Records(history.Filter{Kinds: []string{"cell", "sib1", "summary"}, Sensors: f.Sensors}))
	return o
}

// of takes records in the order of storing.
func (o *origins) of(r history.Record) (event.Origin, error) {
	own := coverage.OriginOf(r.Event)
	switch r.Event.(type) {
	case *event.Radio, *event.Advice, *event.Summary:
		return own, nil
	}
	if len(own.PLMNs) > 0 {
		return own, nil
	}
	for more := true; more && o.ahead.ID <= r.ID; {
		o.take(o.ahead.Event)
		var err error
		if o.ahead, err, more = o.next(); err != nil {
			return own, err
		}
	}
	head := r.Event.Head()
	known := o.cells[head.Sensor][coverage.KeyOf(head)]
	known.Position = own.Position
	return known, nil
}

// take forgets a cell when it is found anew or its run ends: its PCI may then be another's.
func (o *origins) take(e event.Event) {
	switch e := e.(type) {
	case *event.Cell:
		delete(o.cells[e.Sensor], coverage.KeyOf(e.Head()))
	case *event.Summary:
		delete(o.cells, e.Sensor)
	case *event.SIB1:
		key := coverage.KeyOf(e.Head())
		if _, known := o.cells[e.Sensor][key]; !known {
			o.stored++
		}
		if o.stored > maxOrigins {
			o.count()
		}
		if o.cells[e.Sensor] == nil {
			o.cells[e.Sensor] = map[coverage.CellKey]event.Origin{}
		}
		o.cells[e.Sensor][key] = coverage.OriginOf(e)
	}
}

// count brings stored up to date, and forgets all if there are still too many.
func (o *origins) count() {
	o.stored = 0
	for _, cells := range o.cells {
		o.stored += len(cells)
	}
	if o.stored > maxOrigins/2 {
		o.stored = 0
		clear(o.cells)
	}
}
