package receiver

import (
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// resume goes on from the first slot that the ring holds, after a patrol's time away.
func (f *follower) resume(exact bool) {
	from := max(f.tracker.Time(f.in.Ring.Start()), f.time(f.next))
	away, astray := from-f.time(f.next), f.astray || !exact
	lastHeard, since, misses := f.lastHeard+away, f.scout.since+away, f.misses
	f.start(from)
	// No slot is evidence until a block has confirmed the timing.
	f.lastHeard, f.scout.since, f.misses, f.astray, f.strayTicks = lastHeard, since, max(misses, 1), astray, 0
}

// Next returns when the cell next sends something that a patrol comes back for.
// A visit for SIB1 takes in the nearest SSB too, which keeps the timing.
func (f *follower) Next(what rat.Broadcast, after int64) (from, to int64, ok bool) {
	if f.astray || f.mac == nil {
		return 0, 0, false
	}
	t := f.tracker
	now := max(t.Time(after), 0)
	if what != rat.SIB1 {
		first, end, ok := f.mac.NextWindow(f.slotFrom(now)+1, what == rat.WarningWindow)
		return f.position(first), f.position(end), ok
	}
	first, end := f.mac.NextSIB1(f.slotFrom(now)+1, t.Beam)
	block := t.NextBlock(max(f.time(first)-nr.BurstPeriod/2, now+nr.Millisecond/2))
	return t.Position(min(f.time(first), block-nr.Millisecond/2)), t.Position(max(f.time(end), block+nr.Millisecond)), true
}
