package sink

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// counter counts events by kind, once its gate is open.
type counter struct {
	gate  chan struct{}
	kinds map[string]int
	last  chan struct{}
	err   error
}

func newCounter(open bool) *counter {
	c := &counter{gate: make(chan struct{}), kinds: map[string]int{}, last: make(chan struct{})}
	if open {
		close(c.gate)
	}
	return c
}

func (c *counter) Write(e event.Event) error {
	<-c.gate
	if c.kinds[e.Kind()]++; e.Kind() == "finding" {
		close(c.last)
	}
	return c.err
}

func (*counter) Close() error { return nil }

func TestAStuckOutputStallsNothingAndLosesNoWarning(t *testing.T) {
	stuck, quick, f := newCounter(false), newCounter(true), NewFanout(t.Context(), true)
	f.Add(Output{Sink: stuck, Takes: all})
	f.Add(Output{Sink: quick, Takes: func(e event.Event) bool { return e.Kind() != "block" }})
	const n = 3 * fullBacklog
	for i := range n {
		f.Put([]event.Event{new(event.Block), new(event.Paging), new(event.Warning)}[i%3])
	}
	f.Put(new(event.Finding))
	<-quick.last
	close(stuck.gate)
	err := f.Close()
	if err == nil || !strings.Contains(err.Error(), "too slow") {
		t.Errorf("the drops were not reported: %v", err)
	}
	if stuck.kinds["warning"] != n/3 || quick.kinds["warning"] != n/3 || stuck.kinds["block"] > 2*routineBacklog || quick.kinds["block"] > 0 {
		t.Errorf("the stuck output got %v, the quick one %v", stuck.kinds, quick.kinds)
	}
}

func TestARecordingLosesNothingEvenToAFailingOutput(t *testing.T) {
	f, told := NewFanout(t.Context(), false), 0
	c := newCounter(true)
	c.err = errors.New("disk full")
	f.Add(Output{Sink: c, Takes: all, Failed: func(error) { told++ }})
	for range 3 * fullBacklog {
		f.Put(new(event.Block))
	}
	if err := f.Close(); !errors.Is(err, c.err) || c.kinds["block"] != 3*fullBacklog || told != 1 {
		t.Errorf("got %v and %v", c.kinds, err)
	}
}

func all(event.Event) bool { return true }

func TestAnInterruptGetsPastABlockedOutput(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	stuck, f := newCounter(false), NewFanout(ctx, false)
	defer close(stuck.gate)
	f.Add(Output{Name: "the pipe", Sink: stuck, Takes: all})
	time.AfterFunc(200*time.Millisecond, interrupt)
	for range 3 * fullBacklog {
		f.Put(new(event.Block))
	}
	if err := f.Close(); err == nil || !strings.Contains(err.Error(), "the pipe: it is blocked") {
		t.Errorf("got %v", err)
	}
}
