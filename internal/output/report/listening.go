package report

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

const (
	// shortestGapS is over the 5 s that one heard event spans, so that the end of a live history is no gap.
	shortestGapS = 6
	maxGaps      = 30 // that are listed: the longest
	maxCellRows  = 120
)

// listening shows when each cell was being read, and when none was.
type listening struct {
	Ticks     []mark
	Warnings  strip
	Cells     []cellView
	MoreCells int
	Gaps      []gap
	MoreGaps  int

	nobodyS float64            // for which no sensor read any cell
	deafS   map[string]float64 // for which each sensor read none, while another did
}

type cellView struct {
	cellLabel
	Place, Read string
	Strip       strip
}

type gap struct {
	Who, When, Length string
	Nobody            bool
	span              coverage.Span
}

// silences returns the parts of a period that no span covers. It sorts the spans, of which there may be too many to copy.
func silences(period coverage.Span, spans []coverage.Span) (gaps []coverage.Span) {
	from := period.From
	silentUntil := func(to float64) {
		if to-from >= shortestGapS {
			gaps = append(gaps, coverage.Span{From: from, To: to})
		}
	}
	slices.SortFunc(spans, func(a, b coverage.Span) int { return cmp.Compare(a.From, b.From) })
	for _, s := range spans {
		silentUntil(s.From)
		from = max(from, s.To)
	}
	silentUntil(period.To)
	return gaps
}

// extend adds a later span, as a part of the last if less than gapS lies between them.
func extend(spans []coverage.Span, s coverage.Span, gapS float64) []coverage.Span {
	if n := len(spans) - 1; n >= 0 && s.From-spans[n].To < gapS {
		spans[n].To = max(spans[n].To, s.To)
		return spans
	}
	return append(spans, s)
}

// listeningOf leaves out the timeline where nothing has a wall clock.
func listeningOf(s *study, entries []*entry) *listening {
	l := &listening{deafS: map[string]float64{}}
	period, clocked := s.chosenPeriod()
	a := axisAround(period)
	bySensor := map[string][]coverage.Span{}
	for name, own := range s.sensors {
		if name != "" && !own.unclocked && len(s.filter.PCIs) == 0 {
			bySensor[name] = nil // it may never have found a cell
		}
	}
	for _, c := range s.cells() {
		v := cellView{cellLabel: labelOf(c), Place: s.placeOf(c.Sensor)}
		if clocked && !cmp.Or(s.sensors[c.Sensor], new(sensor)).unclocked {
			var readS, onCellS float64
			var drawn, unbroken []coverage.Span
			for _, h := range c.Hearings(period) {
				readS, onCellS = readS+h.Length(), onCellS+h.Share*h.Length()
				drawn, unbroken = extend(drawn, h.Span, finestPart*a.Length()), extend(unbroken, h.Span, shortestGapS)
			}
			bySensor[c.Sensor] = append(bySensor[c.Sensor], unbroken...)
			const patrolled = 0.9 // of the time on the cell, or less
			v.Read = "never read"
			if readS > 0 {
				v.Read = duration(readS) + console.When(onCellS > 0 && onCellS < patrolled*readS, ", on it %s of that", console.Percent(onCellS/readS))
			}
			v.Strip.Bars = a.bars("read", drawn)
		}
		if len(l.Cells) == maxCellRows {
			l.MoreCells++
		} else {
			l.Cells = append(l.Cells, v)
		}
	}
	if clocked {
		l.Ticks = a.ticks(4, 0, a.clockLabel)
		l.addWarnings(a, entries)
		l.addGaps(period, bySensor)
	}
	return l
}

func (s *study) placeOf(name string) string {
	switch own := s.sensors[name]; {
	case own == nil || own.position == nil:
		return ""
	case own.moved:
		return "on the move"
	default:
		return console.Place(*own.position)
	}
}

func (l *listening) addWarnings(a axis, entries []*entry) {
	const labelRoom = 4 // per cent
	var onAir []coverage.Span
	labelled := -float64(labelRoom)
	for _, e := range entries {
		onAir = append(onAir, e.onAir...)
		if x := a.place(e.at.S); e.at.Clock == 0 && x >= labelled+labelRoom && x <= 100 {
			l.Warnings.Marks, labelled = append(l.Warnings.Marks, mark{"number", cell(&e.Number), x}), x
		}
	}
	l.Warnings.Bars = a.bars("sending", onAir)
}

// addGap keeps the longest gaps, and counts the rest.
func (l *listening) addGap(g gap) {
	shorter := sort.Search(len(l.Gaps), func(i int) bool { return l.Gaps[i].span.Length() < g.span.Length() })
	if l.Gaps = slices.Insert(l.Gaps, shorter, g); len(l.Gaps) > maxGaps {
		l.Gaps, l.MoreGaps = l.Gaps[:maxGaps], l.MoreGaps+1
	}
}

func (l *listening) addGaps(period coverage.Span, bySensor map[string][]coverage.Span) {
	nobody := silences(period, slices.Concat(slices.Collect(maps.Values(bySensor))...))
	for _, span := range nobody {
		l.nobodyS += span.Length()
		l.addGap(gap{Who: "Nobody was listening", Nobody: true, span: span})
	}
	for _, name := range slices.Sorted(maps.Keys(bySensor)) {
		who := capital(sensorNames([]string{name})) + " read no cell"
		for _, span := range silences(period, slices.Concat(bySensor[name], nobody)) {
			l.deafS[name] += span.Length()
			l.addGap(gap{Who: who, span: span})
		}
	}
	slices.SortStableFunc(l.Gaps, func(a, b gap) int { return cmp.Compare(a.span.From, b.span.From) })
	for i, g := range l.Gaps {
		l.Gaps[i].When, l.Gaps[i].Length = interval(g.span), duration(g.span.Length())
	}
}
