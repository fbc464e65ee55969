package coverage

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	usualStretches = 4096
	// seamS is the rounding by which two stretches that adjoin may miss each other.
	seamS = 0.005
	// Two stretches are kept as one if they differ by no more than this in share, and in degrees (about 100 m).
	shareStep, positionStep = 0.1, 0.001
)

// A Span is the time from one moment to another, by one clock.
type Span struct {
	Clock    int
	From, To float64
}

// Length returns the span's seconds.
func (s Span) Length() float64 { return s.To - s.From }

func (s Span) widened(by float64) Span { return Span{s.Clock, s.From - by, s.To + by} }

// Union joins the spans that meet or are at most gapS apart, and returns all in order.
func Union(spans []Span, gapS float64) []Span {
	var joined []Span
	for _, s := range slices.SortedFunc(slices.Values(spans), func(a, b Span) int { return cmp.Or(a.Clock-b.Clock, cmp.Compare(a.From, b.From)) }) {
		if n := len(joined) - 1; n >= 0 && joined[n].Clock == s.Clock && s.From <= joined[n].To+gapS {
			joined[n].To = max(joined[n].To, s.To)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

// A kind is a warning SIB, whatever the radio technology calls it.
type kind uint8

const (
	etwsPrimary kind = iota
	etwsSecondary
	cmas
	kindCount
)

// kindOf takes a warning's SIB: LTE's 10 to 12 are NR's 6 to 8.
func kindOf(sib int) kind {
	switch sib {
	case 6, 10:
		return etwsPrimary
	case 7, 11:
		return etwsSecondary
	}
	return cmas
}

type kinds uint8

const allKinds kinds = 1<<kindCount - 1

func (k kind) set() kinds       { return 1 << k }
func (s kinds) has(k kind) bool { return s&k.set() != 0 }

// SIBOn returns a radio technology's number for a warning SIB of either.
func SIBOn(rat string, sib int) int { return firstSIB(rat) + int(kindOf(sib)) }

func firstSIB(rat string) int {
	if rat == event.NR {
		return 6
	}
	return 10
}

// WarningSIBs picks from a cell's SIBs those that carry warnings.
func WarningSIBs(rat string, sibs []int) []int {
	first := firstSIB(rat)
	return slices.DeleteFunc(slices.Clone(sibs), func(sib int) bool { return sib < first || sib >= first+int(kindCount) })
}

func kindsOf(rat string, sibs []int) (s kinds) {
	for _, sib := range WarningSIBs(rat, sibs) {
		s |= kindOf(sib).set()
	}
	return s
}

// A watch is a stretch of time in which a cell was heard in one way.
type watch struct {
	Span
	share    float64
	gapS     float64 // the longest time between two SIB1s
	unread   kinds   // of these it says nothing
	blind    bool    // nothing could be read
	by       *input  // set if it is inferred from that run's other events
	position *event.Point
}

func (w watch) like(other watch) bool {
	near := w.position == other.position || w.position != nil && other.position != nil &&
		math.Abs(w.position[0]-other.position[0]) <= positionStep && math.Abs(w.position[1]-other.position[1]) <= positionStep
	gaps := max(w.gapS, other.gapS) <= max(2*min(w.gapS, other.gapS), harmlessGapS)
	return near && gaps && w.unread == other.unread && w.blind == other.blind && w.by == other.by && math.Abs(w.share-other.share) <= shareStep
}

// A timeline holds watches that do not overlap, in order of clock and time.
type timeline []watch

// from returns the index of the first watch that does not end before s begins.
func (t timeline) from(s Span) int {
	return sort.Search(len(t), func(i int) bool { return t[i].Clock > s.Clock || t[i].Clock == s.Clock && t[i].To >= s.From })
}

// add files the parts of w that are new. A sensor may send a stretch twice.
func (t *timeline) add(w watch) {
	i := t.from(w.Span)
	for ; i < len(*t) && (*t)[i].Clock == w.Clock && (*t)[i].From <= w.To; i++ {
		held, before := (*t)[i], w
		if before.To = held.From; before.Length() > 0 {
			*t = slices.Insert(*t, i, before)
			i++
		}
		if w.From = max(w.From, held.To); w.Length() <= 0 {
			return
		}
	}
	if i > 0 {
		if last := &(*t)[i-1]; last.Clock == w.Clock && w.From-last.To <= seamS && last.like(w) {
			if both := last.Length() + w.Length(); both > 0 {
				last.share = (last.share*last.Length() + w.share*w.Length()) / both
			}
			last.To, last.gapS = w.To, max(last.gapS, w.gapS)
			return
		}
	}
	*t = slices.Insert(*t, i, w)
}

// within returns a copy of the parts that lie in s.
func (t timeline) within(s Span) timeline {
	t = t[t.from(s):]
	parts := slices.Clone(t[:sort.Search(len(t), func(i int) bool { return t[i].Clock != s.Clock || t[i].From > s.To })])
	for i, w := range parts {
		parts[i].From, parts[i].To = max(w.From, s.From), min(w.To, s.To)
	}
	return parts
}
