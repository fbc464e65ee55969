//go:build cgo && unix

package cgo

import (
	"github.com/lte-warnmon/lte-warnmon/internal/input/gauge/level"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A gainDirection is what a higher gain does to the level. Some radios' gains are reductions.
type gainDirection int

const (
	untested gainDirection = iota
	forwards
	backwards
)

// testGain finds the direction. It takes the lowest rate, since a link that
// falls behind delivers samples of the last gain for longer.
func (r *radio) testGain(freq float64) error {
	l := r.traits.Limits
	if l.MaxGain <= l.MinGain {
		r.gain = forwards
		return nil
	}
	rise, err := level.GainRise(r, l, func(gain float64) error {
		return r.apply(sdr.Tuning{Freq: freq, Rate: l.Rates[0], Bandwidth: filterShare * l.Rates[0], Gain: gain}, false)
	})
	switch {
	case err != nil:
	case rise <= -level.ClearRise:
		r.gain = backwards
	default:
		r.gain = forwards
	}
	return err
}
