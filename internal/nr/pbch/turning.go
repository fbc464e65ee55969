package pbch

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// pooled is the subcarriers over which a channel is taken to be flat when symbols are compared.
const pooled = 24

// A Turning gathers how far the phase turns from each symbol of a block to the next.
type Turning struct {
	own      float32   // the pilots' power, symbol by symbol
	one, two complex64 // their products across one symbol, and across two
}

// Add takes a block as received, and what is known of it as sent.
func (t *Turning) Add(received, sent *Block) {
	for k := 0; k < nr.SSBSubcarriers; k += pooled {
		var h [Symbols]complex64
		for l := range h {
			h[l] = dsp.DotConj(received[l][k:k+pooled], sent[l][k:])
			t.own += dsp.Power(h[l])
		}
		t.one += nr.TimesConj(h[1], h[0]) + nr.TimesConj(h[2], h[1])
		t.two += nr.TimesConj(h[2], h[0])
	}
}

// Best returns the likeliest turn in cycles, and the power of the pilots once it is undone.
func (t *Turning) Best() (cycles float64, power float32) {
	// The longer baseline is finer, and the shorter one says which half of the circle is meant.
	coarse := dsp.Cycles(complex128(t.one))
	fine := coarse + math.Remainder(dsp.Cycles(complex128(t.two))/2-coarse, 0.5)
	one, two := math.Sqrt(float64(dsp.Power(t.one))), 4*math.Sqrt(float64(dsp.Power(t.two)))
	if one+two > 0 {
		cycles = (one*coarse + two*fine) / (one + two)
	}
	return cycles, t.own + 2*real(nr.TimesConj(t.one, complex64(dsp.Turn(cycles)))+nr.TimesConj(t.two, complex64(dsp.Turn(2*cycles))))
}
