package receiver

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// SIB1 is in subframe 5 of every second frame (TS 36.331 5.2.1.2).
const sib1Subframe, sib1Every = 5, 20

// resume goes on from the first subframe that the ring holds, after a patrol's time away.
func (f *follower) resume(exact bool) {
	start := f.in.Ring.Start()
	n := f.Tracker.Nearest(start)
	if f.Tracker.Start(n) < start {
		n++
	}
	n = max(n, f.next)
	f.Tracker.Resume()
	f.lastTrace += n - f.next
	f.first, f.next, f.goodUntil = n, n, start
	// No subframe is evidence until a PBCH has confirmed the timing.
	f.misses, f.Astray = max(f.misses, 1), f.Astray || !exact
	f.record.Layer.Gap(f.moment(n).T)
}

// Next returns when the cell next sends something that a patrol comes back for.
func (f *follower) Next(what rat.Broadcast, after int64) (from, to int64, ok bool) {
	sib1 := f.reader.SIB1()
	if f.Astray || !f.Readable() || what != rat.SIB1 && sib1 == nil {
		return 0, 0, false
	}
	n := f.Tracker.Nearest(after) + 1
	first, length := nextAt(n, sib1Subframe, sib1Every), 1
	if what != rat.SIB1 {
		first, length = nextWindow(sib1, n, what == rat.WarningWindow), sib1.SIWindowMS
	}
	return f.Tracker.Start(first), f.Tracker.Start(first + length), first >= 0
}

// nextWindow returns the first subframe from n on that begins an SI window with
// or without a warning SIB (TS 36.331 5.2.3), or -1.
func nextWindow(sib1 *rrc.SIB1, n int, warning bool) int {
	const firstWarningSIB, lastWarningSIB = 10, 12 // ETWS has two, and CMAS one
	first := -1
	for i, message := range sib1.Schedule {
		if slices.ContainsFunc(message.SIBs, func(sib int) bool { return sib >= firstWarningSIB && sib <= lastWarningSIB }) != warning {
			continue
		}
		if at := nextAt(n, i*sib1.SIWindowMS, 10*message.PeriodFrames); first < 0 || at < first {
			first = at
		}
	}
	return first
}

// nextAt returns the first subframe from n on that lies offset into a period.
func nextAt(n, offset, period int) int { return n + ((offset-n)%period+period)%period }
