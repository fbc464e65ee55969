package report

import (
	"math"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// finestPart is the shortest part of a strip that can be seen. Bars are at least this long, and closer ones are joined.
const finestPart = 0.003

// A strip is one line of a timeline. Places along it are in per cent.
type strip struct {
	Bars  []bar
	Marks []mark
}

type bar struct {
	Class    string
	X, Width float64
}

type mark struct {
	Class, Label string
	X            float64
}

// An axis is the time that some strips show.
type axis struct{ coverage.Span }

// axisAround leaves some room at each end.
func axisAround(s coverage.Span) axis {
	room := max(0.05*s.Length(), 0.5)
	return axis{coverage.Span{Clock: s.Clock, From: s.From - room, To: s.To + room}}
}

func (a axis) place(s float64) float64 { return math.Round(1e4*(s-a.From)/a.Length()) / 100 }

func (a axis) bars(class string, spans []coverage.Span) (bars []bar) {
	for _, s := range coverage.Union(spans, finestPart*a.Length()) {
		if s.Clock == a.Clock && s.To >= a.From && s.From <= a.To {
			from, to := a.place(max(s.From, a.From)), a.place(min(s.To, a.To))
			bars = append(bars, bar{class, from, math.Round(100*max(to-from, 100*finestPart)) / 100})
		}
	}
	return bars
}

// tickSteps are the round numbers of seconds.
var tickSteps = [...]float64{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 2 * 3600, 3 * 3600, 6 * 3600, 12 * 3600, day}

const day = 24 * 3600

// ticks returns at most n round times, counted from zero, that leave room for their labels.
func (a axis) ticks(n, zero float64, label func(s, step float64) string) (ticks []mark) {
	step := day * math.Ceil(a.Length()/n/day)
	for _, round := range tickSteps {
		if round*n >= a.Length() {
			step = round
			break
		}
	}
	const edge = 8.0 // per cent. On the left a label can spill into the next column, and on the right it is cut.
	for i := math.Ceil((a.From - zero) / step); zero+i*step <= a.To; i++ {
		if x := a.place(zero + i*step); x >= edge/2 && x <= 100-edge {
			ticks = append(ticks, mark{Label: label(i*step, step), X: x})
		}
	}
	return ticks
}

func (a axis) clockLabel(s, step float64) string {
	switch t := coverage.Time(s); {
	case step >= day || a.Length() > day && t.Hour() == 0:
		return t.Format("2 Jan")
	case step >= 60:
		return t.Format("15:04")
	default:
		return t.Format(time.TimeOnly)
	}
}

func sinceLabel(s, step float64) string {
	switch {
	case s == 0:
		return "0"
	case step >= 3600:
		return cell(new(s/3600)) + " h"
	case step >= 60:
		return cell(new(s/60)) + " min"
	}
	return cell(&s) + " s"
}

// readSpans returns when a cell was being read, within a span.
func readSpans(c *coverage.Cell, within coverage.Span) (spans []coverage.Span) {
	for _, h := range c.Hearings(within) {
		spans = append(spans, h.Span)
	}
	return spans
}
