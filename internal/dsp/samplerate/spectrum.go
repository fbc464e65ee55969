package samplerate

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	// blockLen keeps three quarters of the correlation at the longest lag.
	blockLen = 4 * maxLength
	// bands are so wide that flattening each leaves the ripple of the closest subcarriers.
	bands = minLength / 2
	// toneRatio above its band's mean makes a bin a tone, which would correlate at every lag.
	toneRatio = 4
	// burstRatio above the mean power is as loud as a transient or a handset may stay.
	burstRatio = 4
	// burstSteps are enough for a transient that is 30 dB louder than the cell.
	burstSteps = 4
	// uplinkRatio above the quiet power is more than the downlink varies by.
	uplinkRatio = 2
	// runLen samples give a power to within a decibel.
	runLen = 64

	// minPeak is the power of a correlation over that of the lags around it. Noise reaches it at one lag in 20,000.
	minPeak = 10
	// maxPeaks leaves room for the lags at sixths of a symbol, where an idle cell's pilots correlate.
	maxPeaks = 10
)

// condition takes from x what would hide a cell: any scale, DC, bursts, tones
// and the noise of empty bands. It reports false if nothing is left.
func condition(x []complex64) bool {
	if len(x) < minSlots*slotLengths*minLength || !normalise(x) {
		return false
	}
	// A loud transient makes up most of the mean, so it comes down by steps.
	for range burstSteps {
		limit(x, burstRatio*dsp.Energy(x)/float32(len(x)))
	}
	filter(x, weights(powerSpectrum(x)))
	return normalise(x)
}

// eachSpectrum transforms x in tapered blocks that overlap by half. A block
// starts at index from, which is negative for the first.
func eachSpectrum(x []complex64, use func(from int, spectrum []complex64)) {
	fft, block := dsp.NewFFT(blockLen), make([]complex64, blockLen)
	for from := -blockLen / 2; from < len(x); from += blockLen / 2 {
		clear(block)
		copy(block[max(-from, 0):], x[max(from, 0):])
		dsp.Weigh(block, block, taper())
		fft.Forward(block, block)
		use(from, block)
	}
}

// taper is a sine, whose squares overlap to a constant.
var taper = sync.OnceValue(func() []float32 {
	w := make([]float32, blockLen)
	for i := range w {
		w[i] = float32(math.Sin(math.Pi * (float64(i) + 0.5) / blockLen))
	}
	return w
})

// filter gives each frequency of x its gain.
func filter(x []complex64, gains []float32) {
	fft, tail := dsp.NewFFT(blockLen), make([]complex64, blockLen/2)
	eachSpectrum(x, func(from int, block []complex64) {
		dsp.Weigh(block, block, gains)
		fft.Inverse(block, block)
		dsp.Weigh(block, block, taper())
		if from >= 0 {
			dsp.Add(x[from:], tail, block)
		}
		copy(tail, block[blockLen/2:])
	})
}

// limit turns down the runs of x that exceed a power.
func limit(x []complex64, most float32) {
	for run := range slices.Chunk(x, runLen) {
		if power := dsp.Energy(run) / runLen; power > most {
			dsp.Rotate(run, run, complex(math.Sqrt(float64(most/power)), 0), 1)
		}
	}
}

// mute silences the runs of x that exceed a power. It reports whether that took a fifth of the energy, and so may change what x shows.
func mute(x []complex64, most float32) bool {
	before := dsp.Energy(x)
	for run := range slices.Chunk(x, runLen) {
		if dsp.Energy(run)/runLen > most {
			clear(run)
		}
	}
	return dsp.Energy(x) < 0.8*before
}

// quietPower returns the power that a third of x stays under: a TDD uplink leaves that
// share free at least. x has a mean power of 1, and what is 30 dB under that counts as silence.
func quietPower(x []complex64) float32 {
	var powers []float32
	for run := range slices.Chunk(x, runLen) {
		powers = append(powers, dsp.Energy(run)/runLen)
	}
	slices.Sort(powers)
	return max(powers[len(powers)/3], 1e-3)
}

