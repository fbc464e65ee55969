package pilot

import (
	"math"
	"reflect"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
)

const (
	// repeatWait is the seconds that an overheard warning waits for watching to report it.
	repeatWait = 3
	// remembered bounds each list.
	remembered = 256
	endOfTime  = math.MaxFloat64
)

// overheard keeps the warnings that a search comes across, for they may never
// be sent again. Most are, so each is held until watching has had its chance
// to report it in the usual way, and none is reported twice.
type overheard struct {
	emit   func(event.Event)
	stream *stream.Stream
	plmns  []string

	held     []*event.Warning // oldest first
	reported []*event.Warning // the latest, by either way
	early    []*event.Warning // reported from here, and not yet by watching
}

func remember[T any](list []T, item T) []T {
	return append(list[max(0, len(list)+1-remembered):], item)
}

func sameCell(a, b *event.Header) bool {
	return *a.PCI == *b.PCI && a.RAT == b.RAT && band.SameCarrier(a.FreqHz, b.FreqHz)
}

func sameAs(a *event.Warning) func(*event.Warning) bool {
	return func(b *event.Warning) bool {
		return sameCell(&a.Header, &b.Header) && a.SIB == b.SIB && a.MessageID == b.MessageID && a.Serial == b.Serial &&
			a.Data == b.Data && reflect.DeepEqual(a.ETWS, b.ETWS) && reflect.DeepEqual(a.Areas, b.Areas)
	}
}

func (o *overheard) hold(w *event.Warning) {
	wanted := w.PLMNs == nil || stream.Wanted(o.plmns, w.PLMNs)
	if wanted && !slices.ContainsFunc(o.held, sameAs(w)) && !slices.ContainsFunc(o.reported, sameAs(w)) {
		o.held = remember(o.held, w)
	}
}

// isNews takes an event of the watched signal, and reports whether to pass it on.
func (o *overheard) isNews(e event.Event) bool {
	w, ok := e.(*event.Warning)
	if !ok {
		return true
	}
	if i := slices.IndexFunc(o.early, sameAs(w)); i >= 0 {
		o.early = slices.Delete(o.early, i, i+1)
		return false
	}
	o.held = slices.DeleteFunc(o.held, sameAs(w))
	o.reported = remember(o.reported, w)
	return true
}

// release reports the warnings that have waited long enough. A cell that is not
// watched is then reported lost, so that nobody holds later warnings against it.
func (o *overheard) release(now float64) {
	for len(o.held) > 0 && now-o.held[0].T >= repeatWait {
		w := o.held[0]
		o.held, o.reported, o.early = o.held[1:], remember(o.reported, w), remember(o.early, w)
		o.stream.Stamp(&w.Header)
		watched := o.stream.Name(&w.Header)
		o.emit(w)
		if !watched && !slices.ContainsFunc(o.held, func(next *event.Warning) bool { return sameCell(&next.Header, &w.Header) }) {
			o.emit(&event.CellLost{Header: w.Header, Reason: "retuned"})
		}
	}
}
