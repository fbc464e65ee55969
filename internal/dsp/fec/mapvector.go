package fec

// The vector decoder runs the eight windows side by side, forward in the low
// half of each vector and backward in the high half. Mirroring the bits of the
// state and swapping systematic with parity turns the backward trellis into the
// forward one, so the same instructions serve both.
//
// A window starts from the metrics at the end of its neighbour. They come from
// a run over the neighbour's last steps, itself started from where the previous
// iteration stood, which is nearly as good as having no windows.

const (
	trainingSteps = 24

	// metricBias keeps metrics, and the sums of two, positive.
	metricBias = 0x4000
)

type vectorMetrics = [turboStates][2 * windows]uint16

// vectorMAP is plainMAP in assembly.
type vectorMAP struct {
	history []vectorMetrics  // before each step
	edges   [2]vectorMetrics // each code's known first and last metrics, and zeros
	resume  [2]vectorMetrics // where each code's next training starts
}

var evenMetrics = func() (metrics vectorMetrics) {
	for state := range metrics {
		for lane := range metrics[state] {
			metrics[state][lane] = metricBias
		}
	}
	return metrics
}()

// reset prepares for a new block.
func (m *vectorMAP) reset(codes *[2]constituent) {
	m.history = sized(m.history, len(codes[0].parity)/windows)
	for code := range codes {
		m.resume[code] = evenMetrics
		for state, end := range codes[code].end {
			mirrored := state&1<<2 | state&2 | state>>2
			m.edges[code][state][0] = uint16(metricBias + startMetrics[state])
			m.edges[code][mirrored][2*windows-1] = uint16(metricBias + end)
		}
	}
}

func (m *vectorMAP) run(extrinsic, input []int16, c *constituent, code int, correction int16) {
	// Each recursion ends by handing every window's metrics to its neighbour,
	// so windows shorter than the training are simply run several times.
	rows, metrics := len(m.history), &m.resume[code]
	first := max(0, rows-trainingSteps)
	for steps := 0; steps < trainingSteps; steps += rows {
		recurseAVX2(m.history, metrics, &m.edges[code], input, c.parity, first, correction)
	}
	recurseAVX2(m.history, metrics, &m.edges[code], input, c.parity, 0, correction)
	if first > 0 {
		*metrics = m.history[first]
	}
	extrinsicAVX2(extrinsic, m.history, c.parity, correction)
}
