package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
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
		if likeness < 0.45 {
			// Too unlike to measure, but it is at least this fast.
			p.dopplerHz = max(p.dopplerHz, dopplerFor(0.45, slots))
			break
		}
		p.dopplerHz = dopplerFor(likeness, slots)
	}
	p.dopplerHz = min(max(p.dopplerHz, minDopplerHz), maxDopplerHz)
}

func dopplerFor(likeness float64, slots int) float64 {
	return math.Sqrt(-math.Log(likeness)) / (math.Pi * float64(slots) / 2000)
}

// learnPower adds the block in hand to the mean power at each delay.
func (p *profile) learnPower() {
	p.blocks = min(p.blocks+1, profileMemory)
	gain := 1 / float32(p.blocks)
	p.meanNoise += (p.noise - p.meanNoise) * gain
	limit := p.meanNoise * float32(1.03+2.5/math.Sqrt(float64(p.count*p.blocks)))

	var sum, squares float64
	p.vacancies = 0
	for i, v := range p.sum {
		p.mean[i] += (v - p.mean[i]) * gain
		var power float32
		if p.mean[i] > limit {
			power = p.mean[i] - p.meanNoise
		}
		p.power[i], p.trust[i], p.vacant[i] = power, power/(power+p.meanNoise), 0
		if power < 0.2*p.meanNoise {
			p.vacant[i] = 1
			p.vacancies++
		}
		sum += float64(power)
		squares += float64(power) * float64(power)
	}
	// Where no tap stands out yet, the highest is the best guess.
	_, peak := dsp.Max(p.mean)
	noise := p.meanNoise
	if p.changes >= 4 {
		noise = min(noise, max(p.change, 1e-3*noise))
	}
	p.signal = max(sum, float64(peak-p.meanNoise)) / float64(len(p.sum))
	p.snr = p.signal / float64(noise)
	p.tapSNR = squares / (max(sum, tinyPower) * float64(p.meanNoise))
}
