// Package receiver joins LTE's stages: it follows each cell that the search
// finds, and turns what the cell broadcasts into events.
package receiver

import (
	"slices"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/acquire"
)

// A Receiver is the rat.Receiver for LTE.
type Receiver struct {
	in       *rat.Input
	opt      rat.Options
	finder   *acquire.Finder
	cells    []*follower // in the order found
	carriers []*carrier
	running  sync.WaitGroup

	advisedCrowding bool
}

// New returns a Receiver of in's cells.
func New(in *rat.Input, opt rat.Options) *Receiver {
	r := &Receiver{in: in, opt: opt}
	r.finder = acquire.NewFinder(in, opt, r.adopt, r.residue)
	return r
}

// Follow brings every cell up to the newest sample, on as many cores as there are.
func (r *Receiver) Follow() {
	var own *carrier
	for _, c := range r.carriers {
		switch {
		case !c.ready() && !r.in.Ended:
		case own == nil:
			own = c
		default:
			r.running.Add(1)
			go c.runAndReport()
		}
	}
	if own != nil {
		own.run()
	}
	r.running.Wait()
}

// Search finds cells and catches up with them, and drops those that are lost.
func (r *Receiver) Search() {
	r.finder.Tick()
	r.Follow()
	for i := len(r.cells) - 1; i >= 0; i-- {
		if f := r.cells[i]; f.lost() {
			r.drop(f, "signal")
		}
	}
}

// Resume goes on with each cell where the ring now starts.
func (r *Receiver) Resume(exact bool) {
	r.finder.Resume()
	for _, f := range r.cells {
		f.resume(exact)
	}
	for _, c := range r.carriers {
		c.wire()
	}
}

// Cells appends the followed cells to dst.
func (r *Receiver) Cells(dst []rat.Cell) []rat.Cell {
	for _, f := range r.cells {
		dst = append(dst, f)
	}
	return dst
}

// Shed stops following one of its cells, until Unshed.
func (r *Receiver) Shed(c rat.Cell) {
	f := c.(*follower)
	r.finder.Shun(&f.Cell)
	r.drop(f, "shed")
}

// Unshed lets the search pick shed cells up again.
func (r *Receiver) Unshed() { r.finder.Unshun() }

func (r *Receiver) drop(f *follower, reason string) {
	f.record.Lose(r.in.Seconds(f.Tracker.Start(f.next)), reason)
	r.finder.Forget(&f.Cell)
	r.leave(f)
	r.cells = slices.DeleteFunc(r.cells, func(g *follower) bool { return g == f })
}

func (r *Receiver) followerOf(c *acquire.Cell) *follower {
	for _, f := range r.cells {
		if &f.Cell == c {
			return f
		}
	}
	return nil
}
