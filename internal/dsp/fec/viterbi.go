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
	if decodeClean(bits, soft) {
		return
	}
	// At this scale no path can overflow, so the metrics are never normalised.
	const lapTotal = packedBias/viterbiLaps - len(v.soft)
	quantise(v.soft[:], soft, float32(lapTotal)/sum, math.MaxInt16)
	clear(v.metrics[:])
	for lap := range viterbiLaps {
		if decisions := v.decisions[lap*k:][:k]; hasVector {
			viterbiLapVector(decisions, &v.metrics, v.soft[:], &outputSigns, &butterflyOutputs)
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

// outputSigns[stream][output] is that stream's bit of one of the encoder's outputs, as ±1.
var outputSigns = [3][8]int16{{1, -1, 1, -1, 1, -1, 1, -1}, {1, 1, -1, -1, 1, 1, -1, -1}, {1, 1, 1, 1, -1, -1, -1, -1}}

// butterflyOutputs has, for each j, the two bytes of a row of outputSigns that
// hold the output on the branch from state j to 2j. Every generator has both end
// taps, so the other three branches of that butterfly have the same or its opposite.
var butterflyOutputs = func() (places [convStates]uint8) {
	for i := range places {
		places[i] = 2*convOutputs[i&^1] + uint8(i&1)
	}
	return places
}()

// The plain Go lap holds four metrics in a word, each biased to 15 positive bits.
const (
	packedWords = convStates / 4
	packedBias  = 1 << 14
	packedTops  = 0x8000_8000_8000_8000
)

// packedSigns is the butterflies' signs, four to a word. The borrows between them cancel
// when a multiple is added to positive metrics.
var packedSigns = func() (words [packedWords / 2][3]uint64) {
	for stream, signs := range outputSigns {
		for j := range convStates / 2 {
			words[j/4][stream] += uint64(signs[convOutputs[2*j]]) << (j % 4 * 16)
		}
	}
	return words
}()

// packedSurvivors returns the larger of each pair, and a top bit where that is high.
func packedSurvivors(low, high uint64) (metrics, fromHigh uint64) {
	lead := (low | packedTops) - high
	fromLow := lead & packedTops
	return high + lead&(fromLow-fromLow>>15), fromLow ^ packedTops
}

func viterbiLapGo(decisions []uint64, metrics *[convStates]int16, soft []int16) {
	const evenLanes, lowLanes = 0x0000_ffff_0000_ffff, 0xffff_ffff
	const gather = 1<<48 | 1<<34 | 1<<20 | 1<<6 // brings each lane's low two bits together, at bit 48
	old, next := new([packedWords]uint64), new([packedWords]uint64)
	for s, m := range metrics {
		old[s/4] |= uint64(m+packedBias) << (s % 4 * 16)
	}
	for i := range decisions {
		a, b, c := uint64(soft[3*i]), uint64(soft[3*i+1]), uint64(soft[3*i+2])
		var choices uint64
		for w := range packedSigns {
			signs := &packedSigns[w]
			branch, low, high := a*signs[0]+b*signs[1]+c*signs[2], old[w], old[w+packedWords/2]
			even, evenChoice := packedSurvivors(low+branch, high-branch)
			odd, oddChoice := packedSurvivors(low-branch, high+branch)
			choices = choices>>8 | (evenChoice>>15|oddChoice>>14)*gather>>48<<56
			first, second := even&evenLanes|odd&evenLanes<<16, even>>16&evenLanes|odd&^evenLanes
			next[2*w], next[2*w+1] = first&lowLanes|second<<32, first>>32|second&^lowLanes
		}
		decisions[i] = choices
		old, next = next, old
	}
	for s := range metrics {
		metrics[s] = int16(old[s/4]>>(s%4*16)) - packedBias
	}
}
