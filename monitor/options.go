// Package monitor watches LTE cells for public warnings: samples go in, from
// recordings or radios, and typed events come out.
package monitor

import (
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// An Input is a recording or a radio. Exactly one of Source and Device is set.
type Input struct {
	// Name is copied to event.Header.Input, to tell several inputs apart.
	Name string

	// Source is read to its end as it is. Run closes it.
	Source sdr.Source

	// Device names a radio, as for sdr.OpenRadio. Run opens it, tunes it, and
	// opens it again whenever it fails.
	Device string
	// The rest applies to a Device. What is left zero is chosen automatically.
	Freq      float64  // the centre in Hz; without it the bands are searched
	Bands     []int    // the E-UTRA bands to search
	Rate      float64  // samples a second
	Bandwidth float64  // of the analogue filter, in Hz
	Gain      *float64 // dB
	// Wait is how long to keep trying a radio that has yet to give its first samples.
	Wait time.Duration
}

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
	T     float64   // of the first sample
	Time  time.Time // likewise, or zero if unknown
	Raw   []byte    // valid only during the call
}
