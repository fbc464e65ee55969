// Package receiver joins NR's stages: it searches for cells, follows each, and
// turns what they broadcast into events.
package receiver

import (
	"slices"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
)

// A Receiver is the rat.Receiver for NR.
type Receiver struct {
	in      *rat.Input
	opt     rat.Options
	cells   []*follower // in the order found
	shed    []identity
	running sync.WaitGroup
	finder

	advisedCrowding bool
}

// New returns a Receiver of in's cells.
func New(in *rat.Input, opt rat.Options) *Receiver {
	r := &Receiver{in: in, opt: opt}
	if opt.RAT != event.NR && !opt.Survey {
		r.nextPass = min(firstTicks, in.RingTicks/8)
	}
	return r
}

// Follow brings every cell up to the newest sample, on as many cores as there are.
func (r *Receiver) Follow() {
	if len(r.cells) == 0 {
		return
	}
	r.running.Add(len(r.cells) - 1)
	for _, f := range r.cells[1:] {
		go f.runAndReport()
	}
	r.cells[0].run()
	r.running.Wait()
}

// Search finds cells and catches up with them, and drops those that are lost.
func (r *Receiver) Search() {
	r.search()
	for _, f := range slices.Backward(r.cells) {
		if f.lost() {
			r.drop(f, "signal")
			r.nextPass = r.in.Ticks
		}
	}
}

// Resume goes on with each cell where the ring now starts.
func (r *Receiver) Resume(exact bool) {
	for _, f := range r.cells {
		f.resume(exact)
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
	r.shed = append(r.shed, f.identity())
	r.drop(f, "shed")
}

// Unshed lets the search pick shed cells up again.
func (r *Receiver) Unshed() { r.shed, r.nextPass = nil, r.in.Ticks }

func (r *Receiver) drop(f *follower, reason string) {
	f.record.Lose(r.in.Seconds(f.position(f.next)), reason)
	r.cells = slices.DeleteFunc(r.cells, func(g *follower) bool { return g == f })
}
