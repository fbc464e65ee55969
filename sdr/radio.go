package sdr

// A Radio is a live Source that can be tuned. It delivers samples once tuned.
type Radio interface {
	Source
	// Limits describes what Tune accepts.
	Limits() Limits
	// Tune applies t and drops the samples taken before. Info then holds the
	// values that the radio really took. It is not called during a Read.
	Tune(t Tuning) error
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
