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
	// halfFrame is the subframes from one that every cell sends to the next.
	halfFrame = 5
	// A clock is trained for minTraining subframes, and up to maxTraining on a faint cell.
	minTraining, maxTraining = track.TrainingSubframes, 200
	// patience is the subframes in which a candidate must give its MIB: 20 tries of four frames each.
	patience = 800
	// pullInHz is the frequency error that a tracker makes good. Further off it may settle on an alias.
	pullInHz = 1000

	// Each time its pilots are measured, a candidate keeps creditKept of its credit, gains the standard
	// deviations by which they were heard, up to maxSigmas, and pays rentSigmas. Noise spends firstCredit in four.
	firstCredit, creditKept, maxSigmas, rentSigmas = 6, 0.8, 10, 1
	// goodCredit shows that the pilots are really there, and fullCredit that more training would add nothing.
	goodCredit, fullCredit = 10, 20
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
	// doubted says that its timing and frequency have been measured a second time.
	doubted bool
}

// newCandidate trains a tracker for a find, from its first half-frame that the samples hold.
func (f *Finder) newCandidate(find cellsearch.Find, samples lte.Samples) *candidate {
	sync := find.Sync
	sync.Subframe += FirstNumber
	c := &candidate{
		find: find, credit: firstCredit, first: sync.Subframe,
		tracker: track.NewTracker(samples, find.Cell, sync), decoder: pbch.NewDecoder(phy.Cell(find.Cell)),
	}
	if old := f.cellOf(find); old != nil {
		c.tracker.Inherit(old.Tracker)
	}
	for !c.tracker.Begun(c.first) {
		c.first += halfFrame
	}
	for n := c.first; n < c.first+maxTraining && c.tracker.Complete(n, f.in.Ended) && c.credit > 0; n += halfFrame {
		if c.observe(n); n+halfFrame >= c.first+minTraining && c.credit > fullCredit {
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
		c.credit = creditKept*c.credit + min(sigmas, maxSigmas) - rentSigmas
	}
	return s
}

// standsFor reports whether a find is this candidate again, in time and frequency, and no better measured.
func (c *candidate) standsFor(find cellsearch.Find) bool {
	s := find.Sync
	n := c.tracker.Nearest(s.Start)
	inStep := n%10 == s.Subframe && math.Abs(float64(c.tracker.Start(n)-s.Start)) < c.find.Cell.Prefix()*s.Period
	inTune := math.Abs(s.FreqHz-sampledHz(c.tracker)) < pullInHz || math.Abs(s.FreqHz-c.find.Sync.FreqHz) < pullInHz
	return find.Cell == c.find.Cell && inStep && inTune && (c.credit > goodCredit || c.find.Sync.HalfFrames >= s.HalfFrames)
}

func (c *candidate) alive() bool { return c.credit > 0 && c.next <= c.first+patience }

// pursue reads PBCH as far as the samples go. It reports whether the candidate is done with.
func (f *Finder) pursue(c *candidate) (done bool) {
	switch {
	case f.read(c):
	case c.alive() && !f.in.Ended:
		f.doubt(c)
		return false
	case !f.in.Ended || !f.salvage(c):
		f.giveUp(c)
	}
	return true
}

// read takes in the subframes that have come. If they give the MIB, it offers the cell and reports true.
func (f *Finder) read(c *candidate) bool {
	for ; c.alive() && c.tracker.Complete(c.next, f.in.Ended); c.next += halfFrame {
		if c.next%10 == 0 {
			f.witness.try(c.find)
		}
		if mib, ok := c.decoder.Decode(c.observe(c.next)); ok {
			if !f.adopt(Found{MIB: mib, Tracker: c.tracker, Subframe: c.next, Known: f.cellOf(c.find)}) {
				f.refuse(sightingOf(c.find))
			}
			return true
		}
	}
	return false
}
