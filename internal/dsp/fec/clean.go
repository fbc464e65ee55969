package fec

import (
	"math"
	"math/bits"
)

// convTaps are the generators as polynomials in the delay, lowest power lowest.
var convTaps = [3]uint64{0b1101101, 0b1001111, 0b1010111}

// The first two streams times these add up to the block: they are Bézout's coefficients of the generators.
const inverse0, inverse1 = 0b10100, 0b11111

// decodeClean reports whether the signs of the soft bits are a codeword, which is then the
// likeliest, and if so writes its block. A strong cell's grants need no more, at a fifth of the cost.
func decodeClean(block []byte, soft []float32) bool {
	k := len(block)
	if k > 64-convMemory {
		return false
	}
	var c0, c1, c2 uint64
	for i := k - 1; i >= 0; i-- {
		s := soft[3*i:][:3]
		c0 = c0<<1 | uint64(math.Float32bits(s[0])>>31)
		c1 = c1<<1 | uint64(math.Float32bits(s[1])>>31)
		c2 = c2<<1 | uint64(math.Float32bits(s[2])>>31)
	}
	filter := func(x, taps uint64) (y uint64) {
		for ; taps != 0; taps &= taps - 1 {
			y ^= x << bits.TrailingZeros64(taps)
		}
		return (y ^ y>>k) & (1<<k - 1) // the tail bites
	}
	u := filter(c0, inverse0) ^ filter(c1, inverse1)
	if filter(u, convTaps[0]) != c0 || filter(u, convTaps[1]) != c1 || filter(u, convTaps[2]) != c2 {
		return false
	}
	for i := range block {
		block[i] = byte(u >> i & 1)
	}
	return true
}
