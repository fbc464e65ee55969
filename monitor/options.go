// Package monitor watches LTE and 5G NR cells for public warnings: samples go in, from
// recordings or radios, and typed events come out.
package monitor

import (
	"fmt"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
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
	// With no frequency or channel it searches the bands for every operator's
	// cells, and patrols them if one tuning does not hold them all.
	Freq float64 // the centre in Hz
	// Channels are LTE carriers, and NRChannels frequencies at or near an SSB, in Hz. Several are patrolled.
	Channels, NRChannels []float64
	Bands                []int    // the E-UTRA bands to search
	NRBands              []int    // the NR bands to search, such as 78 for n78
	Rate                 float64  // samples a second
	Bandwidth            float64  // of the analogue filter, in Hz
	Gain                 *float64 // dB
	// Wait is how long to keep trying a radio that has yet to give its first samples.
	Wait time.Duration
}

// Options apply to every input of a run. The zero value follows every cell until the input ends.
type Options struct {
	PCI *int // follow only this cell
	// PLMNs names the operators to watch, as in "234-15". A cell that gives no SIB1 is reported all the same.
	PLMNs    []string
	RAT      string        // "lte" or "nr" to receive only that technology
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

func (opt Options) check() error {
	if opt.RAT != "" && opt.RAT != "lte" && opt.RAT != event.NR {
		return &sdr.SpecError{Reason: fmt.Sprintf("the technology %q is neither lte nor nr", opt.RAT)}
	}
	return nil
}

func (opt Options) receiver() rat.Options {
	return rat.Options{PCI: opt.PCI, RAT: opt.RAT, Position: opt.Position, Blocks: opt.Blocks}
}

func (in Input) open() (sdr.Radio, error) { return sdr.OpenRadio(in.Device) }

func (in Input) settings() pilot.Settings {
	s := pilot.Settings{Freq: in.Freq, Rate: in.Rate, Bandwidth: in.Bandwidth, Gain: in.Gain, Wait: in.Wait}
	for i, freq := range slices.Concat(in.Channels, in.NRChannels) {
		if c := (pilot.Channel{Freq: freq, NR: i >= len(in.Channels)}); in.Freq == 0 && !slices.Contains(s.Channels, c) {
			s.Channels = append(s.Channels, c)
		}
	}
	for i, number := range slices.Concat(in.Bands, in.NRBands) {
		s.Bands = append(s.Bands, band.ID{Number: number, NR: i >= len(in.Bands)})
	}
	return s
}
