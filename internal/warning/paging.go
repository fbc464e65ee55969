package warning

import (
	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// graceCycles is how many paging cycles a flag may lie before or after the start of its warning.
	graceCycles = 2
	// fadedCycles is how long a flag may go unheard in weak reception and still count as being sent.
	fadedCycles = 4
	// announcesS is how long after its last flag a run is taken to have announced a new warning.
	announcesS = 30
)

// paging follows the three flags.
type paging struct{ etws, cmas, siChange flag }

// A flag is one indication, and its latest run: the occasions in which it was sent without a cycle's pause.
type flag struct {
	firstAt, lastAt float64
	withdrawn       bool // a logged message has come without it
	// quietAt is the latest occasion that surely lacked it, and quiet says that this was the latest of all.
	quietAt float64
	quiet   bool

	startSeen bool // the run began within a cycle of a quiet occasion
	// silentSince is the last time before the run at which the flag was, or may have been, sent.
	silentSince float64
	// forNew says that no older warning can have been its cause.
	forNew bool
	// counting says that it began right after a quiet occasion, and that its first cycle is not over.
	counting        bool
	occasions, gaps int // the clear occasions of that cycle, and those without the flag
	freshGaps       int // those of them since the last PBCH
}

func newPaging() paging {
	f := flag{firstAt: never, lastAt: never, quietAt: never, silentSince: never}
	return paging{f, f, f}
}

func (p *paging) flagFor(k Kind) *flag {
	if k == CMAS {
		return &p.cmas
	}
	return &p.etws
}

// isFirstSince reports whether the run is the first since a time, or began within a cycle of it.
func (f *flag) isFirstSince(t, cycleS float64) bool {
	return t != never && (f.silentSince <= t || f.firstAt <= t+cycleS)
}

// interrupt stops the counts, since the frame numbers may no longer match the time.
func (p *paging) interrupt() {
	for _, f := range [...]*flag{&p.etws, &p.cmas} {
		f.occasions, f.gaps = f.occasions-f.freshGaps, f.gaps-f.freshGaps
		f.quiet, f.quietAt, f.counting, f.freshGaps = false, never, false, 0
	}
}

// Flags are the indications in one paging message.
type Flags struct {
	ETWS, CMAS, SIChange bool
	Records              int // how many subscribers it also named
}

// Paging takes every paging message, with flags or without.
func (c *Cell) Paging(at Moment, p Flags) {
	c.advance(at.T)
	etws, cmas, change := c.hear(&c.paging.etws, p.ETWS, at), c.hear(&c.paging.cmas, p.CMAS, at), c.hear(&c.paging.siChange, p.SIChange, at)
	if etws || cmas || change {
		c.emit(&event.Paging{Header: c.header(), ETWS: p.ETWS, CMAS: p.CMAS, SIChange: p.SIChange, Records: p.Records})
	}
}

// hear notes a flag's state in one message, and reports whether that begins a run.
func (c *Cell) hear(f *flag, set bool, at Moment) (begins bool) {
	if !set {
		f.withdrawn = at.SFN < 0
		return false
	}
	cycle := c.pagingCycleS()
	pause := cycle + frameS/2
	if c.watch.pagingDoubt > f.lastAt {
		pause = fadedCycles * cycle
	}
	if begins = f.withdrawn || c.now-f.lastAt > pause; begins {
		*f = flag{
			forNew: true, firstAt: c.now, quietAt: f.quietAt, silentSince: max(f.lastAt, c.watch.pagingDoubt),
			startSeen: !c.watch.onAir() || c.now-f.quietAt <= cycle+slackS && !c.skipped(at.T),
			counting:  f.quiet && !at.Combined && !c.skipped(at.T),
		}
		if !c.watch.onAir() {
			f.silentSince = c.now // a modem logs only its own occasions
		}
		for k := range Kinds {
			if c.std.SharedFlag || c.paging.flagFor(k) == f {
				f.forNew = f.forNew && f.isFirstSince(c.info.unlistedAt[k], cycle)
			}
		}
	}
	f.lastAt = c.now
	return begins
}

// noteOccasion counts a slot towards the first cycle of a run, in which every phone must be told.
func (c *Cell) noteOccasion(s Slot) {
	if !s.OccasionsKnown {
		c.paging.interrupt()
		return
	}
	for _, f := range [...]*flag{&c.paging.etws, &c.paging.cmas} {
		f.counting = f.counting && c.now-f.firstAt < c.pagingCycleS()-slackS
		if !s.Occasion {
			continue
		}
		if f.quiet = s.Clear && f.lastAt != c.now; f.quiet {
			f.quietAt = c.now
		}
		if f.counting && s.Clear {
			f.occasions++
		}
		if f.counting && f.quiet {
			f.gaps++
			f.freshGaps++
		}
	}
}
