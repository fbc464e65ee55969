package fec

import "math"

// viterbiLaps is how often the decoder goes round the circular block. The first
// lap finds the starting metrics and the last lets the survivors merge.
const viterbiLaps = 3

// Viterbi decodes the tail-biting convolutional code. The zero value is ready,
// for one goroutine at a time.
type Viterbi struct {
	soft      [3 * maxConvBits]int16
	metrics   [convStates]int16
	decisions [viterbiLaps * maxConvBits]uint64 // bit s: state s came from the upper half
}

// Decode sets bits to the likeliest block, or very nearly, given three soft
// bits for each in ConvEncode's order. Unusable input gives zeros.
func (v *Viterbi) Decode(bits []byte, soft []float32) {
	k := len(bits)
	soft = soft[:3*k]
	sum, _ := magnitude(soft)
	if !usable(sum) {
		clear(bits)
		return
	}
	// At this scale no path can overflow, so the metrics are never normalised.
	const lapTotal = math.MaxInt16/viterbiLaps - len(v.soft)
	quantise(v.soft[:], soft, float32(lapTotal)/sum, math.MaxInt16)
	clear(v.metrics[:])
	for lap := range viterbiLaps {
		if decisions := v.decisions[lap*k:][:k]; hasAVX2 {
			viterbiLapAVX2(decisions, &v.metrics, v.soft[:], &butterflySigns)
		} else {
			viterbiLapGo(decisions, &v.metrics, v.soft[:])
		}
	}
	v.traceBack(bits)
}

// traceBack follows the best survivor and reads the middle lap.
func (v *Viterbi) traceBack(bits []byte) {
	best := math.MinInt
	for s, m := range v.metrics {
		best = max(best, int(m)<<convMemory|s)
	}
	state, k := uint64(best)%convStates, len(bits)
	for lap := viterbiLaps - 1; lap > 0; lap-- {
		decisions := v.decisions[lap*k:][:k]
		for i := k - 1; i >= 0; i-- {
			bits[i] = byte(state & 1)
			state = state>>1 | decisions[i]>>(state%convStates)&1<<(convMemory-1)
		}
	}
}

// butterflySigns[stream][j] is the output, as ±1, on the branch from state j to
// 2j. Every generator has both end taps, so the other three branches of that
// butterfly have the same outputs or their opposites.
var butterflySigns = func() (signs [3][convStates / 2]int16) {
	for stream := range signs {
		for j := range signs[stream] {
			signs[stream][j] = 1 - 2*int16(convOutputs[2*j]>>stream&1)
		}
	}
	return signs
}()

func viterbiLapGo(decisions []uint64, metrics *[convStates]int16, soft []int16) {
	for i := range decisions {
		a, b, c := int32(soft[3*i]), int32(soft[3*i+1]), int32(soft[3*i+2])
		branches := [8]int32{a + b + c, -a + b + c, a - b + c, -a - b + c, a + b - c, -a + b - c, a - b - c, -a - b - c}
		old := *metrics
		var word uint64
		for j := convStates/2 - 1; j >= 0; j-- {
			g := branches[convOutputs[2*j]&7]
			low, high := int32(old[j]), int32(old[j+convStates/2])
			even, odd := low-high+2*g, low-high-2*g // the lead of the path from low
			metrics[2*j] = int16(low + g - even&(even>>31))
			metrics[2*j+1] = int16(low - g - odd&(odd>>31))
			word = word<<2 | uint64(uint32(odd)>>31<<1|uint32(even)>>31)
		}
		decisions[i] = word
	}
}
