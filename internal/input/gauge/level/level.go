// Package level measures the power that a radio delivers, and what its gain does to it.
package level

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	// ClearRise is the least GainRise, in dB either way, that traffic on the air does not explain.
	ClearRise = 3
	// Silence is the level, in dBFS, of samples that never change.
	Silence = -120

	frame = 0.01 // seconds; one LTE frame holds every kind of subframe
)

// Next reads a frame from src, and returns its power in dBFS. The mean is left out, since a DC offset ignores the gain.
func Next(src sdr.Source) (float64, error) {
	samples := make([]complex64, 8<<10)
	raw := make([]byte, len(samples)*src.Info().Format.Size())
	var count, energy float64
	var sum complex128
	for count < frame*src.Info().Rate {
		chunk, err := src.Read(raw)
		if err != nil {
			return 0, err
		}
		ring.Normalize(samples[:chunk.Samples], raw, src.Info())
		for _, x := range samples[:chunk.Samples] {
			sum, energy = sum+complex128(x), energy+float64(real(x)*real(x)+imag(x)*imag(x))
		}
		count += float64(chunk.Samples)
	}
	power := (energy - (real(sum)*real(sum)+imag(sum)*imag(sum))/count) / count
	if dB := 10 * math.Log10(power); dB > Silence { // and so not NaN
		return dB, nil
	}
	return Silence, nil
}

// GainRise returns how many dB the level rises from a quarter of the range of
// gain to three quarters. It goes up and down twice and returns the least that
// every pair of levels shows, or 0, so that a change on the air does not count.
func GainRise(src sdr.Source, l sdr.Limits, setGain func(dB float64) error) (float64, error) {
	var levels [4]float64
	for i, share := range []float64{0.25, 0.75, 0.25, 0.75} {
		err := setGain(l.MinGain + share*(l.MaxGain-l.MinGain))
		if err == nil {
			levels[i], err = Next(src)
		}
		if err != nil {
			return 0, err
		}
	}
	least := min(levels[1], levels[3]) - max(levels[0], levels[2])
	most := max(levels[1], levels[3]) - min(levels[0], levels[2])
	return max(least, min(most, 0)), nil
}
