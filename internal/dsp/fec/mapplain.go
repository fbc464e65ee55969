package fec

// A state of a constituent encoder is d1 + 2*d2 + 4*d3. States j and j+4 lead
// to 2j and 2j+1. On the branches j to 2j and j+4 to 2j+1 the systematic and
// parity bits are 00, 01, 10 and 11 for j = 0 to 3; the other two branches have
// the opposite bits. A branch's metric is minus the soft bits of its ones.

// unreachable is the metric of a state that the encoder cannot be in.
const unreachable = -6000

type stateMetrics = [turboStates]int32

var startMetrics = stateMetrics{0, unreachable, unreachable, unreachable, unreachable, unreachable, unreachable, unreachable}

// maxStar approximates ln(exp(a) + exp(b)) by three planes. With no correction
// it is the larger of a and b.
func maxStar(a, b, correction int32) int32 { return max(a, b, (a+b+1)>>1+correction) }

// terminate returns the backward metrics before an encoder's tail, in which
// each state has one way to state 0.
func terminate(tail []int16) (metrics stateMetrics) {
	for state := range metrics {
		d1, d2, d3 := int32(state&1), int32(state>>1&1), int32(state>>2)
		for i := range tailSteps {
			metrics[state] -= (d2^d3)*int32(tail[2*i]) + (d1^d3)*int32(tail[2*i+1])
			d1, d2, d3 = 0, d1, d2
		}
	}
	return metrics
}

// plainMAP is the BCJR algorithm over the whole block, without windows.
type plainMAP struct {
	backward []stateMetrics // after each step
}

func (m *plainMAP) run(extrinsic, input []int16, c *constituent, correction int32) {
	m.backward = sized(m.backward, len(input))
	m.recurseBackward(input, c, correction)
	a := startMetrics
	step := 0
	for window := range windows {
		for place := window; place < len(input); place += windows {
			x, p := int32(input[place]), int32(c.parity[place])
			extrinsic[place] = int16(extrinsicOf(&a, &m.backward[step], p, correction))
			step++
			a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7] =
				maxStar(a[0], a[4]-x-p, correction), maxStar(a[0]-x-p, a[4], correction),
				maxStar(a[1]-p, a[5]-x, correction), maxStar(a[1]-x, a[5]-p, correction),
				maxStar(a[2]-x, a[6]-p, correction), maxStar(a[2]-p, a[6]-x, correction),
				maxStar(a[3]-x-p, a[7], correction), maxStar(a[3], a[7]-x-p, correction)
		}
	}
}

func (m *plainMAP) recurseBackward(input []int16, c *constituent, correction int32) {
	step := len(input) - 1
	m.backward[step] = c.end
	for window := windows - 1; window >= 0; window-- {
		for place := len(input) - windows + window; place >= 0 && step > 0; place -= windows {
			x, p := int32(input[place]), int32(c.parity[place])
			b, before := &m.backward[step], &m.backward[step-1]
			before[0], before[4] = maxStar(b[0], b[1]-x-p, correction), maxStar(b[0]-x-p, b[1], correction)
			before[1], before[5] = maxStar(b[2]-p, b[3]-x, correction), maxStar(b[2]-x, b[3]-p, correction)
			before[2], before[6] = maxStar(b[4]-x, b[5]-p, correction), maxStar(b[4]-p, b[5]-x, correction)
			before[3], before[7] = maxStar(b[6]-x-p, b[7], correction), maxStar(b[6], b[7]-x-p, correction)
			step--
		}
	}
}

// extrinsicOf weighs the paths through one step, grouped by their two bits.
func extrinsicOf(a, b *stateMetrics, p, c int32) int32 {
	m00 := maxStar(maxStar(a[0]+b[0], a[4]+b[1], c), maxStar(a[3]+b[7], a[7]+b[6], c), c)
	m01 := maxStar(maxStar(a[1]+b[2], a[5]+b[3], c), maxStar(a[2]+b[5], a[6]+b[4], c), c)
	m10 := maxStar(maxStar(a[1]+b[3], a[5]+b[2], c), maxStar(a[2]+b[4], a[6]+b[5], c), c)
	m11 := maxStar(maxStar(a[0]+b[1], a[4]+b[0], c), maxStar(a[3]+b[6], a[7]+b[7], c), c)
	return maxStar(m00, m01-p, c) - maxStar(m10, m11-p, c)
}
