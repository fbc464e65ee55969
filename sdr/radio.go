package sdr

import "time"

// A Radio is a live Source that can be tuned. It delivers samples once tuned.
type Radio interface {
	Source
	// Limits describes what Tune accepts.
	Limits() Limits
	// Tune applies t and drops the samples taken before. Info then holds the
	// values that the radio really took. It is not called during a Read.
	Tune(t Tuning) error
}

// A Hopper is a Radio that keeps count of its samples across a change of
// frequency and gain, so that a cell's timing is still known on return to it.
type Hopper interface {
	Radio
	// Hop changes the frequency and gain of a tuned radio while its stream goes
	// on. The next Read delivers only samples taken with the new settings. Its
	// Chunk has Changed set, and Lost counts all that were passed over since the
	// last one delivered. The count is exact, unless the radio itself dropped
	// samples meanwhile and cannot say how many. Hop is not called during a Read.
	Hop(freq, gain float64) error
}

// Tuning is the settings of a radio.
type Tuning struct {
	Freq      float64 // Hz
	Rate      float64 // samples a second
	Bandwidth float64 // the analogue filter's least width in Hz, or 0 to suit Rate
	Gain      float64 // dB, over all stages
}

// Limits is the range of a radio's settings.
type Limits struct {
	// MinFreq and MaxFreq are both 0 for a virtual radio, whose signal does not depend on Tuning.Freq.
	MinFreq, MaxFreq float64
	// Rates lists the sample rates that work well, in rising order.
	Rates []float64
	// MinGain and MaxGain are equal where there is no gain to set. Gain is a good first value.
	MinGain, MaxGain, Gain float64
	// HopTime is about how much signal a Hopper passes over at each Hop, if its reader keeps up.
	HopTime time.Duration
	// LinkRate is 0, or the samples a second that came through when the link to
	// the radio proved too slow. Rates then lists only what the link carries, or
	// else the lowest. A Read may change both; neither is asked for during one.
	LinkRate float64
}

// Check returns a *SpecError if t lies outside l. It passes any positive rate,
// since a radio may take others than those listed.
func (l Limits) Check(t Tuning) error {
	switch {
	case l.MaxFreq > 0 && !(t.Freq >= l.MinFreq && t.Freq <= l.MaxFreq):
		return specErrorf("%g MHz is outside the radio's range of %g to %g MHz", t.Freq/1e6, l.MinFreq/1e6, l.MaxFreq/1e6)
	case l.MaxGain > l.MinGain && !(t.Gain >= l.MinGain && t.Gain <= l.MaxGain):
		return specErrorf("a gain of %g dB is outside the radio's range of %g to %g dB", t.Gain, l.MinGain, l.MaxGain)
	case !(t.Rate > 0):
		return specErrorf("a sample rate of %g is not positive", t.Rate)
	case !(t.Bandwidth >= 0):
		return specErrorf("a filter width of %g Hz is not positive", t.Bandwidth)
	}
	return nil
}
