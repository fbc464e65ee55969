// Package logdecode runs the warning layer on a log of RRC messages.
package logdecode

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// maxCells is the most cells that one log may hold.
const maxCells = 1024

// Options are the settings of a run.
type Options struct {
	Position *event.Point
	// PCI, if set, passes over the messages of other cells.
	PCI *int
	// Blocks asks for an event for each message.
	Blocks bool
}

type cell struct {
	*warning.Cell
	lte *broadcast.Reader
}

type replay struct {
	opt Options
	out func(event.Event)

	camps         camps
	cells         map[coverage.CellKey]*cell
	order         []*cell
	heard         map[coverage.CellKey]bool // the cells of which something could be read
	tally         coverage.Tally
	t             float64   // the latest so far
	start         time.Time // the wall clock at T = 0, where known
	read, skipped int
}

// Run reads a log until it or ctx ends. A message that cannot be read gives an
// advice event. The last event is a summary, even after an error.
func Run(ctx context.Context, log io.Reader, opt Options, emit func(event.Event)) error {
	r := &replay{opt: opt, out: emit, cells: map[coverage.CellKey]*cell{}, heard: map[coverage.CellKey]bool{}}
	r.camps.current = map[int]int{}
	err := r.readAll(ctx, log)
	for _, c := range r.order {
		c.Close(r.t)
	}
	s := r.tally.Summary()
	s.T, s.Cells, s.Blocks, s.BlocksFailed = r.t, len(r.heard), r.read, r.skipped
	r.emit(s)
	if err == nil && ctx.Err() == nil && r.read+s.Warnings == 0 {
		if opt.PCI != nil {
			return fmt.Errorf("it holds no readable RRC message of PCI %d", *opt.PCI)
		}
		return errors.New("it holds no readable RRC message")
	}
	return err
}

// readAll reads in another goroutine, since a read from a pipe cannot be interrupted.
func (r *replay) readAll(ctx context.Context, log io.Reader) error {
	type item struct {
		rrclog.Message
		err error
	}
	items := make(chan item, 64)
	go func() {
		defer close(items)
		for m, err := range rrclog.Read(log) {
			select {
			case items <- item{m, err}:
			case <-ctx.Done():
				return
			}
		}
	}()
	for {
		select {
		case <-ctx.Done():
			return nil
		case it, more := <-items:
			if skip, ok := errors.AsType[*rrclog.SkipError](it.err); ok {
				r.skip(skip.Place, skip.Cause)
			} else if !more || it.err != nil {
				return it.err
			} else if err := r.take(it.Message); err != nil {
				r.skip(it.Place, err)
			}
		}
	}
}

func (r *replay) skip(place rrclog.Place, cause error) {
	r.skipped++
	r.emit(&event.Advice{Header: event.Header{T: r.t}, Topic: "bad-message", Detail: fmt.Sprintf("Cannot read %s: %v.", place, cause)})
}

func (r *replay) take(m rrclog.Message) error {
	if r.opt.PCI != nil && m.PCI != *r.opt.PCI {
		return nil
	}
	carrier, before := r.camps.place(m)
	if carrier != before {
		r.leave(coverage.CellKey{Carrier: before, PCI: m.PCI})
	}
	if r.t = max(r.t, m.T); !m.Time.IsZero() {
		r.start = m.Time.Add(-duration(m.T))
	}
	key := coverage.CellKey{Carrier: carrier, PCI: m.PCI}
	cell, err := r.cell(key)
	if err != nil {
		return err
	}
	block, err := deliver(cell, m)
	if err != nil {
		return err
	}
	r.heard[key] = true
	if r.read++; r.opt.Blocks {
		r.emitFor(key, block)
	}
	return nil
}

// leave ends the watch on a cell as of the last message, since the modem has moved to another.
func (r *replay) leave(key coverage.CellKey) {
	if cell := r.cells[key]; cell != nil {
		cell.Leave(r.t)
		r.emitFor(key, &event.CellLost{Header: event.Header{T: r.t}, Reason: "reselected"})
	}
}

// deliver passes a message to its cell, and describes it.
func deliver(c *cell, m rrclog.Message) (*event.Block, error) {
	at := warning.Moment{T: m.T, SFN: m.SFN, Subframe: m.Subframe}
	if m.Paging {
		flags, err := c.lte.PCCH(at, m.Data)
		return broadcast.PCCHBlock(at, flags), err
	}
	if err := c.lte.BCCH(at, m.Data); err != nil {
		return nil, err
	}
	return broadcast.BCCHBlock(at, m.Data), nil
}

func (r *replay) cell(key coverage.CellKey) (*cell, error) {
	if r.cells[key] == nil {
		if len(r.cells) == maxCells {
			return nil, fmt.Errorf("the log has more than %d cells", maxCells)
		}
		layer := warning.NewCell(warning.Options{Position: r.opt.Position}, func(e event.Event) { r.emitFor(key, e) })
		c := &cell{layer, broadcast.NewReader(layer)}
		r.cells[key], r.order = c, append(r.order, c)
	}
	return r.cells[key], nil
}

func (r *replay) emitFor(key coverage.CellKey, e event.Event) {
	r.heard[key] = true
	e.Head().PCI, e.Head().Carrier = key.Name().PCI, key.Carrier
	r.emit(e)
}

func (r *replay) emit(e event.Event) {
	if h := e.Head(); !r.start.IsZero() {
		h.Time = r.start.Add(duration(h.T))
	}
	r.tally.Add(e)
	r.out(e)
}

func duration(seconds float64) time.Duration {
	return time.Duration(seconds * float64(time.Second)).Round(time.Microsecond)
}
