package pilot

import (
	"reflect"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// overheard keeps the warnings that a search comes across, for they may never
// be sent again. Most are, so each is held until watching has had its chance
// to report it in the usual way, and none is reported twice.
type overheard struct {
	emit     func(event.Event)
	input    string
	held     []*event.Warning
	reported []*event.Warning // the latest, by either way
	early    []*event.Warning // reported from here, and not yet by watching
	cells    []*event.Cell    // watched
}

// remembered bounds each list.
const remembered = 256

func remember[T any](list []T, item T) []T {
	return append(list[max(0, len(list)+1-remembered):], item)
}

func sameCell(a, b *event.Header) bool { return *a.PCI == *b.PCI && sameCarrier(a.FreqHz, b.FreqHz) }

func sameAs(a *event.Warning) func(*event.Warning) bool {
	return func(b *event.Warning) bool {
		return sameCell(&a.Header, &b.Header) && a.SIB == b.SIB && a.MessageID == b.MessageID && a.Serial == b.Serial &&
			a.Data == b.Data && reflect.DeepEqual(a.ETWS, b.ETWS) && reflect.DeepEqual(a.Areas, b.Areas)
	}
}

func (o *overheard) hold(w *event.Warning) {
	if !slices.ContainsFunc(o.held, sameAs(w)) && !slices.ContainsFunc(o.reported, sameAs(w)) {
		o.held = remember(o.held, w)
	}
}

// isNews takes an event of the watched signal, and reports whether to pass it on.
func (o *overheard) isNews(e event.Event) bool {
	switch e := e.(type) {
	case *event.Cell:
		o.cells = remember(o.cells, e)
	case *event.Warning:
		if i := slices.IndexFunc(o.early, sameAs(e)); i >= 0 {
			o.early = slices.Delete(o.early, i, i+1)
			return false
		}
		o.held = slices.DeleteFunc(o.held, sameAs(e))
		o.reported = remember(o.reported, e)
	}
	return true
}

// release reports the warnings still held. A cell that is not watched is then
// reported lost, so that nobody holds later warnings against it.
func (o *overheard) release() {
	for i, w := range o.held {
		w.Input = o.input
		o.place(&w.Header)
		o.reported, o.early = remember(o.reported, w), remember(o.early, w)
		o.emit(w)
		watched := slices.ContainsFunc(o.cells, func(c *event.Cell) bool { return sameCell(&c.Header, &w.Header) })
		more := slices.ContainsFunc(o.held[i+1:], func(next *event.Warning) bool { return sameCell(&next.Header, &w.Header) })
		if !watched && !more {
			o.emit(&event.CellLost{Header: w.Header, Reason: "retuned"})
		}
	}
	o.held = nil
}

// place gives h the number and frequency of a watched carrier, or else a number that none has.
func (o *overheard) place(h *event.Header) {
	h.Carrier = 0
	for _, c := range o.cells {
		if sameCarrier(c.FreqHz, h.FreqHz) {
			h.Carrier, h.FreqHz = c.Carrier, c.FreqHz
			return
		}
		h.Carrier = max(h.Carrier, c.Carrier+1)
	}
}
