// Package logdecode runs the warning layer on a log of RRC messages.
package logdecode

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// Options are the settings of a run.
type Options struct {
	Position *event.Point
	// PCI, if set, passes over the messages of other cells.
	PCI *int
	// Blocks asks for an event for each message.
	Blocks bool
}

// A run is the reading of one log.
type run struct {
	opt Options
	out func(event.Event)

	cells []*cell // in the order met
	camps map[place]camp
	// carriers gives the number that events have for each of the log's channels, and numbered is the next.
	carriers map[int]int
	numbered int

	tally         coverage.Tally
	t             float64   // the latest so far
	start         time.Time // the wall clock at T = 0, where known
	read, skipped int
	passed        map[string]int // by kind
}

// Run reads a log until it or ctx ends. A message that cannot be read gives an advice
// event, and another counts what was passed over. The last event is a summary, even after an error.
func Run(ctx context.Context, log io.Reader, opt Options, emit func(event.Event)) error {
	r := &run{opt: opt, out: emit, camps: map[place]camp{}, carriers: map[int]int{}, passed: map[string]int{}}
	reading, stop := context.WithCancel(ctx)
	defer stop()
	err := readAll(reading, log, r.take)
	cells := 0
	for _, c := range r.cells {
		if c.Close(r.t); c.heard {
			cells++
		}
	}
	r.sayPassed()
	s := r.tally.Summary()
	s.T, s.Cells, s.Blocks, s.BlocksFailed = r.t, cells, r.read, r.skipped
	r.emit(s)
	if err == nil && ctx.Err() == nil && r.read+s.Warnings == 0 {
		if opt.PCI != nil {
			return fmt.Errorf("it holds no readable RRC message of PCI %d", *opt.PCI)
		}
		return errors.New("it holds no readable RRC message")
	}
	return err
}

func (r *run) take(it item) {
	switch skip, skipped := errors.AsType[*rrclog.SkipError](it.err); {
	case skipped:
		r.skip(skip.Place, skip.Cause)
	case it.Passed != "":
		r.passed[it.Passed]++
	case r.opt.PCI != nil && it.PCI != *r.opt.PCI:
		r.passed["messages of other cells"]++
	default:
		if it.outline.unknown {
			r.passed["messages for positioning or of a later release"]++
		}
		if err := r.deliver(it.Message, it.outline); err != nil {
			r.skip(it.Place, err)
		}
	}
}

func (r *run) skip(place rrclog.Place, cause error) {
	r.skipped++
	r.emit(&event.Advice{Header: event.Header{T: r.t}, Topic: "bad-message", Detail: fmt.Sprintf("Cannot read %s: %v.", place, cause)})
}

func (r *run) sayPassed() {
	var counts []string
	for _, kind := range slices.Sorted(maps.Keys(r.passed)) {
		counts = append(counts, fmt.Sprintf("%s (%d)", kind, r.passed[kind]))
	}
	if counts != nil {
		r.emit(&event.Advice{Header: event.Header{T: r.t}, Topic: "passed-over", Detail: "Passed over: " + strings.Join(counts, "; ") + "."})
	}
}

func (r *run) deliver(m rrclog.Message, o outline) error {
	c, sureness, err := r.cellOf(m, o)
	if r.t = max(r.t, m.T); !m.Time.IsZero() {
		r.start = m.Time.Add(-duration(m.T))
	}
	if err != nil {
		return err
	}
	block, err := c.deliver(m, c.moment(m, sureness))
	if err != nil {
		return err
	}
	c.heard = true
	if r.read++; r.opt.Blocks {
		r.emitFor(c, block)
	}
	return nil
}

func (r *run) emitFor(c *cell, e event.Event) {
	h := e.Head()
	c.heard, h.RAT, h.PCI, h.Carrier = true, c.header.RAT, c.header.PCI, c.header.Carrier
	r.emit(e)
}

func (r *run) emit(e event.Event) {
	if h := e.Head(); !r.start.IsZero() {
		h.Time = r.start.Add(duration(h.T))
	}
	r.tally.Add(e)
	r.out(e)
}

func duration(seconds float64) time.Duration {
	return time.Duration(seconds * float64(time.Second)).Round(time.Microsecond)
}
