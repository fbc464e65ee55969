// Package receiver finds and follows the cells in a stream of samples.
package receiver

import (
	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// MaxCells is the most cells that one Receiver follows.
const MaxCells = 16

// Options chooses what a Receiver follows and reports.
type Options struct {
	PCI      *int
	Position *event.Point
	Blocks   bool
	StartT   float64
	Memory   *Memory
	Survey   bool
}

// Memory keeps each cell's warning state from one Receiver to the next.
type Memory struct{}

// Close ends the audits.
func (*Memory) Close(float64) {}

// Stats is a Receiver's state.
type Stats struct {
	T, LevelDBFS, Clipped float64
	Blocks, BlocksFailed  int
	Cells                 []event.CellSignal
}

// A Receiver so far only counts samples.
type Receiver struct {
	t, rate float64
	buf     []byte
}

// New returns a Receiver.
func New(info sdr.Info, opt Options, _ func(event.Event)) (*Receiver, error) {
	return &Receiver{t: opt.StartT, rate: info.Rate, buf: make([]byte, 1<<16)}, nil
}

// Space returns where the next samples go.
func (r *Receiver) Space() []byte { return r.buf }

// Commit takes samples written to Space.
func (r *Receiver) Commit(samples int) error { r.Skip(int64(samples)); return nil }

// Skip passes over lost samples.
func (r *Receiver) Skip(samples int64) { r.t += float64(samples) / r.rate }

// Close ends the input.
func (*Receiver) Close() {}

// Shed drops the weakest cell.
func (*Receiver) Shed() bool { return false }

// Unshed lets shed cells back.
func (*Receiver) Unshed() {}

// Stats returns the current state.
func (r *Receiver) Stats() Stats { return Stats{T: r.t} }
