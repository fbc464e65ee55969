package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// blockSubframes is how often the statistics and loops are updated.
	blockSubframes = 5
	// maxBlockHalves is how many times longer a block may grow for a faint cell.
	maxBlockHalves = 4
	// profileMemory is the blocks that the statistics span.
	profileMemory = 24
	// presentSigmas is how far above the noise a block's pilots must stand to count as heard.
	presentSigmas = 3.5
	// tinyPower stands in for the noise of an input that has none.
	tinyPower = 1e-20

	slotsPerSecond = 2000
	// nearCycles in a slot, 200 Hz, is well inside the 500 Hz that a lag of two slots can tell.
	nearCycles = 0.1

	// The Doppler is taken to lie between a walk's and that of 140 km/h at 2.7 GHz.
	minDopplerHz, maxDopplerHz = 8, 350

	// wantedSigmas of the pilots over the noise end a block: more would not steer the loops better.
	wantedSigmas = 8
	// chancePeak is about how far the highest tap of noise stands over the floor, in a first block.
	chancePeak = 2
	// sharedNoise is how much the padding widens a sum over taps, by giving neighbours some noise in common.
	sharedNoise = 1.3
	// maxNoiseFall, 40 dB, keeps a block of silence from blowing up what is divided by the noise.
	maxNoiseFall = 1e-4
	// leastVacancies are the taps that measure the noise of one snapshot to within half.
	// A change is averaged over many, and needs only half as many.
	leastVacancies = 4
	// changeMemory is the measurements of change in the span of profileMemory: a block gives about eight.
	changeMemory = 8 * profileMemory
)

// lagSlots are the spacings, in slots, at which snapshots are compared.
var lagSlots = [...]int{1, 2, 10}

// profile learns the channel's statistics from snapshots: the power at each
// delay, the noise, and how fast the channel changes.
type profile struct {
	// Sums over the block in hand.
	sum      []float32
	count    int
	products [len(lagSlots)]complex64
	pairs    [len(lagSlots)]int
	// within compares snapshots of one slot, which agree unless the frequency is an alias.
	within      complex64
	withinPairs int

	// Averages over recent blocks.
	blocks       int
	mean         []float32
	meanNoise    float32
	change       float32 // the noise, without sidelobes
	changes      int
	alike, total [len(lagSlots)]float64

	// What follows from them.
	power     []float32 // of the signal in each tap
	trust     []float32 // each tap's Wiener weight for one snapshot
	trusted   float32   // their sum
	vacant    []float32 // 1 for the taps that hold only noise
	vacancies float32
	noise     float32 // in each tap, in the last block
	signal    float64 // in a mean tap
	snr       float64 // per resource element
	tapSNR    float64 // of a typical tap
	dopplerHz float64

	circle, work []complex64
}

// A measurement is what one block says.
type measurement struct {
	sigmas   float64 // how surely the cell was there
	delay    float64 // its mean delay, in seconds
	hasDelay bool
	freq     float64 // Hz above the prediction
	hasFreq  bool
	// within is the likeness of a slot's second pilots to its first, or 0 if they are too faint to tell.
	within complex64
}

func newProfile(taps int) *profile {
	floats := func() []float32 { return make([]float32, taps) }
	p := &profile{
		sum: floats(), mean: floats(), power: floats(), trust: floats(), vacant: floats(),
		circle: make([]complex64, taps), work: make([]complex64, taps),
		noise: tinyPower, dopplerHz: maxDopplerHz,
	}
	for i := range p.circle {
		p.circle[i] = complex64(dsp.Turn(float64(i) / float64(taps)))
	}
	return p
}

// add takes in the first ports of the latest snapshot, and returns their mean power and noise in a tap.
func (p *profile) add(h *history, ports, symbolsPerSlot int) (power, noise float32) {
	now := h.back(0)
	for port, taps := range now.taps[:ports] {
		dsp.AddPower(p.sum, taps)
		p.count++
		power += dsp.Energy(taps) / float32(len(taps))
		if p.vacancies >= leastVacancies {
			dsp.Weigh(p.work, taps, p.vacant)
			noise += dsp.Energy(p.work) / p.vacancies
		} else {
			noise += p.noise
		}
		dsp.Weigh(p.work, taps, p.trust)
		p.compare(h, port, symbolsPerSlot)
	}
	p.measureChange(h, symbolsPerSlot)
	return power / float32(ports), noise / float32(ports)
}

// compare correlates the weighted snapshot in work with those at each lag.
func (p *profile) compare(h *history, port, symbolsPerSlot int) {
	now := h.back(0).time
	for i := 1; i < h.len(); i++ {
		then := h.back(i)
		if now-then.time > lagSlots[len(lagSlots)-1]*symbolsPerSlot {
			break
		}
		// A slot's second pilots are three symbols from its end (TS 36.211 6.10.1.2).
		if apart := now - then.time; apart == symbolsPerSlot-3 && now%symbolsPerSlot != 0 {
			p.within += dsp.DotConj(p.work, then.taps[port])
			p.withinPairs++
		}
		for lag, slots := range lagSlots {
			switch now - then.time {
			case slots * symbolsPerSlot:
				p.products[lag] += dsp.DotConj(p.work, then.taps[port])
			case -slots * symbolsPerSlot:
				p.products[lag] += dsp.DotConj(then.taps[port], p.work)
			default:
				continue
			}
			p.pairs[lag]++
		}
	}
}