// normalise gives x a mean of 0 and a power of 1. What is not a number becomes 0.
func normalise(x []complex64) bool {
	var sum complex128
	var energy float64
	for i, v := range x {
		p := power(complex128(v))
		if !(p <= math.MaxFloat64) {
			x[i] = 0
			continue
		}
		sum, energy = sum+complex128(v), energy+p
	}
	n := float64(len(x))
	mean := sum / complex(n, 0)
	variance := energy/n - power(mean)
	if !(variance > 1e-9*energy/n) { // a constant, but for rounding
		return false
	}
	scale := 1 / math.Sqrt(variance)
	for i, v := range x {
		d := complex128(v) - mean
		x[i] = complex(float32(real(d)*scale), float32(imag(d)*scale))
	}
	return true
}

func power(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

func powerSpectrum(x []complex64) []float32 {
	sum := make([]float32, blockLen)
	eachSpectrum(x, func(_ int, spectrum []complex64) { dsp.AddPower(sum, spectrum) })
	return sum
}

// weights returns the gain for each bin. Where S of a band's power P is signal,
// a correlation is best seen through a power gain of S/P².
func weights(spectrum []float32) []float32 {
	const width = blockLen / bands
	var levels [bands]float64
	for band := range levels {
		sorted := slices.Sorted(slices.Values(spectrum[band*width:][:width]))
		levels[band] = float64(sorted[width/2]) + 1e-9
	}
	// A cell may fill the whole input, so part of even the lowest band counts as signal.
	const noiseShare = 0.8
	noise := noiseShare * slices.Min(levels[:])
	gains := make([]float32, blockLen)
	for i, v := range spectrum {
		level := levels[i/width]
		gain := math.Sqrt(level-noise) / level
		if float64(v) > toneRatio*level {
			gain *= level / float64(v)
		}
		gains[i] = float32(gain)
	}
	return gains
}

// peakLags returns the lags at which x resembles itself, clearest first.
func peakLags(x []complex64) []int {
	correlation := make([]complex64, blockLen)
	for i, v := range powerSpectrum(x) {
		correlation[i] = complex(v, 0)
	}
	dsp.NewFFT(blockLen).Inverse(correlation, correlation)
	strength := make([]float32, 2*maxLength)
	dsp.AddPower(strength, correlation)

	type peak struct {
		lag   int
		ratio float32
	}
	var peaks []peak
	for lag := minLength; lag <= maxLength+1; lag++ {
		// The narrowest cell's peak is a 72nd of a symbol wide, and has sidelobes.
		lobe := lag / 32
		if _, highest := dsp.Max(strength[lag-lobe : lag+lobe+1]); strength[lag] < highest {
			continue
		}
		around := slices.Sorted(slices.Values(strength[lag-lag/4 : lag+lag/4]))
		// The median of an exponential distribution is ln 2 of its mean.
		if ratio := strength[lag] * math.Ln2 / around[len(around)/2]; ratio > minPeak {
			peaks = append(peaks, peak{lag, ratio})
		}
	}
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Compare(b.ratio, a.ratio) })
	var lags []int
	for _, p := range peaks[:min(len(peaks), maxPeaks)] {
		lags = append(lags, p.lag)
	}
	return lags
}

// withWholeSymbols adds the symbol lengths of which the clearest lags may be a part.
// An idle cell's pilots correlate at sixths of a symbol, and can hide the peak of its prefixes.
func withWholeSymbols(lags []int) []int {
	const clearest = 2
	for _, part := range lags[:min(len(lags), clearest)] {
		for sixths := 2; sixths < 6; sixths++ {
			whole := (6*part + sixths/2) / sixths
			if whole <= maxLength && !slices.Contains(lags, whole) {
				lags = append(lags, whole)
			}
		}
	}
	return lags
}
