package history

import (
	"math"
	"reflect"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// spanSlackS allows for the rounding of times, and clockSlackS for the wall clock's wander against T.
	spanSlackS  = 0.002
	clockSlackS = 0.05
	// steadyGapS is the longest gap of a cell that is read all the time: a few of SIB1's periods.
	steadyGapS = 0.5
)

// JoinHeard returns the records with each cell's adjoining heard events made into one,
// which says the same. It has the first one's ID and the last one's UID and time.
// No span is joined across an event of another kind.
func JoinHeard(records []Record) (joined []Record) {
	from := 0 // where the latest run of heard events starts in joined
	for _, r := range records {
		next, ok := r.Event.(*event.Heard)
		if !ok {
			joined = append(joined, r)
			from = len(joined)
			continue
		}
		i := slices.IndexFunc(joined[from:], func(before Record) bool { return adjoins(before.Event.(*event.Heard), next) })
		if i < 0 {
			joined = append(joined, r)
			continue
		}
		first, whole := &joined[from+i], *next
		before := first.Event.(*event.Heard)
		whole.SpanS, whole.LongestGapS = math.Round((before.SpanS+next.SpanS)*1e6)/1e6, max(before.LongestGapS, next.LongestGapS)
		if data, err := event.Marshal(&whole); err == nil {
			*first = Record{ID: first.ID, UID: r.UID, Time: r.Time, Event: &whole, JSON: data}
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}

// adjoins reports whether b starts where a ends, and differs in nothing else.
// Spans with real gaps, as on a patrol, stay apart, since each has its own.
func adjoins(a, b *event.Heard) bool {
	between := b.T - b.AgoS - b.SpanS - (a.T - a.AgoS)
	clockSet := !a.Time.IsZero() && math.Abs(b.Time.Sub(a.Time).Seconds()-(b.T-a.T)) > clockSlackS
	if math.Abs(between) > spanSlackS || clockSet || max(a.LongestGapS, b.LongestGapS) > steadyGapS {
		return false
	}
	moved := *a
	moved.T, moved.Time, moved.SpanS, moved.AgoS, moved.LongestGapS = b.T, b.Time, b.SpanS, b.AgoS, b.LongestGapS
	return reflect.DeepEqual(&moved, b)
}
