// Package ofdm turns samples into the subcarriers of NR's symbols (TS 38.211
// 5.3.1, 5.4), at any sample rate and frequency.
package ofdm

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// Samples is an input, addressed by position. What it does not hold reads as zero.
type Samples interface {
	Read(dst []complex64, at int64)
	Rate() float64
}

// Timing ties a cell's clock and carrier to an input.
type Timing struct {
	Input    Samples
	Mirrored bool

	// The cell's time At lies Fraction samples after position Origin.
	At       nr.Time
	Origin   int64
	Fraction float64
	// ClockError is the share by which the input's sample clock runs fast.
	ClockError float64

	// OffsetHz is the SSB's centre from the input's, with any mirroring undone.
	OffsetHz float64
	// PhaseHz is the SSB's frequency on the air, or any other that turns as far in
	// a symbol. Every symbol restarts the carrier's phase (TS 38.211 5.4), which this undoes.
	PhaseHz float64
}

func (t *Timing) samplesPerUnit() float64 {
	return t.Input.Rate() * (1 + t.ClockError) / float64(nr.Second)
}

// fromOrigin returns the samples from Origin to a time.
func (t *Timing) fromOrigin(at nr.Time) float64 {
	return t.Fraction + float64(at-t.At)*t.samplesPerUnit()
}

// Position returns the sample nearest to a time.
func (t *Timing) Position(at nr.Time) int64 { return t.Origin + int64(math.Round(t.fromOrigin(at))) }

// Time is the inverse of Position.
func (t *Timing) Time(position int64) nr.Time {
	return t.At + nr.Time(math.Round((float64(position-t.Origin)-t.Fraction)/t.samplesPerUnit()))
}

// Move sets At, and delays the cell by some seconds.
func (t *Timing) Move(at nr.Time, delayS float64) {
	whole, fraction := math.Modf(t.fromOrigin(at) + delayS*t.Input.Rate())
	t.At, t.Origin, t.Fraction = at, t.Origin+int64(whole), fraction
}

// SampledHz returns where the SSB's centre lies in the input as sampled.
func (t *Timing) SampledHz() float64 {
	if t.Mirrored {
		return -t.OffsetHz
	}
	return t.OffsetHz
}
