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
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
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
	r := &run{opt: opt, out: emit}
	totals, errs := make([]stream.Totals, len(inputs)), make([]error, len(inputs))
	var wg sync.WaitGroup
	for i, in := range inputs {
		wg.Go(func() {
			if totals[i], errs[i] = r.watch(ctx, in); errs[i] == nil {
				return
			}
			if in.Name != "" {
				errs[i] = fmt.Errorf("%s: %w", in.Name, errs[i])
			}
			cancel()
		})
	}
	wg.Wait()
	emit(r.summary(totals))
	return cmp.Or(errs...)
}

type run struct {
	opt  Options
	team pilot.Team

	mu    sync.Mutex
	out   func(event.Event)
	tally coverage.Tally
}

func (r *run) watch(ctx context.Context, in Input) (stream.Totals, error) {
	opt := stream.Options{
		Receiver: r.opt.receiver(),
		PLMNs:    slices.Clone(r.opt.PLMNs),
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
	if err := r.opt.check(); err != nil {
		return stream.Totals{}, err
	}
	if (in.Source == nil) == (in.Device == "") {
		return stream.Totals{}, &sdr.SpecError{Reason: "an input needs either a Source or a Device"}
	}
	if in.Source != nil {
		return drain(ctx, in.Source, stream.New(opt, r.emit))
	}
	return pilot.Watch(ctx, in.open, in.settings(), &r.team, opt, r.emit)
}

// drain feeds all of src. What came before an error is still decoded.
func drain(ctx context.Context, src sdr.Source, f *stream.Stream) (stream.Totals, error) {
	var err error
	for err == nil && ctx.Err() == nil {
		err = f.Step(src)
	}
	if ctx.Err() != nil || errors.Is(err, io.EOF) {
		err = nil
	}
	return f.Close(), err
}

// emit passes on the events of all inputs in turn.
func (r *run) emit(e event.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tally.Add(e)
	r.out(e)
}

func (r *run) summary(inputs []stream.Totals) *event.Summary {
	s := r.tally.Summary()
	for _, in := range inputs {
		if in.T >= s.T {
			s.T, s.Time = in.T, in.Time
		}
		s.Blocks += in.Blocks
		s.BlocksFailed += in.BlocksFailed
		s.SamplesLost += in.SamplesLost
	}
	return s
}