// measureChange takes the noise from how the vacant taps change in a slot or
// two. The floor of one snapshot also holds the sidelobes of a strong signal.
func (p *profile) measureChange(h *history, symbolsPerSlot int) {
	now := h.back(0)
	for i := 1; i < min(h.len(), 3) && p.vacancies >= leastVacancies/2; i++ {
		if then := h.back(i); now.time-then.time == symbolsPerSlot || now.time-then.time == 2*symbolsPerSlot {
			copy(p.work, now.taps[0])
			dsp.AddScaled(p.work, then.taps[0], -1)
			dsp.Weigh(p.work, p.work, p.vacant)
			p.changes = min(p.changes+1, changeMemory)
			p.change += (dsp.Energy(p.work)/(2*p.vacancies) - p.change) / float32(p.changes)
			return
		}
	}
}

// enough reports whether the block in hand has the snapshots to measure the cell well.
func (p *profile) enough() bool {
	snr := p.tapSNR
	if p.blocks == 0 {
		_, peak := dsp.Max(p.sum)
		snr = float64(peak/noiseFloor(p.sum, 1/float32(math.Sqrt(float64(p.count))))) - chancePeak
	}
	return snr*math.Sqrt(float64(p.count)) >= wantedSigmas
}

// endBlock measures the block in hand and learns from it.
func (p *profile) endBlock() measurement {
	var m measurement
	share := 1 / float32(p.count)
	for i := range p.sum {
		p.sum[i] *= share
	}
	spread := float32(1 / math.Sqrt(float64(p.count))) // of a tap of noise, relative to its mean
	p.noise = max(noiseFloor(p.sum, spread), maxNoiseFall*p.meanNoise)
	m.delay, m.hasDelay = p.meanDelay(spread)

	heard, weights := dsp.Dot(p.trust, p.sum)-p.noise*p.trusted, dsp.Dot(p.trust, p.trust)
	if weights > 0 {
		m.sigmas = float64(heard/(p.noise*spread)) / math.Sqrt(sharedNoise*float64(weights))
	}
	if m.sigmas > presentSigmas {
		m.freq, m.hasFreq = p.frequency()
		if m.sigmas > 2*presentSigmas && p.withinPairs >= 2 {
			m.within = p.within / complex(heard*float32(p.withinPairs), 0)
		}
		p.learnDoppler(float64(heard))
	}
	p.learnPower()
	p.beginBlock()
	return m
}

func (p *profile) beginBlock() {
	clear(p.sum)
	p.within, p.withinPairs = 0, 0
	p.count, p.products, p.pairs = 0, [len(lagSlots)]complex64{}, [len(lagSlots)]int{}
}

// noiseFloor returns the mean of the taps that look like noise. Each round leaves out those well above the last mean.
func noiseFloor(taps []float32, spread float32) float32 {
	const (
		rounds  = 6    // each takes off some 10 dB of a strong signal's sidelobes
		settled = 0.97 // a round that lowers the floor by less is the last
		slope   = 1.1  // a radio's noise is not quite white
	)
	floor := float32(math.MaxFloat32 / 8) // with room for the limit
	for range rounds {
		var sum, n float32
		limit := floor * (slope + chanceSigmas*spread)
		for _, v := range taps {
			if v <= limit {
				sum += v
				n++
			}
		}
		if n == 0 || sum/n > settled*floor {
			break
		}
		floor = sum / n
	}
	return max(floor, tinyPower)
}

// meanDelay returns the centre of the taps that stand clear of the noise.
func (p *profile) meanDelay(spread float32) (seconds float64, ok bool) {
	var centre complex64
	// A mean of few powers has a longer tail than a Gaussian. This is its first correction (Cornish and Fisher).
	const skew = 4 // about (presentSigmas² - 1) / 3
	limit := p.noise * (1 + presentSigmas*spread + skew*spread*spread)
	for i, v := range p.sum {
		if v > limit {
			centre += complex(real(p.circle[i])*(v-p.noise), imag(p.circle[i])*(v-p.noise))
		}
	}
	return dsp.Cycles(complex128(centre)) / (6 * lte.SubcarrierHz), centre != 0
}

// frequency prefers the lag of one slot, which is unambiguous to 1 kHz.
func (p *profile) frequency() (hz float64, ok bool) {
	lag := 0
	if p.pairs[1] > p.pairs[0] && p.freqIsNear() {
		lag = 1
	}
	return dsp.Cycles(complex128(p.products[lag])) * slotsPerSecond / float64(lagSlots[lag]), p.pairs[lag] > 0
}

func (p *profile) freqIsNear() bool {
	return p.pairs[0] == 0 || math.Abs(dsp.Cycles(complex128(p.products[0]))) < nearCycles
}
