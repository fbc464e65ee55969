package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

// The frequency loop compares pilots a slot apart, and so settles as well on any multiple of aliasHz
// from the carrier. The two sets of pilots within a slot tell: with the normal prefix they
// are four symbols of its seven apart, so each alias turns them by four sevenths of a cycle.
const (
	aliasHz       = slotsPerSecond
	withinSeconds = 4.0 / 7 / slotsPerSecond
	// oddLikeness shows the first alias on either side, whose likeness is -0.9 where it should be 1.
	oddLikeness = -0.4
	// At clearSigmas the turn is known to 0.03 of a cycle, so noise seldom reaches
	// leastTurn. The nearest that an alias gives is a seventh.
	clearSigmas, leastTurn = 20, 0.1
)

// fromAlias returns the way from the alias on which the loop has settled to the carrier, or 0.
func (t *Tracker) fromAlias(m measurement) (hz float64) {
	// Only a search can be out by more than one: beside a neighbour with the same PSS, by up to half a subcarrier.
	if t.candidate && !t.cell.ExtendedCP && m.sigmas > clearSigmas && m.within != 0 {
		turn := math.Remainder(dsp.Cycles(complex128(m.within))-m.freq*withinSeconds, 1)
		if math.Abs(turn) < leastTurn {
			return 0
		}
		return math.Remainder(2*math.Round(7*turn), 7) * aliasHz // 2 is the inverse of 4, modulo 7
	}
	if real(m.within) < oddLikeness {
		// The loop went to the nearest alias, so the truth lies the other way from where it began.
		return math.Copysign(aliasHz, t.firstFreq-t.clock.freq)
	}
	return 0
}
