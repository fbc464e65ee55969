// Package monitor watches LTE cells for public warnings: samples go in, from
// recordings or radios, and typed events come out.
package monitor

import (
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Options apply to every input of a run. The zero value follows every cell until the input ends.
type Options struct {
	PCI      *int          // follow only this cell
	Position *event.Point  // where the receiver stands, for Warning.Inside
	Duration time.Duration // stop after this much input
	Blocks   bool          // report each decoded transport block
	// Tap sees each run of raw samples before the events that they cause. An
	// event may lie a few seconds behind the newest sample. Each input calls it
	// from its own goroutine.
	Tap func(Samples)
}

// Samples is a run of one input's samples.
type Samples struct {
	Input string // as in event.Header
	Info  sdr.Info
	T     float64 // of the first sample
	Raw   []byte  // valid only during the call
}
