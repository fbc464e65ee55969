package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	// leastLikeness is where a measured Doppler stops being worth much: below it the
	// spectrum's true shape, which is not Gaussian, decides how the channel resembles itself.
	leastLikeness = 0.45

	// A tap of noise stays under chanceSigmas of its own spread 99 times in 100.
	chanceSigmas = 2.5
	// meanFloorError allows for the error of the noise floor itself, once blocks are averaged.
	meanFloorError = 1.03
	// vacantShare of the noise, -7 dB, is the most signal in a tap that is used to measure noise.
	vacantShare = 0.2
	// leastChanges is the measurements of change that are as good as one block's floor.
	leastChanges = 4
	// sidelobeShare, -30 dB, is the least part of the floor that is taken for true noise.
	// It keeps the SNR of a signal without noise finite.
	sidelobeShare = 1e-3
)

// learnDoppler fits a Gaussian spectrum to the longest lag at which the channel still resembles itself.
func (p *profile) learnDoppler(heard float64) {
	const keep = 1 - 1.0/profileMemory
	p.dopplerHz = maxDopplerHz
	for lag, slots := range lagSlots {
		p.alike[lag] = keep*p.alike[lag] + float64(real(p.products[lag]))
		p.total[lag] = keep*p.total[lag] + heard*float64(p.pairs[lag])
		if p.total[lag] <= 0 {
			continue
		}
		likeness := min(p.alike[lag]/p.total[lag], 1)
		if likeness < leastLikeness {
			// Too unlike to measure, but it is at least this fast.
			p.dopplerHz = max(p.dopplerHz, dopplerFor(leastLikeness, slots))
			break
		}
		p.dopplerHz = dopplerFor(likeness, slots)
	}
	p.dopplerHz = min(max(p.dopplerHz, minDopplerHz), maxDopplerHz)
}

// dopplerFor inverts likeness = exp(-(π·Doppler·time)²).
func dopplerFor(likeness float64, slots int) float64 {
	return math.Sqrt(-math.Log(likeness)) / (math.Pi * float64(slots) / slotsPerSecond)
}

// learnPower adds the block in hand to the mean power at each delay.
func (p *profile) learnPower() {
	p.blocks = min(p.blocks+1, profileMemory)
	gain := 1 / float32(p.blocks)
	p.meanNoise += (p.noise - p.meanNoise) * gain
	limit := p.meanNoise * float32(meanFloorError+chanceSigmas/math.Sqrt(float64(p.count*p.blocks)))

	var sum, squares float64
	var trusted, vacancies float32
	block, meanNoise := p.sum, p.meanNoise
	means, powers, trust, vacant := p.mean[:len(block)], p.power[:len(block)], p.trust[:len(block)], p.vacant[:len(block)]
	for i, v := range block {
		mean := means[i] + (v-means[i])*gain
		means[i], powers[i], trust[i], vacant[i] = mean, 0, 0, 0
		var power float32
		if mean > limit {
			power = mean - meanNoise
			powers[i], trust[i] = power, power/mean
			trusted += trust[i]
			sum += float64(power)
			squares += float64(power) * float64(power)
		}
		if power < vacantShare*meanNoise {
			vacant[i] = 1
			vacancies++
		}
	}
	p.trusted, p.vacancies = trusted, vacancies
	// Where no tap stands out yet, the highest is the best guess.
	_, peak := dsp.Max(p.mean)
	noise := p.meanNoise
	if p.changes >= leastChanges {
		noise = min(noise, max(p.change, sidelobeShare*noise))
	}
	p.signal = max(sum, float64(peak-p.meanNoise)) / float64(len(p.sum))
	p.snr = p.signal / float64(noise)
	p.tapSNR = squares / (max(sum, tinyPower) * float64(p.meanNoise))
}
