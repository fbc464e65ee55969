package steer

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

// release reports the warnings still held.
func (o *overheard) release() {
	for _, w := range o.held {
		w.Input, w.Carrier = o.input, o.carrier(w.FreqHz)
		o.reported, o.early = remember(o.reported, w), remember(o.early, w)
		o.emit(w)
	}
	o.held = nil
}

// carrier returns the number that a watched carrier has, or else one that none has.
func (o *overheard) carrier(freq float64) (number int) {
	for _, c := range o.cells {
		if sameCarrier(c.FreqHz, freq) {
			return c.Carrier
		}
		number = max(number, c.Carrier+1)
	}
	return number
}
