// Package broadcasttest makes the RRC messages of a random network that
// breaks no rule, and checks what the warning layer says of it.
package broadcasttest

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// A Plan is what a network's cells broadcast, and how.
type Plan struct {
	LengthMS int

	warnings     []*planned
	sib2         rrc.SIB2
	periodFrames int
	// The ways in which real cells differ.
	alwaysLists, flagsOrdinaryPages, pagesCancellation bool
}

// planned is one update of one language of a warning.
type planned struct {
	sib, id, serial, dcs int
	text                 string
	from, to, periodMS   int
	firstSent            int
}

func pick(rng *rand.Rand, values ...int) int { return values[rng.IntN(len(values))] }

// NewPlan draws warnings that start, are updated until their serial numbers wrap, and are cancelled.
func NewPlan(rng *rand.Rand) *Plan {
	p := &Plan{
		LengthMS: pick(rng, 10_000, 10_000, 10_000, 40_000, 40_000, 200_000), periodFrames: pick(rng, 8, 8, 16, 64),
		sib2:        rrc.SIB2{ModificationCoeff: 2, PagingCycle: pick(rng, 32, 32, 128)},
		alwaysLists: rng.IntN(4) == 0, flagsOrdinaryPages: rng.IntN(2) == 0, pagesCancellation: rng.IntN(2) == 0,
	}
	p.sib2.NB = 4 * p.sib2.PagingCycle >> rng.IntN(8)
	if rng.IntN(3) == 0 {
		p.addSeries(rng, 11, rng.IntN(1<<16), 4352)
	}
	// These differ in scope alone, or in message code.
	for _, serial := range []int{0x4010, 0x8010, 0x7FF0}[:pick(rng, 1, 1, 2, 3)] {
		p.addSeries(rng, 12, serial+rng.IntN(16), []int{4371, 4384}[:pick(rng, 1, 2)]...)
	}
	return p
}

// addSeries adds the updates of one warning, in a language for each identifier.
func (p *Plan) addSeries(rng *rand.Rand, sib, serial int, ids ...int) {
	step, longest := 10*p.periodFrames, pick(rng, 1, 3000, p.LengthMS)
	period, opening := pick(rng, 80, 80, 1000, 5000, 35_000, 90_000, 150_000), strings.Repeat("Flood warning. ", pick(rng, 0, 3))
	for from := rng.IntN(p.LengthMS/3) / step * step; from < p.LengthMS; serial = serial&^0xF | (serial+1)&0xF {
		to := from + (1000+rng.IntN(longest)+step)/step*step
		for language, id := range ids {
			text := (opening + strings.Repeat(fmt.Sprintf("No. %d. ", len(p.warnings)), 15))[:90]
			p.warnings = append(p.warnings, &planned{sib, id, serial, 1 + language, text, from, to, period, -1})
		}
		if from = to; rng.IntN(4) == 0 { // it was cancelled
			from += rng.IntN(longest+3000) / step * step
		}
	}
}

// Sent returns when the warning with a text was due to start and when a cell
// first sent any of it, in seconds. It is not ok if no warning has that text.
func (p *Plan) Sent(text string) (dueS, firstS float64, ok bool) {
	for _, w := range p.warnings {
		if w.text == text {
			return float64(w.from) / 1000, float64(w.firstSent) / 1000, true
		}
	}
	return 0, 0, false
}
