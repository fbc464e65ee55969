package fec

import (
	"math"
	"math/bits"
)

// Error patterns of up to three bits are all tried. Those of four are tried only
// if they agree with the few bits next in reliability after the basis, which
// keeps most of the right ones and one in sixteen of the rest (box and match,
// Valembois and Fossorier, 2004).
const (
	osdDepth   = 28 // how many of the basis's least reliable bits join patterns of three or four
	osdBoxBits = 4
)

// An osdPair is the sum of two rows.
type osdPair struct {
	c0, c1    uint64
	low, high uint8
}

// search tries error patterns on the basis, fewest errors first. The basis lies
// within the first used bits.
func (o *OSD) search(wrong osdWord, used uint) {
	o.best, o.bestCost = wrong, o.cost(wrong)
	o.screen = newScreen(&o.weights)
	depth := min(len(o.rows), osdDepth)
	o.flip(wrong, len(o.rows), 1)
	o.flip(wrong, len(o.rows), 2)
	o.flip(wrong, depth, 3)
	o.fillBoxes(min(used, 64-osdBoxBits), depth)
	o.flipFour(wrong, depth)
}

// flip tries adding each choice of n rows, among the first depth, to wrong.
func (o *OSD) flip(wrong osdWord, depth, n int) {
	rows := o.rows[:depth]
	if n > 1 {
		for r := n - 1; r < len(rows); r++ {
			o.flip(wrong.xor(rows[r]), r, n-1)
		}
		return
	}
	for r := range rows {
		if o.screen.floor(wrong.c0^rows[r].c0, wrong.c1^rows[r].c1) < o.bestCost {
			o.consider(wrong.xor(rows[r]))
		}
	}
}

func (o *OSD) box(c0 uint64) *[]osdPair { return &o.boxes[c0>>(o.boxAt%64)%(1<<osdBoxBits)] }

// fillBoxes sorts the pairs of rows by their bits from boxAt on.
func (o *OSD) fillBoxes(boxAt uint, depth int) {
	o.boxAt = boxAt
	for b := range o.boxes {
		o.boxes[b] = o.boxes[b][:0]
	}
	for high := range depth {
		for low := range high {
			sum := o.rows[low].xor(o.rows[high])
			box := o.box(sum.c0)
			*box = append(*box, osdPair{sum.c0, sum.c1, uint8(low), uint8(high)})
		}
	}
}

// flipFour tries each pair of rows with the earlier pairs in the box that matches.
func (o *OSD) flipFour(wrong osdWord, depth int) {
	for high := range depth {
		for low := range high {
			partial := wrong.xor(o.rows[low]).xor(o.rows[high])
			for _, pair := range *o.box(partial.c0) {
				if int(pair.high) >= low {
					break
				}
				if o.screen.floor(partial.c0^pair.c0, partial.c1^pair.c1) < o.bestCost {
					o.consider(partial.xor(o.rows[pair.low]).xor(o.rows[pair.high]))
				}
			}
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
	slack   int32 // 1.5 standard deviations of the estimate's error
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
	s.slack = int32(1.5 * math.Sqrt(scatter/4))
	return s
}

// floor seldom exceeds the pattern's cost.
func (s *screen) floor(c0, c1 uint64) int32 {
	return s.weights[0]*ones(c0<<32) + s.weights[1]*ones(c0>>32) + s.weights[2]*ones(c1<<32) + s.weights[3]*ones(c1>>32) - s.slack
}

func ones(word uint64) int32 { return int32(bits.OnesCount64(word)) }
