package sink

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A Fanout gives each of its sinks a queue, so that none holds up another.
type Fanout struct {
	Live    bool // see NewQueue
	outputs []*output
}

type output struct {
	sink   Sink
	blocks bool
	queue  *Queue
	err    error // the first
}

// Add connects a sink, which gets block events only if it asks for them.
func (f *Fanout) Add(s Sink, blocks bool) {
	o := &output{sink: s, blocks: blocks}
	o.queue = NewQueue(f.Live, func(batch []event.Event) {
		for _, e := range batch {
			if err := s.Write(e); o.err == nil {
				o.err = err
			}
		}
	})
	f.outputs = append(f.outputs, o)
}

// Put queues an event for every sink.
func (f *Fanout) Put(e event.Event) {
	for _, o := range f.outputs {
		if o.blocks || e.Kind() != "block" {
			o.queue.Put(e)
		}
	}
}

// Close drains and closes every sink, and returns what went wrong with any.
func (f *Fanout) Close() error {
	var errs []error
	for _, o := range f.outputs {
		if dropped := o.queue.Close(); dropped > 0 {
			errs = append(errs, fmt.Errorf("an output was too slow and missed %d events, none a warning or a finding", dropped))
		}
		errs = append(errs, cmp.Or(o.err, o.sink.Close()))
	}
	return errors.Join(errs...)
}
