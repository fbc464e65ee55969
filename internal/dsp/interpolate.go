package dsp

import "fmt"

// An Interpolator makes each output a weighted sum of a few consecutive inputs.
// Goroutines may share it.
type Interpolator struct {
	first   []uint32
	weights [][]quad // for each four taps, by output
	inputs  int      // how many are read
}

type quad = [4]float32

// NewInterpolator returns an Interpolator of 4 or 8 taps. For each output, describe
// fills in the weights and returns the first input that they apply to.
func NewInterpolator(outputs, taps int, describe func(output int, weights []float32) (first int)) *Interpolator {
	if taps != 4 && taps != 8 {
		panic(fmt.Sprintf("dsp: no interpolator of %d taps", taps))
	}
	p := &Interpolator{first: make([]uint32, outputs)}
	for range taps / 4 {
		p.weights = append(p.weights, make([]quad, outputs))
	}
	weights := make([]float32, taps)
	for i := range outputs {
		first := describe(i, weights)
		if first < 0 {
			panic(fmt.Sprintf("dsp: output %d begins at input %d", i, first))
		}
		p.first[i], p.inputs = uint32(first), max(p.inputs, first+taps)
		for q := range p.weights {
			p.weights[q][i] = quad(weights[4*q:])
		}
	}
	return p
}

// Apply fills dst with the first outputs. It must not overlap src, which holds
// every input that any output reads.
func (p *Interpolator) Apply(dst, src []complex64) {
	if len(src) < p.inputs {
		panic(fmt.Sprintf("dsp: %d inputs, of %d to interpolate", len(src), p.inputs))
	}
	n := min(len(dst), len(p.first))
	v := whole(n, complexLanes)
	if v > 0 && len(p.weights) == 1 {
		interpolate4Vector(dst[:v], src, p.first, p.weights[0])
	} else if v > 0 {
		interpolate8Vector(dst[:v], src, p.first, p.weights[0], p.weights[1])
	}
	p.applyGo(dst[:n], src, v)
}

func (p *Interpolator) applyGo(dst, src []complex64, from int) {
	for i := from; i < len(dst); i++ {
		var sum complex64
		for q, weights := range p.weights {
			x, w := src[int(p.first[i])+4*q:][:4], &weights[i]
			sum += scaled(x[0], w[0]) + scaled(x[1], w[1]) + scaled(x[2], w[2]) + scaled(x[3], w[3])
		}
		dst[i] = sum
	}
}
