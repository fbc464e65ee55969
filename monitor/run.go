package monitor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/feed"
	"github.com/lte-warnmon/lte-warnmon/internal/receiver"
	"github.com/lte-warnmon/lte-warnmon/internal/steer"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Run watches the inputs side by side until all have ended, one fails, or ctx
// ends, which is not an error. An error that wraps a *sdr.SpecError means that
// an Input is wrong.
//
// It calls emit for one event at a time; decoding waits meanwhile. The last
// event is always an *event.Summary.
func Run(ctx context.Context, opt Options, emit func(event.Event), inputs ...Input) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &run{opt: opt, tally: tally{out: emit, cells: map[cellKey]bool{}}}
	errs := make([]error, len(inputs))
	var wg sync.WaitGroup
	for i, in := range inputs {
		wg.Go(func() {
			totals, err := r.watch(ctx, in)
			r.tally.add(totals)
			if err != nil {
				errs[i] = err
				if in.Name != "" {
					errs[i] = fmt.Errorf("%s: %w", in.Name, err)
				}
				cancel()
			}
		})
	}
	wg.Wait()
	emit(&r.tally.summary)
	return cmp.Or(errs...)
}

type run struct {
	opt    Options
	tally  tally
	claims steer.Claims
}

func (r *run) watch(ctx context.Context, in Input) (feed.Totals, error) {
	opt := feed.Options{
		Receiver: receiver.Options{PCI: r.opt.PCI, Position: r.opt.Position, Blocks: r.opt.Blocks},
		Input:    in.Name,
		Until:    max(0, r.opt.Duration.Seconds()),
	}
	if r.opt.Tap != nil {
		opt.Tap = func(info sdr.Info, t float64, at time.Time, raw []byte) {
			r.opt.Tap(Samples{Input: in.Name, Info: info, T: t, Time: at, Raw: raw})
		}
	}
	if in.Source != nil {
		release := sync.OnceFunc(func() { _ = in.Source.Close() }) // nothing is lost if that fails
		defer release()
		defer context.AfterFunc(ctx, release)()
	}
	if (in.Source == nil) == (in.Device == "") {
		return feed.Totals{}, &sdr.SpecError{Reason: "an input needs either a Source or a Device"}
	}
	if in.Source != nil {
		return drain(ctx, in.Source, feed.New(opt, r.tally.emit))
	}
	open := func() (sdr.Radio, error) { return sdr.OpenRadio(in.Device) }
	settings := steer.Settings{Freq: in.Freq, Rate: in.Rate, Bandwidth: in.Bandwidth, Gain: in.Gain, Bands: slices.Clone(in.Bands)}
	return steer.Watch(ctx, open, settings, &r.claims, opt, r.tally.emit)
}

// drain feeds all of src. What came before an error is still decoded.
func drain(ctx context.Context, src sdr.Source, f *feed.Feed) (feed.Totals, error) {
	var err error
	for err == nil && ctx.Err() == nil {
		err = f.Step(src)
	}
	if ctx.Err() != nil || errors.Is(err, io.EOF) {
		err = nil
	}
	return f.Close(), err
}

// A tally passes on the events of all inputs in turn, and sums them up.
type tally struct {
	mu      sync.Mutex
	out     func(event.Event)
	cells   map[cellKey]bool
	summary event.Summary
}

// A cellKey identifies a cell, which may be lost and found many times.
type cellKey struct {
	input        string
	carrier, pci int
}

func (t *tally) emit(e event.Event) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch e := e.(type) {
	case *event.Cell:
		t.cells[cellKey{e.Input, e.Carrier, *e.PCI}] = true
		t.summary.Cells = len(t.cells)
	case *event.Warning:
		t.summary.Warnings++
	case *event.Finding:
		t.summary.Findings++
	}
	t.out(e)
}

func (t *tally) add(totals feed.Totals) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := &t.summary
	if totals.T >= s.T {
		s.T, s.Time = totals.T, totals.Time
	}
	s.Blocks += totals.Blocks
	s.BlocksFailed += totals.BlocksFailed
	s.SamplesLost += totals.SamplesLost
}
