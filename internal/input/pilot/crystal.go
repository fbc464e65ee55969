package pilot

import "math"

const (
	// worthCorrecting is the share of the sample rate by which a cell must lie off
	// its place. Less is within the margin that fullReach leaves.
	worthCorrecting = 0.02
	// maxCrystalError is more than the worst dongle's.
	maxCrystalError = 200e-6
)

// learnCrystal takes the radio's frequency error from the strongest cell that
// was heard at a centre, for the tunings that follow.
// It learns once, since each change moves every cell that is being followed.
func (t *tuner) learnCrystal(centre float64, seen []Sighting) {
	var best *Sighting
	for i, s := range seen {
		if best == nil || s.snrDB > best.snrDB {
			best = &seen[i]
		}
	}
	if best == nil || t.crystal != 0 || t.virtual() {
		return
	}
	// A fast crystal tunes high, and so shows the cell low.
	lowHz := best.Freq - (centre + best.Cell.OffsetHz)
	if math.Abs(lowHz) < worthCorrecting*t.rates.widest() || math.Abs(lowHz/best.Freq) > maxCrystalError {
		return
	}
	t.crystal = lowHz / best.Freq
}

// corrected returns what to ask the radio for, to be tuned to freq.
func (t *tuner) corrected(freq float64) float64 {
	if t.crystal == 0 {
		return freq
	}
	return min(max(math.Round(freq/(1+t.crystal)), t.limits.MinFreq), t.limits.MaxFreq)
}
