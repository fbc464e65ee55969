package sink

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A Fanout gives each of its sinks a queue, so that none holds up another.
type Fanout struct {
	ctx     context.Context
	live    bool
	outputs []*output
}

// An Output is a sink and how to feed it.
type Output struct {
	Name  string // in errors
	Sink  Sink
	Takes func(event.Event) bool
	// Failed, if it is not nil, is told of the sink's first error at once.
	Failed func(error)
}

type output struct {
	Output
	queue *Queue
	err   error // the first
}

// NewFanout returns a Fanout whose queues are made as by NewQueue.
func NewFanout(ctx context.Context, live bool) *Fanout { return &Fanout{ctx: ctx, live: live} }

// Add connects a sink.
func (f *Fanout) Add(to Output) {
	o := &output{Output: to}
	o.queue = NewQueue(f.ctx, f.live, func(batch []event.Event) {
		for _, e := range batch {
			if err := o.Sink.Write(e); err != nil && o.err == nil {
				if o.err = err; o.Failed != nil {
					o.Failed(err)
				}
			}
		}
	})
	f.outputs = append(f.outputs, o)
}

// Put queues an event for every sink that takes it.
func (f *Fanout) Put(e event.Event) {
	for _, o := range f.outputs {
		if o.Takes(e) {
			o.queue.Put(e)
		}
	}
}

// Close drains and closes every sink, and returns what went wrong with any.
func (f *Fanout) Close() error {
	errs := make([]error, len(f.outputs))
	var closing sync.WaitGroup
	for i, o := range f.outputs {
		closing.Go(func() {
			if err := o.close(f.ctx); err != nil {
				errs[i] = fmt.Errorf("%s: %w", o.Name, err)
			}
		})
	}
	closing.Wait()
	return errors.Join(errs...)
}

func (o *output) close(ctx context.Context) error {
	var err error
	finished := Patiently(ctx, func() {
		if dropped := o.queue.Close(); dropped > 0 {
			err = fmt.Errorf("it was too slow and missed %d events, none a warning or a finding", dropped)
		}
		err = errors.Join(err, cmp.Or(o.err, o.Sink.Close()))
	})
	if !finished {
		return errors.New("it is blocked, and lacks the last events")
	}
	return err
}
