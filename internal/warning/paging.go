package warning

import (
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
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
	// counting says that the run began right after one, and that its first cycle is not over.
	counting        bool
	occasions, gaps int // the clear occasions of that cycle, and those without the flag
	freshGaps       int // those of them since the last PBCH
}

func newPaging() paging {
	f := flag{firstAt: never, lastAt: never, quietAt: never}
	return paging{f, f, f}
}

func (p *paging) flagFor(k Kind) *flag {
	if k == CMAS {
		return &p.cmas
	}
	return &p.etws
}

// interrupt stops the counts, since the frame numbers may no longer match the time.
func (p *paging) interrupt() {
	for _, f := range [...]*flag{&p.etws, &p.cmas} {
		f.occasions, f.gaps = f.occasions-f.freshGaps, f.gaps-f.freshGaps
		f.quiet, f.counting, f.freshGaps = false, false, 0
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
			firstAt: c.now, quietAt: f.quietAt,
			startSeen: !c.watch.onAir() || c.now-f.quietAt <= cycle+slackS,
			counting:  f.quiet && !at.Combined && !c.skipped(at.T),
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

// startBound returns a time at which a new message was surely not on the air, or never.
// Merely not having heard it proves nothing, since its repeats may be an hour apart.
func (c *Cell) startBound(m *message) float64 {
	bound := c.info.unlistedAt[m.kind]
	for _, old := range c.messages {
		// The one that it replaces went round twice without it.
		since := old.lastAt - 2*old.repeats.longest()
		if m.replaces(old) && old.repeats.count > 2 && c.watch.windowDoubt[m.kind] < since {
			bound = max(bound, since)
		}
	}
	return bound
}

// replaces reports whether two messages cannot be on the air together: a cell
// has one ETWS notification at a time, and one update of a CMAS message.
func (m *message) replaces(old *message) bool {
	return m.kind == old.kind && (m.kind != CMAS || m.id == old.id && cbs.Serial(m.serial).MessageCode() == cbs.Serial(old.serial).MessageCode())
}

// announced returns the run of paging that belongs to m's start, or nil.
func (c *Cell) announced(m *message) *flag {
	f, grace := c.paging.flagFor(m.kind), graceCycles*c.pagingCycleS()
	if f.lastAt < max(m.firstAt-announcesS, m.startedAfter-grace) || f.firstAt > m.firstAt+grace {
		return nil
	}
	return f
}

func (c *Cell) afterPaging(m *message) *float64 {
	if f := c.announced(m); f != nil && f.startSeen && c.now > f.firstAt && len(m.contents) == 1 {
		return new(milliseconds(c.now - f.firstAt))
	}
	return nil
}

// judgePaging passes its verdicts on a message's start once the grace is over.
func (c *Cell) judgePaging(m *message) {
	if m.pagingJudged {
		return
	}
	f, grace := c.paging.flagFor(m.kind), graceCycles*c.pagingCycleS()
	if f.counting {
		return
	}
	c.judgeGaps(m)
	if c.watch.onAir() && c.watch.lastAt < m.firstAt+grace {
		return
	}
	m.pagingJudged = true
	if c.watch.onAir() && c.watch.knowsPaging && c.watch.pagingDoubt < m.startedAfter && f.lastAt < m.startedAfter-grace {
		c.suspect(m, notPaged, fmt.Sprintf("went on the air, and no paging occasion in the next two cycles (%.2f s) carried %s, "+
			"so phones already on the cell are not told to read it", grace, c.std.Flags[m.kind]))
	}
}

func (c *Cell) judgeGaps(m *message) {
	// A warning that was on the air before we came may be paged again in any way.
	if f := c.announced(m); f != nil && f.gaps > 0 && !m.pagingJudged && !m.accused[pagingGaps] && (m.startedAfter != never || m.firstAt >= f.firstAt) {
		c.suspect(m, pagingGaps, fmt.Sprintf("was announced without %s in %d of the %d paging occasions received in the first cycle, "+
			"so the phones that listen in those are told late or never", c.std.Flags[m.kind], f.gaps, f.occasions))
	}
}
