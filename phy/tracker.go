package phy

import (
	"fmt"
	"iter"
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
)

// A Tracker follows one cell through its samples, in time and frequency. It
// demodulates only the symbols that are asked for.
type Tracker struct {
	tracker *track.Tracker
	next    int // subframe
}

// newTracker trains t from subframe n, a 0 or a 5, and goes back to where the cell begins.
func newTracker(t *track.Tracker, n int) *Tracker {
	for !t.Begun(n) {
		n += 5
	}
	return &Tracker{tracker: t, next: t.Rewind(t.Train(n), math.MinInt64)}
}

// Cell returns what is known of the cell.
func (t *Tracker) Cell() Cell {
	cell := Cell(t.tracker.Cell())
	if cell.NgSixths == 0 {
		cell.Ports = 0 // the tracker tries all four
	}
	return cell
}

// OffsetHz returns where the carrier lies, from the centre of the samples.
func (t *Tracker) OffsetHz() float64 { return t.tracker.OffsetHz() }

// Subframes yields the subframes that the samples hold whole, and goes on where
// it last stopped. Each lasts until the next.
func (t *Tracker) Subframes() iter.Seq[Subframe] {
	return func(yield func(Subframe) bool) {
		for t.tracker.Complete(t.next, false) {
			s := t.tracker.Subframe(t.next)
			if t.next%5 == 0 {
				// Every cell sends these pilots, and they keep it in step whatever the caller reads.
				s.Expect(t.tracker.Cell().Symbols())
			}
			t.next++
			if !yield(s) {
				return
			}
		}
	}
}

// Configure gives the cell as its MIB describes it, and the SFN of the subframe
// last yielded. Subframes then starts again from the oldest sample, at the
// cell's whole width and numbered by its frames.
func (t *Tracker) Configure(cell Cell, sfn int) error {
	if !lte.Cell(cell).Valid() || sfn < 0 || sfn >= lte.SubframesPerCycle/10 {
		return fmt.Errorf("no MIB gives %+v in frame %d", cell, sfn)
	}
	frame := (t.next - 1) / 10 * 10
	// A cycle more than so far keeps the numbers positive back to the start.
	n := (frame/lte.SubframesPerCycle+1)*lte.SubframesPerCycle + 10*sfn
	*t = *newTracker(t.tracker.Widen(lte.Cell(cell), n-frame), n)
	return nil
}
