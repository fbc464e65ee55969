package acquire

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

const (
	// FirstNumber keeps subframe numbers positive when going back.
	FirstNumber = 4 * lte.SubframesPerCycle
	// A clock is trained for minTraining subframes, and up to maxTraining on a faint cell.
	minTraining, maxTraining = track.TrainingSubframes, 200
	// patience is the subframes in which a candidate must give its MIB.
	patience = 800
)

// A candidate is a cell that the search found and whose MIB is awaited. It is
// tracked on its six central blocks.
type candidate struct {
	find        cellsearch.Find
	tracker     *track.Tracker
	decoder     *pbch.Decoder
	first, next int
	// credit rises while its pilots are heard, and falls while they are not.
	credit float64
}

func (f *Finder) newCandidate(find cellsearch.Find, old *Cell) *candidate {
	find.Sync.Subframe += FirstNumber
	c := &candidate{find: find, tracker: track.NewTracker(f.residue(find.Sync.FreqHz), find.Cell, find.Sync), decoder: pbch.NewDecoder(phy.Cell(find.Cell)), credit: 6}
	if old != nil {
		c.tracker.Inherit(old.Tracker)
	}
	c.first = find.Sync.Subframe
	for !c.tracker.Begun(c.first) {
		c.first += 5
	}
	for n := c.first; n < c.first+maxTraining && c.tracker.Complete(n, f.in.Ended) && c.credit > 0; n += 5 {
		if c.observe(n); n >= c.first+minTraining-5 && c.credit > 20 {
			break
		}
	}
	c.tracker.Turn()
	c.next = c.first
	return c
}

func (c *candidate) observe(n int) phy.Subframe {
	s, sigmas, settled := c.tracker.Probe(n)
	if settled {
		c.credit = 0.8*c.credit + min(sigmas, 10) - 1
	}
	return s
}

// agrees reports whether the candidate has the frame timing of s, within a prefix.
func (c *candidate) agrees(s track.Sync) bool {
	n := c.tracker.Nearest(s.Start)
	return n%10 == s.Subframe && math.Abs(float64(c.tracker.Start(n)-s.Start)) < c.find.Cell.Prefix()*s.Period
}

// pursue reads PBCH as far as the samples go. It reports whether the candidate is done with.
func (f *Finder) pursue(c *candidate) (done bool) {
	for ; c.tracker.Complete(c.next, f.in.Ended); c.next += 5 {
		if c.credit <= 0 || c.next > c.first+patience {
			f.reject(c.find)
			return true
		}
		if mib, ok := c.decoder.Decode(c.observe(c.next)); ok {
			found := Found{MIB: mib, Tracker: c.tracker, Subframe: c.next, Known: f.cellOf(c.find)}
			if !f.adopt(found) {
				f.reject(c.find)
			}
			return true
		}
	}
	return false
}
