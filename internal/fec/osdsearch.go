package fec

import (
	"math"
	"math/bits"
)

// osdDepth[n-1] is how many of the basis's least reliable bits take part in
// error patterns of n bits.
var osdDepth = [...]int{maxConvBits, maxConvBits, 28, 14}

// search tries error patterns on the basis, fewest errors first.
func (o *OSD) search(wrong osdWord) {
	o.best, o.bestCost = wrong, o.cost(wrong)
	o.screen = newScreen(&o.weights)
	for n, depth := range osdDepth {
		o.flip(wrong, o.rows[:min(depth, len(o.rows))], n+1)
	}
}

// flip tries adding each choice of n rows to wrong.
func (o *OSD) flip(wrong osdWord, rows []osdWord, n int) {
	if n > 1 {
		for r := n - 1; r < len(rows); r++ {
			o.flip(wrong.xor(rows[r]), rows[:r], n-1)
		}
		return
	}
	for r := range rows {
		if o.screen.floor(wrong.c0^rows[r].c0, wrong.c1^rows[r].c1) < o.bestCost {
			o.consider(wrong.xor(rows[r]))
		}
	}
}

func (o *OSD) consider(wrong osdWord) {
	if cost := o.cost(wrong); cost < o.bestCost {
		o.best, o.bestCost = wrong, cost
	}
}

// cost sums the weights of the bits that disagree.
func (o *OSD) cost(wrong osdWord) (sum int32) {
	for i, word := range [osdWords]uint64{wrong.c0, wrong.c1, wrong.c2} {
		weights := (*[64]int32)(o.weights[64*i:])
		for ; word != 0; word &= word - 1 {
			sum += weights[bits.TrailingZeros64(word)%64]
		}
	}
	return sum
}

// A screen dismisses nearly every pattern by counting its errors in four groups
// of 32 bits, each with one typical weight.
type screen struct {
	weights [4]int32
	slack   int32 // three standard deviations of the estimate's error
}

func newScreen(weights *[3 * maxConvBits]int32) screen {
	const size = 32
	// The first group is mostly the basis, where errors are few and late.
	s := screen{weights: [4]int32{weights[size*3/4]}}
	var scatter float64
	for g := 1; g < len(s.weights); g++ {
		var sum, squares int64
		for _, w := range weights[g*size:][:size] {
			sum, squares = sum+int64(w), squares+int64(w)*int64(w)
		}
		s.weights[g] = int32(sum / size)
		scatter += float64(squares - sum*sum/size)
	}
	s.slack = int32(3 * math.Sqrt(scatter/4))
	return s
}

// floor is all but certain not to exceed the pattern's cost.
func (s *screen) floor(c0, c1 uint64) int32 {
	return s.weights[0]*ones(c0<<32) + s.weights[1]*ones(c0>>32) + s.weights[2]*ones(c1<<32) + s.weights[3]*ones(c1>>32) - s.slack
}

func ones(word uint64) int32 { return int32(bits.OnesCount64(word)) }
