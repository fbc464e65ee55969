package receiver

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cancel"
)

const (
	// overtakeRatio, 2 dB, is how much stronger a cell must become to change places with the one above it.
	overtakeRatio = 1.6
	// worthSNR, -6 dB, is the least at which a cell is heard well enough, and does enough harm, to be subtracted.
	worthSNR = 0.25
)

// A carrier is the followed cells that share a frequency. Each is read after
// the stronger ones, and with them subtracted. Carriers share only the ring, so each can have a core.
type carrier struct {
	cells []*follower // strongest first
	// left is what the search reads: the input less every cell that is in step.
	left cancel.Residue
	// Bound once, so that starting it allocates nothing.
	runAndReport func()
}

// carrierAt returns the carrier at a frequency of the input as sampled, or nil.
func (r *Receiver) carrierAt(hz float64) *carrier {
	for _, c := range r.carriers {
		if band.SameCarrier(c.cells[0].SampledHz(), hz) {
			return c
		}
	}
	return nil
}

// residue returns what the search should read at a frequency.
func (r *Receiver) residue(hz float64) lte.Samples {
	if c := r.carrierAt(hz); c != nil {
		return &c.left
	}
	return r.in.Ring
}

// join puts a cell that has a tracker among the others of its carrier.
func (r *Receiver) join(f *follower) {
	c := r.carrierAt(f.SampledHz())
	if c == nil {
		c = &carrier{left: cancel.Residue{Input: r.in.Ring}}
		c.runAndReport = func() { c.run(); r.running.Done() }
		r.carriers = append(r.carriers, c)
	}
	place := 0
	for place < len(c.cells) && c.cells[place].Tracker.Power() >= f.Tracker.Power() {
		place++
	}
	f.carrier, c.cells = c, slices.Insert(c.cells, place, f)
	c.wire()
}

// leave takes a cell off its carrier.
func (r *Receiver) leave(f *follower) {
	c := f.carrier
	c.cells = slices.DeleteFunc(c.cells, func(g *follower) bool { return g == f })
	c.wire()
	r.carriers = slices.DeleteFunc(r.carriers, func(c *carrier) bool { return len(c.cells) == 0 })
}

// wire says what each cell, and the search, has subtracted.
func (c *carrier) wire() {
	c.left.Less, c.left.Crowded = c.left.Less[:0], true
	for i, f := range c.cells {
		f.input.Less, f.input.Crowded = f.input.Less[:0], len(c.cells) > 1
		for _, above := range c.cells[:i] {
			if above.subtractable() {
				f.input.Less = append(f.input.Less, above.replica)
			}
		}
		if f.subtractable() && !f.Astray {
			c.left.Less = append(c.left.Less, f.replica)
		}
	}
}

func (f *follower) subtractable() bool { return f.replica != nil && f.SNR() > worthSNR }

func (c *carrier) ready() bool { return slices.ContainsFunc(c.cells, (*follower).ready) }

// run brings every cell up to the newest sample.
func (c *carrier) run() {
	for _, f := range c.cells {
		f.run()
	}
	for i := 1; i < len(c.cells); i++ {
		if above, f := c.cells[i-1], c.cells[i]; f.Tracker.Power() > overtakeRatio*above.Tracker.Power() {
			c.cells[i-1], c.cells[i] = f, above
		}
	}
	c.wire()
}
