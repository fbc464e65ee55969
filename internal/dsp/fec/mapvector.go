package fec

import (
	"slices"
	"unsafe"
)

// The vector decoder runs the eight windows side by side, forward in 16 bytes of
// each vector and backward in the next 16. Mirroring the bits of the state and
// swapping systematic with parity turns the backward trellis into the forward
// one, so the same instructions serve both. AVX-512 has room for that twice, so
// there the windows of a long block are cut into two parts.
//
// A part starts from the metrics at the end of its neighbour. They come from
// a run over the neighbour's last steps, itself started from where the previous
// iteration stood, which is nearly as good as having no windows.

const (
	trainingSteps = 24
	maxParts      = 2

	// Parts shorter than minPartSteps would lose more to training than they save.
	minPartSteps = 2 * trainingSteps

	// Metrics are kept for half the steps and spareSteps more, so that they stay
	// in the cache. A step of the second half meets its mirror image, and frees its room.
	// The training borrows that memory, so it must fit.
	spareSteps = trainingSteps / 2

	// metricBias keeps metrics, and the sums of two, positive.
	metricBias = 0x4000
)

// vectorMAP is plainMAP in assembly. Its metrics are in order of step, state,
// part, direction and window.
type vectorMAP struct {
	parts, steps int
	history      []uint16    // before each step
	resume       [2][]uint16 // where each code's next training starts
	spare        []uint16
}

var evenMetrics = slices.Repeat([]uint16{metricBias}, turboStates*maxParts*2*windows)

// reset prepares for a new block of k bits.
func (m *vectorMAP) reset(k int) {
	m.parts, m.steps = 1, k/windows
	if hasAVX512 && m.steps%maxParts == 0 && m.steps >= maxParts*minPartSteps {
		m.parts, m.steps = maxParts, m.steps/maxParts
	}
	size := turboStates * m.parts * 2 * windows
	m.history = sized(m.history, min(m.steps, m.steps/2+spareSteps)*size)
	for code := range m.resume {
		m.resume[code] = append(m.resume[code][:0], evenMetrics[:size]...)
	}
}

func (m *vectorMAP) run(extrinsic, input []int16, c *constituent, code int, correction int16) {
	metrics := m.resume[code]
	size := len(metrics)
	recurse := func(first, n, slot int) []uint16 {
		history := m.history[slot*size:][:n*size]
		recurseVector(history, metrics, &evenMetrics[0], input, c.parity, m.parts, m.steps, first, correction)
		return history
	}
	// Windows shorter than the training are simply run several times.
	training := max(0, m.steps-trainingSteps)
	for steps := 0; steps < trainingSteps; steps += m.steps {
		recurse(training, m.steps-training, 0)
		m.handOn(metrics, &c.end)
	}
	for first, n := 0, m.steps/2; first < m.steps; first += n {
		left := m.steps - first
		slot := min(first, left)
		if first > 0 {
			n = min(left, len(m.history)/size-slot)
		}
		history := recurse(first, n, slot)
		if first <= training && training < first+n {
			m.spare = append(m.spare[:0], history[(training-first)*size:][:size]...)
		}
		if first > 0 {
			extrinsicVector(extrinsic, history, m.history[:left*size], c.parity, m.parts, m.steps, first, correction)
		}
	}
	if training > 0 {
		m.resume[code], m.spare = m.spare, metrics
	} else {
		m.handOn(metrics, &c.end)
	}
}

// handOn gives the metrics at the end of every part to its neighbour, and those
// that are known to the block's first and last.
func (m *vectorMAP) handOn(metrics []uint16, end *stateMetrics) {
	const bits, last = 16, 48
	type row struct{ low, high uint64 } // four windows in each: the assembly's processors are little-endian
	rows := unsafe.Slice((*row)(unsafe.Pointer(&metrics[0])), len(metrics)/windows)
	for state, mirrored := range [turboStates]uint8{0, 4, 2, 6, 1, 5, 3, 7} {
		r := rows[state*2*m.parts:][:2*m.parts]
		forward, backward := r[len(r)-2], r[1]
		if len(r) > 2 {
			r[2], r[1] = r[0], r[3]
		}
		r[0] = row{forward.low<<bits | uint64(metricBias+startMetrics[state]), forward.high<<bits | forward.low>>last}
		r[len(r)-1] = row{backward.low>>bits | backward.high<<last, backward.high>>bits | uint64(metricBias+end[mirrored%turboStates])<<last}
	}
}
