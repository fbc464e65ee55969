package receiver

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

const (
	// firstNumber keeps subframe numbers positive when going back.
	firstNumber = 4 * lte.SubframesPerCycle
	// A clock is trained for minTraining subframes, and up to maxTraining on a faint cell.
	minTraining, maxTraining = 40, 200
	// patience is the subframes in which a candidate must give its MIB.
	patience = 800
	// heardSigmas is how far pilots or PBCH must stand above the noise to show a cell.
	heardSigmas = 3
	// silentBlocks in a row, when going back, mark where the cell began.
	silentBlocks = 6
)

// A candidate is a cell that the search found and whose MIB is awaited. It is
// tracked on its six central blocks.
type candidate struct {
	find        cellsearch.Find
	tracker     *phy.Tracker
	decoder     *pbch.Decoder
	first, next int
	// credit rises while its pilots are heard, and falls while they are not.
	credit float64
}

func (r *Receiver) newCandidate(f cellsearch.Find, old *follower) *candidate {
	f.Sync.Subframe += firstNumber
	c := &candidate{find: f, tracker: phy.NewTracker(r.ring, f.Cell, f.Sync), decoder: pbch.NewDecoder(f.Cell), credit: 6}
	if old != nil {
		c.tracker.Inherit(old.tracker)
	}
	c.first = f.Sync.Subframe
	for !r.begun(c.tracker, c.first) {
		c.first += 5
	}
	for n := c.first; n < c.first+maxTraining && r.complete(c.tracker, n) && c.credit > 0; n += 5 {
		if c.observe(n); n >= c.first+minTraining-5 && c.credit > 20 {
			break
		}
	}
	c.tracker.Turn()
	c.next = c.first
	return c
}

// begun reports whether the ring holds the start of subframe n, less its first prefix.
func (r *Receiver) begun(t *phy.Tracker, n int) bool {
	return t.Start(n) >= r.ring.Start()-int64(r.info.Rate*20e-6)
}

// complete reports whether the ring holds the end of subframe n. At the end of
// the input most of a subframe will do.
func (r *Receiver) complete(t *phy.Tracker, n int) bool {
	if r.ended {
		return t.Start(n)+int64(r.info.Rate*0.6e-3) <= r.ring.End()
	}
	return t.Start(n+1) <= r.ring.End()
}

// observe takes in the pilots around subframe n, a 0 or a 5, that every cell sends.
func observe(t *phy.Tracker, n int) {
	cell := t.Cell()
	if !cell.TDD {
		t.Select(n - 1)
		t.Observe(cell.Symbols())
	}
	t.Select(n)
	t.Observe(cell.Symbols())
}

func (c *candidate) observe(n int) {
	observe(c.tracker, n)
	if sigmas, settled := c.tracker.Settle(); settled {
		c.credit = 0.8*c.credit + min(sigmas, 10) - 1
	}
}

// agrees reports whether the candidate has the frame timing of s, within a prefix.
func (c *candidate) agrees(s phy.Sync) bool {
	n := c.tracker.Nearest(s.Start)
	return n%10 == s.Subframe && math.Abs(float64(c.tracker.Start(n)-s.Start)) < c.find.Cell.Prefix()*s.Period
}

// pursue reads PBCH as far as the samples go. It reports whether the candidate is done with.
func (r *Receiver) pursue(c *candidate) (done bool) {
	for ; r.complete(c.tracker, c.next); c.next += 5 {
		if c.credit <= 0 || c.next > c.first+patience {
			r.finder.reject(c.find)
			return true
		}
		c.observe(c.next)
		if c.next%10 != 0 {
			continue
		}
		if mib, ok := c.decoder.Decode(c.tracker); ok {
			r.adopt(c, mib)
			return true
		}
	}
	return false
}

// acquire pursues every candidate.
func (r *Receiver) acquire() { r.candidates = slices.DeleteFunc(r.candidates, r.pursue) }

// train settles a tracker's clock and statistics on the subframes from n on.
// It returns the last that it used.
func (r *Receiver) train(t *phy.Tracker, n int) int {
	for last := n + minTraining; ; n += 5 {
		observe(t, n)
		t.Settle()
		if n >= last || !r.complete(t, n+5) {
			t.Turn()
			return n
		}
	}
}

// rewind tracks a cell backwards from subframe n, as far as it can be heard or
// to position floor, and returns the subframe from which to decode.
func (r *Receiver) rewind(t *phy.Tracker, n int, floor int64) int {
	heard := n
	for silent := 0; silent < silentBlocks && r.begun(t, n) && t.Start(n) >= floor; n -= 5 {
		observe(t, n)
		if sigmas, settled := t.Settle(); sigmas > heardSigmas {
			heard, silent = n, 0
		} else if settled {
			silent++
		}
	}
	t.Turn()
	// It may have begun within the block before, which may be a long one.
	n = max(heard-25, n)
	for !r.begun(t, n) || t.Start(n) < floor {
		n++
	}
	return n
}
