package selftest

import (
	"context"
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/input/gauge/level"
)

// checkGain sees that more gain gives a higher level.
func (b *bench) checkGain(context.Context) (Result, error) {
	if !b.hasGain() {
		return result(Skipped, "the radio has no gain to set"), nil
	}
	rise, err := level.GainRise(b.radio, b.limits, func(gain float64) error {
		t := b.tuning
		t.Gain = gain
		return b.radio.Tune(t)
	})
	low, high := level.TrialGains(b.limits)
	r := result(Warning, "the level does not follow a change of gain from %.0f to %.0f dB; check the antenna, and that no AGC is on", low, high)
	switch {
	case rise >= level.ClearRise:
		r = result(OK, "the level rises by %.0f dB from a gain of %.0f dB to %.0f", rise, low, high)
	case rise <= -level.ClearRise:
		r = result(Failed, "the level falls by %.0f dB from a gain of %.0f dB to %.0f; set the gain by hand with --gain", -rise, low, high)
	}
	return r.with(math.Round(rise), "dB"), err
}
