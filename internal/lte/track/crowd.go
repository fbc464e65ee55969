package track

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// The power of so many elements may exceed the expected by this ratio, by
	// chance, before they count as hit. Noise passes each about once in 25 tries.
	pairRatio, quadRatio, blockRatio = 2.5, 2, 1.5
	// The floor follows the quietest tenth of the resource blocks, in steps of a tenth.
	floorShare, floorStep = 0.1, 0.1
	// floorBias is the mean power of a block of noise over that of its quietest tenth.
	floorBias = 1.5
	// pilotMemory is the symbols over which the pilots' mean weight is taken.
	pilotMemory = 16
	// candidateElements are those of the smallest grant in the common search space.
	candidateElements = 144
	// cleanShare of a grant's elements is what chance alone leaves unhit.
	cleanShare = 0.85
	// saturatedSNR, 5 dB, is where an element gives all that QPSK can, and so no longer makes up for one that is hit.
	saturatedSNR = 3
)

// crowd weighs elements by the interference on them, for a cell that shares its
// carrier. Traffic comes by the resource block and control by the group of four
// elements, so either shows as power beyond the cell's own and the noise.
type crowd struct {
	own, noise float32 // powers of an element, as the pilots give them
	floor      float32 // the power of an element in a quiet block
	pilots     []float32
	pilotMean  float32 // their recent weight

	// control is the least mean weight of a place for a grant, in the latest control region.
	control  float32
	outdated bool // that was an earlier subframe's
}

// begin starts a subframe, and reports whether other cells share the carrier.
func (c *crowd) begin(t *Tracker) bool {
	if s, ok := t.samples.(interface{ Shared() bool }); !ok || !s.Shared() {
		c.pilots = c.pilots[:0]
		return false
	}
	if len(c.pilots) == 0 {
		c.pilots, c.floor, c.pilotMean, c.control = make([]float32, 2*t.cell.PRB), 0, 0, 1
	}
	c.own, c.noise, c.outdated = float32(t.Power()), t.profile.meanNoise/float32(2*t.cell.PRB), true
	return true
}

// weight returns that of elements with this mean power.
func (c *crowd) weight(power, ratio float32) float32 {
	expected := c.own + floorBias*c.floor
	if c.noise > 0 {
		expected = min(expected, c.own+c.noise)
	}
	return min(1, ratio*expected/(power+tinyPower))
}

func meanPower(x []complex64) (sum float32) {
	for _, v := range x {
		sum += dsp.Power(v)
	}
	return sum / float32(len(x))
}

// weighPilots returns a weight for each pilot of a symbol, where two ports' lie on every third subcarrier from first.
func (c *crowd) weighPilots(symbol []complex64, first int) []float32 {
	for block := range slices.Chunk(symbol, lte.SubcarriersPerRB) {
		switch power := meanPower(block); {
		case power == 0: // beyond the sampled band
		case c.floor == 0:
			c.floor = power
		case power < c.floor:
			c.floor *= 1 - floorStep*(1-floorShare)
		default:
			c.floor *= 1 + floorStep*floorShare
		}
	}
	var sum float32
	for m := 0; m < len(c.pilots); m += 2 {
		x := symbol[6*m+first:]
		w := c.weight((dsp.Power(x[0])+dsp.Power(x[3])+dsp.Power(x[6])+dsp.Power(x[9]))/4, quadRatio)
		c.pilots[m], c.pilots[m+1] = w, w
		sum += 2 * w
	}
	// The channel keeps its gain, except where a whole symbol is hit: that should count for little.
	mean := sum / float32(len(c.pilots))
	c.pilotMean += (mean - c.pilotMean) / pilotMemory
	gain := 1 / max(mean, c.pilotMean/2, tinyPower)
	for m := range c.pilots {
		c.pilots[m] *= gain
	}
	return c.pilots
}

// weighControl scales the elements of whole groups.
func (c *crowd) weighControl(y []complex64) {
	for place := range slices.Chunk(y, candidateElements) {
		var sum float32
		for group := range slices.Chunk(place, 4) {
			w := c.weight(meanPower(group), quadRatio)
			scale(group, w)
			sum += 4 * w
		}
		if len(place) == candidateElements {
			if c.outdated {
				c.control, c.outdated = 1, false
			}
			c.control = min(c.control, sum/candidateElements)
		}
	}
}

// controlSNR returns the most that the control region is worth, for its elements that are hit.
func (c *crowd) controlSNR() float64 {
	if len(c.pilots) == 0 || c.control > cleanShare {
		return math.Inf(1)
	}
	return saturatedSNR * float64(c.control)
}

// weighData scales y, which was gathered from these elements, in the pairs of transmit diversity.
func (c *crowd) weighData(y []complex64, elements []lte.RE, s *Subframe) {
	block, blockWeight := lte.RE{L: lte.MaxSymbols}, float32(0)
	for i := 0; i < len(y); i += 2 {
		e := elements[i]
		if e.K -= e.K % lte.SubcarriersPerRB; e != block {
			block, blockWeight = e, c.weight(meanPower(s.symbol(int(e.L))[e.K:][:lte.SubcarriersPerRB]), blockRatio)
		}
		pair := y[i:min(i+2, len(y))]
		scale(pair, min(blockWeight, c.weight(meanPower(pair), pairRatio)))
	}
}

func scale(x []complex64, w float32) {
	for i, v := range x {
		x[i] = complex(real(v)*w, imag(v)*w)
	}
}
