package pipeline

import (
	"context"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Watch feeds the pipeline from some inputs, and returns how many cells were found. rec is the input if that is a recording.
func (p *Pipeline) Watch(ctx context.Context, opt monitor.Options, inputs []monitor.Input, rec *sdr.Recording) (cells int, err error) {
	opt.Blocks, opt.Tap = p.WantsBlocks(), p.tap()
	bar := &console.Progress{}
	if rec != nil {
		for _, note := range rec.Notes() {
			p.Emit(&event.Advice{Topic: "recording", Detail: note})
		}
		bar = console.StartProgress(p.opt.Stderr, "reading", rec.Progress)
	}
	var summary *event.Summary
	began := false
	err = monitor.Run(ctx, opt, func(e event.Event) {
		if s, ok := e.(*event.Summary); ok {
			summary, cells = s, s.Cells
			return
		}
		began = true
		bar.MakeWay()
		p.Emit(e)
	}, inputs...)
	bar.Stop()
	// A radio that never opened leaves nothing to sum up.
	if summary != nil && (err == nil || began || rec != nil) {
		p.Emit(summary)
	}
	return cells, err
}

// tap returns what the input's samples should be given to, or nil if no output needs them.
func (p *Pipeline) tap() func(monitor.Samples) {
	if len(p.show.taps) == 0 {
		return nil
	}
	return func(samples monitor.Samples) {
		for _, tap := range p.show.taps {
			tap(samples)
		}
	}
}
