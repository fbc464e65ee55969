package track

const (
	// HeardSigmas is how far pilots or PBCH must stand above the noise to show a cell.
	HeardSigmas = 3
	// TrainingSubframes are enough to settle the clock of a cell that is not faint.
	TrainingSubframes = 40
	// silentBlocks in a row, when going back, mark where the cell began.
	silentBlocks = 6
	// spareSeconds at a subframe's start may be missing: the longest prefix, and an error of timing.
	spareSeconds = 20e-6
	// mostSeconds of a subframe hold its control region and the start of a PBCH.
	mostSeconds = 0.6e-3
)

// Begun reports whether the samples hold the start of subframe n, less its first prefix.
func (t *Tracker) Begun(n int) bool {
	return t.Start(n) >= t.samples.Start()-int64(t.clock.rate*spareSeconds)
}

// Complete reports whether the samples hold the end of subframe n. If no more
// will come, most of the subframe will do.
func (t *Tracker) Complete(n int, ended bool) bool {
	if ended {
		return t.Start(n)+int64(t.clock.rate*mostSeconds) <= t.samples.End()
	}
	return t.Start(n+1) <= t.samples.End()
}

// Train settles the clock and the statistics on the subframes from n on, a 0
// or a 5. It returns the last that it used.
func (t *Tracker) Train(n int) int {
	for last := n + TrainingSubframes; ; n += blockSubframes {
		t.Probe(n)
		if n >= last || !t.Complete(n+blockSubframes, false) {
			t.Turn()
			return n
		}
	}
}

// Rewind tracks the cell backwards from subframe n, as far as it can be heard or
// to position floor, and returns the subframe from which to decode.
func (t *Tracker) Rewind(n int, floor int64) int {
	heard := n
	for silent := 0; silent < silentBlocks && t.Begun(n) && t.Start(n) >= floor; n -= blockSubframes {
		if _, sigmas, settled := t.Probe(n); sigmas > HeardSigmas {
			heard, silent = n, 0
		} else if settled {
			silent++
		}
	}
	t.Turn()
	// It may have begun within the block before, which may be a long one.
	n = max(heard-(maxBlockHalves+1)*blockSubframes, n)
	for !t.Begun(n) || t.Start(n) < floor {
		n++
	}
	return n
}
