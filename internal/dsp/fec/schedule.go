package fec

const (
	// Most blocks decode within quickHalves, so those use the quicker
	// max-log-MAP, which also owes nothing to the soft bits' scale.
	quickHalves = 4

	// Dampings multiply the extrinsic values, in units of 2^-15.
	undamped      = 1<<15 - 1
	maxLogDamping = undamped * 3 / 4
)

// A schedule says how to run each half-iteration of a block, and when to give
// up. Its constants were fitted to block error rates on white noise.
type schedule struct {
	correction, damping int16 // after quickHalves

	// The mean extrinsic magnitude, over that of the soft bits, climbs as a
	// block converges. One that levels off below hopeless will not.
	hopeless float32
	recent   [4]float32
}

// newSchedule takes the mean magnitude of the soft bits received, the code
// rate, and the share of the systematic bits received: without them a block
// starts slowly.
//
// Weak soft bits get the log-MAP correction and little damping; strong
// ones tend to max-log-MAP. Too much correction is ruinous, so a mean too small
// for any block of this rate to decode is taken for an error of scale.
func newSchedule(mean, rate, systematic float32) schedule {
	const correctionLLR = 0.8
	redundancy := max(1-rate, 0.1)
	weakest := 1.25 / redundancy
	mean = max(mean, weakest)
	return schedule{
		correction: int16(correctionLLR * meanSoft / mean),
		damping:    int16(maxLogDamping + 0.2*undamped*weakest/mean),
		hopeless:   redundancy * redundancy * systematic * systematic,
	}
}

// at returns the correction for maxStar, and the damping of what the previous
// half-iteration gave.
func (s *schedule) at(half int) (correction, damping int16) {
	switch {
	case half < quickHalves:
		return 0, maxLogDamping
	case half == quickHalves:
		return s.correction, maxLogDamping
	}
	return s.correction, s.damping
}

func (s *schedule) stalled(half int, strength float32) bool {
	earlier := &s.recent[half%len(s.recent)]
	stalled := strength < s.hopeless && strength < 1.02**earlier
	*earlier = strength
	return stalled
}
