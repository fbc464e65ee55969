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

// testGain finds the direction, at a tuning of which it ignores the gain.
func (r *radio) testGain(t sdr.Tuning) error {
	l := r.traits.Limits
	if l.MaxGain <= l.MinGain {
		r.gain = forwards
		return nil
	}
	rise, err := level.GainRise(r, l, func(gain float64) error {
		t.Gain = gain
		return r.apply(t, false)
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
