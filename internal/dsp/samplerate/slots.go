package samplerate

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

// Times here are in symbol lengths, without the prefix, or in bins of such a length.
const (
	// slotLengths is LTE's slot of 0.5 ms (TS 36.211 6.12).
	slotLengths = 7.5
	// coarseBins to a symbol length put two in a normal prefix.
	coarseBins = 32
	slotBins   = slotLengths * coarseBins

	minSlots = 2
	// The work grows with the square of the span, so the wider a range of periods is, the fewer symbols it is tried on.
	roughSymbols, quickSymbols, maxSymbols = 512, 2048, 8192

	// minScore is the prefixes' power over the noise's. Noise reaches some 16 over all that is tried.
	minScore = 24
	// unusualCost is the further score that a rate needs if only the signal suggests it. An extended
	// prefix needs it too: few cells have one, and the pulses of a switching supply can pass for it.
	unusualCost = 16
	// From clearScore on no second opinion is sought. A loud, periodic uplink can reach a third of it by chance.
	clearScore = 200
	// minShape is the share of the folded slot's power that the prefixes must explain. An
	// idle cell, which sends in two symbols of seven, gives over 0.2.
	minShape = 0.08
)

// A pattern is the prefixes of one slot.
type pattern struct {
	symbols  int
	width    int // of a prefix, in coarse bins
	extended bool
	cost     float64 // off its score
}

var patterns = [...]pattern{{7, 2, false, 0}, {6, 8, true, unusualCost}}

// slots is how well a train of prefixes fits the signal.
type slots struct {
	pattern
	length    float64 // samples in a symbol
	precision float64 // of length, relative
	score     float64
	shape     float64
}

func (s slots) convincing() bool { return s.score > minScore && s.shape > minShape }

// findSlots returns the best fit among the symbol lengths within a relative spread of the one given.
func findSlots(x []complex64, length, spread float64) (best slots) {
	bins := products(x[:min(len(x), int(maxSymbols*length))], length, coarseBins)
	if len(bins) < minSlots*slotBins {
		return best
	}
	var noise [len(patterns)]float64 // of one prefix in one slot
	for i, p := range patterns {
		noise[i] = meanPower(bins, p.width)
	}
	step := 1 / float64(len(bins)) // moves the last slot by one bin
	steps := int(spread / step)
	var folded [slotBins]complex64
	for i := -steps; i <= steps; i++ {
		stretch := 1 + float64(i)*step
		count := fold(folded[:], bins, slotBins*stretch)
		for j, p := range patterns {
			gathered := p.gather(&folded)
			if score := gathered/(noise[j]*float64(count*p.symbols)) - p.cost; score > best.score {
				shape := gathered / float64(p.symbols*p.width) / float64(dsp.Energy(folded[:]))
				best = slots{p, length * stretch, 2 * step, score, shape}
			}
		}
	}
	return best
}

// slotsNear returns the best fit for a symbol length near a lag. The narrowest cell's
// peak is a 72nd of a symbol to each side, and an idle cell's pilots may put its top anywhere in that.
func slotsNear(x []complex64, lag int) (best slots) {
	// Each try takes the lengths within half a step. The steps meet at the lag, as the widest cell's peak needs.
	step := max(lag/300, 1)
	reach := (lag/72/step + 1) * step
	for l := max(lag-reach, minLength+(lag-minLength)%step); l <= min(lag+reach, maxLength+1); l += step {
		if s := findSlots(x[:min(len(x), roughSymbols*l)], float64(l), 0.6*float64(step)/float64(l)); s.score > best.score {
			best = s
		}
	}
	if best.score < minScore {
		// A faint cell shows only in more samples, and only if its peak is where it belongs.
		const broadening = 2e-3
		best.length, best.precision = float64(lag), (0.6/float64(lag)+broadening)/2
	}
	return findSlots(x[:min(len(x), quickSymbols*lag)], best.length, 2*best.precision)
}

// products returns x times its conjugate a symbol length later, less the mean, summed in so many bins to that length.
func products(x []complex64, length float64, perLength int) []complex64 {
	lag, width := int(math.Round(length)), length/float64(perLength)
	bins := make([]complex64, max(0, int(float64(len(x)-lag)/width)))
	var sum complex128
	for i := range bins {
		from, to := int(float64(i)*width), int(float64(i+1)*width)
		bins[i] = dsp.DotConj(x[from:to], x[from+lag:])
		sum += complex128(bins[i])
	}
	mean := complex64(sum / complex(float64(len(bins)), 0))
	for i := range bins {
		bins[i] -= mean
	}
	return bins
}

// meanPower returns that of the sums of so many bins.
func meanPower(bins []complex64, width int) float64 {
	var total float64
	count := len(bins) / width
	for i := range count {
		var sum complex64
		for _, v := range bins[i*width:][:width] {
			sum += v
		}
		total += power(complex128(sum))
	}
	return total / float64(count)
}

// fold sums the periods of bins into dst, and returns how many there were.
func fold(dst, bins []complex64, period float64) (count int) {
	clear(dst)
	for ; ; count++ {
		from := int(float64(count)*period + 0.5)
		if from+len(dst)/2 > len(bins) {
			return count
		}
		dsp.Add(dst, dst, bins[from:])
	}
}

// gather returns the greatest power that the pattern's prefixes sum to, wherever the slot starts.
func (p pattern) gather(folded *[slotBins]complex64) float64 {
	var twice [2 * slotBins]complex64
	copy(twice[copy(twice[:], folded[:]):], folded[:])
	// The symbols are alike at this resolution, so the slot may as well start within the first.
	var sums [slotBins / 6]complex64
	for symbol := range p.symbols {
		start := (symbol*slotBins + p.symbols/2) / p.symbols
		for i := range p.width {
			dsp.Add(sums[:], sums[:], twice[start+i:])
		}
	}
	var most float64
	for _, v := range sums {
		most = max(most, power(complex128(v)))
	}
	return most
}
