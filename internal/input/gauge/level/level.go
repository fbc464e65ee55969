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
	// Frame is the seconds to measure for: one LTE frame holds every kind of subframe.
	Frame = 0.01

	batch = 8 << 10 // samples
)

// A Meter measures the samples of its Source.
type Meter struct {
	Source  sdr.Source
	samples [batch]complex64
	raw     [8 * batch]byte // for the widest format
}

// Next reads some seconds, and returns their power in dBFS. The mean is left out, since a DC offset ignores the gain.
func (m *Meter) Next(seconds float64) (float64, error) {
	info := m.Source.Info()
	var count, energy float64
	var sum complex128
	for want := math.Ceil(seconds * info.Rate); count < want; {
		chunk, err := m.Source.Read(m.raw[:int(min(want-count, batch))*info.Format.Size()])
		if err != nil {
			return 0, err
		}
		ring.Normalize(m.samples[:chunk.Samples], m.raw[:], info)
		for _, x := range m.samples[:chunk.Samples] {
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

// TrialGains returns the gains at a quarter and at three quarters of a radio's range.
func TrialGains(l sdr.Limits) (low, high float64) {
	quarter := (l.MaxGain - l.MinGain) / 4
	return l.MinGain + quarter, l.MaxGain - quarter
}

// GainRise returns how many dB the level rises from the lower of the TrialGains
// to the higher. It measures again, a few times, while that is not clear.
func GainRise(src sdr.Source, l sdr.Limits, setGain func(dB float64) error) (rise float64, err error) {
	const tries = 3
	meter := &Meter{Source: src}
	for try := 0; try < tries && err == nil && math.Abs(rise) < ClearRise; try++ {
		rise, err = meter.rise(l, setGain)
	}
	return rise, err
}

// rise goes up and down twice. It returns the least that every pair of levels
// shows, or 0, so that a change on the air does not count.
func (m *Meter) rise(l sdr.Limits, setGain func(dB float64) error) (float64, error) {
	var levels [4]float64
	low, high := TrialGains(l)
	for i, gain := range []float64{low, high, low, high} {
		err := setGain(gain)
		if err == nil {
			levels[i], err = m.Next(Frame)
		}
		if err != nil {
			return 0, err
		}
	}
	least := min(levels[1], levels[3]) - max(levels[0], levels[2])
	most := max(levels[1], levels[3]) - min(levels[0], levels[2])
	return max(least, min(most, 0)), nil
}
