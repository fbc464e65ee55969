package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// caveats says what the histories lack, and what else limits the report.
func (s *study) caveats() (notes []string) {
	inferred, overflowed := map[string]bool{}, map[string]bool{}
	always := coverage.Span{From: math.Inf(-1), To: math.Inf(1)}
	if period, ok := s.chosenPeriod(); ok {
		always = period
	}
	for _, c := range s.cells() {
		inferred[c.Sensor] = inferred[c.Sensor] || c.Inferred(always)
		overflowed[c.Sensor] = overflowed[c.Sensor] || c.Overflowed
	}
	names := slices.Sorted(maps.Keys(s.sensors))
	note := func(format string, holds func(name string, own *sensor) bool) {
		if some := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !holds(name, s.sensors[name]) }); len(some) > 0 {
			notes = append(notes, fmt.Sprintf(format, sensorNames(some)))
		}
	}
	note("The history of %s lacks the record of when each cell was being read: the first release kept none, nor does a run that is killed at once. "+
		"That is inferred from its other events, so a fade may pass for a warning that was not carried, and a run that was killed counts only up to its last event. "+
		"The first release also kept no positions, and its delays are upper bounds.",
		func(name string, _ *sensor) bool { return inferred[name] })
	note("Some input of %s had no clock. Its cells are compared only within one run, and have no delay from the sending of an alert.",
		func(_ string, own *sensor) bool { return own.unclocked })
	note("The disk of %s failed for a time, so events may be missing.", func(_ string, own *sensor) bool { return own.storageFails > 0 })
	note("The earliest times at which %s read its cells did not fit in memory, and count as not listening. Choose a shorter time with --since and --until.",
		func(name string, _ *sensor) bool { return overflowed[name] })
	for _, name := range names {
		own, who := s.sensors[name], sensorNames([]string{name})
		if offset := own.clockOffsetS; offset != 0 {
			way := map[bool]string{true: "ahead of", false: "behind"}[offset > 0]
			notes = append(notes, fmt.Sprintf("The clock of %s was up to %s %s the hub's. The hub corrected its times.", who, duration(math.Abs(offset)), way))
		}
		if own.earlyS > 0 {
			notes = append(notes, fmt.Sprintf("A warning reached %s %s before its alert was sent, so that clock or the originator's is wrong. "+
				"Such delays are left out of the quantiles.", who, duration(own.earlyS)))
		}
	}
	if len(s.sources) > 1 {
		notes = append(notes, "Each history has its own station's times, and nothing has checked that those clocks agreed.")
	}
	if s.hasty > 0 {
		notes = append(notes, fmt.Sprintf("Warnings came too fast to hold them all: %d were judged early, accuse nobody, and may be listed twice.", s.hasty))
	}
	if _, cells := s.model.Dropped(); cells > 0 {
		notes = append(notes, fmt.Sprintf("There were too many cells to hold: %d lack the rows of warnings that they did not carry.", cells))
	}
	return append(notes, s.sent.Remarks...)
}

// cells returns the chosen cells, by network.
func (s *study) cells() []*coverage.Cell {
	cells := slices.DeleteFunc(s.model.Cells(), func(c *coverage.Cell) bool { return !s.shows(c) })
	slices.SortStableFunc(cells, compareCells)
	return cells
}

// sensorNames writes "sensor north" or "sensors north and south". One with no name is "the station".
func sensorNames(names []string) string {
	named := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	return console.Join(" and ", console.When(len(named) < len(names), "the station"),
		console.When(len(named) > 0, "sensor%s %s", console.When(len(named) > 1, "s"), few(named)))
}
