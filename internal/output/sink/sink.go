// Package sink connects the event stream to its outputs.
package sink

import "github.com/lte-warnmon/lte-warnmon/event"

// A Sink is one output. Its methods are called from one goroutine at a time, and may block.
type Sink interface {
	Write(e event.Event) error
	// Close finishes the output after the last event.
	Close() error
}
