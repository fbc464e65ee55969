// Package samplerate tells the rate at which an LTE or NR signal was sampled.
//
// A cyclic prefix repeats one symbol length later, which gives that length in
// samples. The prefixes recur with the slot, which makes it exact. The frame's
// period and the place of the long prefix tell 15 kHz spacing from 30 kHz.
package samplerate

import (
	"math"
	"slices"
)

const (
	spacingHz = 15e3
	// A symbol is from minLength to maxLength samples long: 1.92 to 61.44 Msps at 15 kHz.
	minLength, maxLength = 128, 4096
	// minWideLength is the least that holds the 240 subcarriers of an SSB.
	minWideLength = 240
	// clockError is the most by which a radio misses its nominal rate.
	clockError = 150e-6
)

// usualRates are tried even where the signal is too weak to suggest them.
var usualRates = [...]float64{
	1.92e6, 2e6, 2.048e6, 2.4e6, 2.5e6, 2.56e6, 2.88e6, 3e6, 3.2e6, 3.84e6, 4e6, 5e6, 5.76e6, 6e6, 6.25e6, 7.68e6, 8e6,
	9.6e6, 10e6, 11.52e6, 12e6, 12.5e6, 15e6, 15.36e6, 16e6, 19.2e6, 20e6, 23.04e6, 25e6, 28e6, 30e6, 30.72e6,
	40e6, 46.08e6, 50e6, 56e6, 61.44e6,
}

// An Estimate is the rate that a signal shows.
type Estimate struct {
	// Rate is the nominal rate, if a round one lies within a crystal's error of the one measured.
	Rate float64
	// SpacingHz is the subcarrier spacing that Rate supposes.
	SpacingHz float64
	// Doubtful says that the other spacing, at half or twice the rate, fits nearly as well.
	Doubtful bool
	// Faint says that the prefixes were only just heard, so that more samples may say otherwise.
	Faint bool
}

// Allows reports whether the signal may have a rate, within a relative error.
func (e Estimate) Allows(rate, tolerance float64) bool {
	near := func(shown float64) bool { return math.Abs(shown/rate-1) <= tolerance+clockError }
	return near(e.Rate) || e.Doubtful && near(e.Other().Rate)
}

// Other returns the estimate that supposes the other subcarrier spacing.
func (e Estimate) Other() Estimate {
	other := 3*spacingHz - e.SpacingHz
	e.Rate, e.SpacingHz = e.Rate*other/e.SpacingHz, other
	return e
}

// Fits reports whether x, sampled at a rate, holds the cyclic prefixes of a signal with 15 kHz spacing.
// It is far cheaper than Find, and does nothing about bursts.
func Fits(x []complex64, rate float64) bool {
	return findSlots(x, rate/spacingHz, clockError).convincing()
}

// Find returns the rate of the strongest OFDM signal in x, which it
// overwrites. It reports false if there is none.
func Find(x []complex64) (Estimate, bool) {
	if !condition(x) {
		return Estimate{}, false
	}
	best := bestSlots(x)
	found, ok := best.estimate(x)
	// A handset in a TDD cell's uplink may be loud for most of the time.
	if best.score < clearScore && mute(x, uplinkRatio*quietPower(x)) {
		if s := bestSlots(x); s.score > best.score {
			return s.estimate(x)
		}
	}
	return found, ok
}

func (s slots) estimate(x []complex64) (Estimate, bool) {
	if s.score == 0 {
		return Estimate{}, false
	}
	spacing, doubtful, ok := s.spacing(x)
	return Estimate{nominal(s.length*spacing, clockError+s.precision), spacing, doubtful, s.score < clearScore}, ok
}

// bestSlots tries the symbol lengths that x suggests, and those of the usual rates.
func bestSlots(x []complex64) (best slots) {
	consider := func(s slots) {
		if s.convincing() && s.score > best.score {
			best = s
		}
	}
	for _, lag := range withWholeSymbols(peakLags(x)) {
		s := slotsNear(x, lag)
		s.score -= unusualCost
		consider(s)
	}
	for _, rate := range usualRates {
		consider(findSlots(x, rate/spacingHz, clockError))
	}
	return best
}

// nominal returns the roundest rate within a relative tolerance of the one measured.
func nominal(measured, tolerance float64) float64 {
	near := func(rate float64) bool { return math.Abs(rate/measured-1) <= tolerance }
	if i := slices.IndexFunc(usualRates[:], near); i >= 0 {
		return usualRates[i]
	}
	for _, step := range [...]float64{1e6, 480e3, 100e3} {
		if rate := math.Round(measured/step) * step; near(rate) {
			return rate
		}
	}
	// A step of 10 Hz is 5 ppm at most, which leaves the receiver all its room for drift.
	return math.Round(measured/10) * 10
}
