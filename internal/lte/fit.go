package lte

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

// Signs writes +1 for each 0 bit and -1 for each 1, to match soft bits.
func Signs(dst []float32, bits []byte) {
	for i, b := range bits {
		dst[i] = float32(1 - 2*int(b))
	}
}

// Likeness returns the cosine between soft bits and the signs of a codeword.
func Likeness(soft, signs []float32) float64 {
	return float64(dsp.Dot(soft, signs)) / math.Sqrt(float64(dsp.Dot(soft, soft))*float64(len(soft))+1e-30)
}

// Significance says how much better a codeword of n bits fits, with this likeness,
// than the best of 2^choices would fit noise. Noise passes a value e with a
// chance below exp(-e). It does not depend on the soft bits' scale.
func Significance(likeness float64, n int, choices float64) float64 {
	likeness = min(max(likeness, 0), 0.9999)
	return -float64(n)/2*math.Log(1-likeness*likeness) - choices*math.Ln2
}

// StrongSNR is the ratio, 8 dB, above which the stages take short cuts: a
// subframe's own pilots give its channel, and part of a block is enough.
const StrongSNR = 6.3
