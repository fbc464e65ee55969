package ring

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	// meterSamples is how many samples each measurement looks at.
	meterSamples = 1024
	// meterMemory is how many measurements the averages span.
	meterMemory = 64
	// maxLevelRatio is how far the level may stray from unity before the scale
	// is chosen again. Products of four samples must stay within float32.
	maxLevelRatio = 1 << 14
)

// meter follows the DC offset, level and clipping from a small part of the samples.
type meter struct {
	fullScale float64
	floats    bool
	count     int
	dc        complex64
	scale     float32
	power     float64
	clipped   float64
	samples   [meterSamples]complex64
}

func newMeter(info sdr.Info) meter {
	return meter{fullScale: fullScale(info), floats: info.Format == sdr.CF32, scale: 1}
}

// Measure updates the DC offset, level and spurs from the newest n samples, n >= 2048.
func (r *Ring) Measure(n int) {
	m := &r.meter
	m.count++
	// A prime stride keeps the place from locking to the frame.
	r.read(m.samples[:], r.end-int64(meterSamples+m.count*7919%(n-meterSamples)), 0, 1)

	sum, energy, atLimit := m.survey()
	gain := 1 / float64(min(m.count, meterMemory))
	power := energy / meterSamples
	level := math.Sqrt(power) * float64(m.scale)
	if power > 0 && (level > maxLevelRatio || level < 1.0/maxLevelRatio) {
		m.scale = float32(min(1/math.Sqrt(power), math.MaxFloat32))
		gain = 1
	}
	m.dc += complex64((sum/meterSamples - complex128(m.dc)) * complex(gain, 0))
	m.power += (power - m.power) * gain
	m.clipped += (float64(atLimit)/meterSamples - m.clipped) * gain
	r.followSpurs()
}

// survey returns the sum of the samples, their energy, and how many are at full scale.
func (m *meter) survey() (sum complex128, energy float64, atLimit int) {
	low, high := 0.99*m.fullScale, 1.01*m.fullScale
	// Integers are safe in the kernels' float32, and seldom near the limit.
	if !m.floats {
		var powers [meterSamples]float32
		dsp.AddPower(powers[:], m.samples[:])
		if _, peak := dsp.Max(powers[:]); float64(peak) < low*low {
			return complex128(dsp.DotConj(m.samples[:], ones)), float64(dsp.Energy(m.samples[:])), 0
		}
	}
	beyond := false
	for _, x := range &m.samples {
		v := complex128(x)
		sum += v
		energy += real(v)*real(v) + imag(v)*imag(v)
		if math.Abs(real(v)) >= low || math.Abs(imag(v)) >= low {
			atLimit++
			beyond = beyond || math.Abs(real(v)) > high || math.Abs(imag(v)) > high
		}
	}
	if m.floats && beyond {
		atLimit = 0 // these floats have some other scale
	}
	return sum, energy, atLimit
}

// signalPower returns the recent power without the DC.
func (m *meter) signalPower() float64 {
	re, im := float64(real(m.dc)), float64(imag(m.dc))
	return m.power - re*re - im*im
}

// LevelDBFS returns the recent power, in decibels from full scale.
func (r *Ring) LevelDBFS() float64 {
	return 10 * math.Log10(max(r.meter.power/(r.meter.fullScale*r.meter.fullScale), 1e-15))
}

// Clipped returns the share of recent samples at full scale.
func (r *Ring) Clipped() float64 { return r.meter.clipped }
