package acquire

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
)

const (
	// A find that gives no MIB has idleTries in quick succession. Beside a followed cell,
	// of which it may be only a remnant, it has busyTries and must then wait.
	idleTries, busyTries = 4, 2
	// forgivePasses is how long a failure counts.
	forgivePasses = 20
	// noPCI in a sighting leaves only the frequency.
	noPCI = -1
)

// A refusal is a find, or a plateau, that gave no cell.
type refusal struct {
	sighting
	pass int
}

// A second is a search that is owed to a find that failed.
type second struct {
	hz    float64
	start int64
}

func (f *Finder) refuse(s sighting) { f.refusals = append(f.refusals, refusal{s, f.passes}) }

func (f *Finder) forgive() {
	f.refusals = slices.DeleteFunc(f.refusals, func(x refusal) bool { return f.passes-x.pass > forgivePasses })
}

func (f *Finder) failures(s sighting) (n int) {
	for _, x := range f.refusals {
		if s.is(x.sighting) {
			n++
		}
	}
	return n
}

// deserves reports whether a new cell's find is worth more than one try. In a short
// input a spoilt half-frame makes even a clear cell doubtful, and no later pass will come.
func (f *Finder) deserves(find cellsearch.Find) bool {
	return f.cellOf(find) == nil && (find.Sure || f.in.Ended && f.in.Ticks < look)
}

// giveUp ends a candidate that gave no MIB. A transient or a gap
// may have spoilt its timing or frequency, so those are measured again on later samples.
func (f *Finder) giveUp(c *candidate) {
	s := sightingOf(c.find)
	f.refuse(s)
	if n := f.failures(s); n < idleTries && f.deserves(c.find) {
		start := c.find.Sync.Start + int64(f.in.TickLen)<<(n-1)
		if !f.in.Ended {
			start = max(start, f.ticksAgo(look))
		}
		f.seconds = append(f.seconds, second{s.hz, start})
	}
}

// doubt has a candidate measured again if its pilots are clear and yet give no MIB, as on a frequency's alias.
func (f *Finder) doubt(c *candidate) {
	if !c.doubted && c.credit > fullCredit && c.next >= c.first+minTraining {
		c.doubted = true
		f.seconds = append(f.seconds, second{c.find.Sync.FreqHz, c.find.Sync.Start + int64(f.in.TickLen)})
	}
}

// retry makes the searches that are owed, as their samples come.
func (f *Finder) retry() {
	for len(f.seconds) > 0 && (f.in.Ended || f.seconds[0].start <= f.ticksAgo(look)) {
		next := f.seconds[0]
		f.seconds = slices.Delete(f.seconds, 0, 1)
		f.searchFrom(next.start, cellsearch.Request{FreqHz: next.hz, SpreadHz: lte.SubcarrierHz, HalfFrames: look})
	}
}

// wanted reports whether a find is worth a candidate.
func (f *Finder) wanted(find cellsearch.Find) bool {
	s := sightingOf(find)
	if f.opt.PCI != nil && *f.opt.PCI != s.pci || len(f.candidates) >= rat.MaxCells || slices.ContainsFunc(f.shed, s.is) {
		return false
	}
	if slices.ContainsFunc(f.candidates, func(c *candidate) bool { return c.standsFor(find) }) {
		return false
	}
	if c := f.cellOf(find); c != nil {
		return c.Astray
	}
	return f.failures(s) < busyTries || len(f.cells) == 0
}
