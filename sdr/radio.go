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
