// Package sink connects the event stream to its outputs.
package sink

import (
	"context"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A Sink is one output. Its methods are called from one goroutine at a time, and may block.
type Sink interface {
	Write(e event.Event) error
	// Close finishes the output after the last event.
	Close() error
}

// patience is how long an output may still take once the user has interrupted.
const patience = 2 * time.Second

// Patiently does work that may block for good, such as writing to a pipe that nobody
// reads. Once ctx has ended it waits only a little. It reports whether the work finished.
func Patiently(ctx context.Context, work func()) bool {
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	select {
	case <-done:
		return true
	case <-ctx.Done():
	}
	select {
	case <-done:
		return true
	case <-time.After(patience):
		return false
	}
}
