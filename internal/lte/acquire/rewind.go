package acquire

import (
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

const (
	// HeardSigmas is how far pilots or PBCH must stand above the noise to show a cell.
	HeardSigmas = 3
	// silentBlocks in a row, when going back, mark where the cell began.
	silentBlocks = 6
)

// Begun reports whether the ring holds the start of subframe n, less its first prefix.
func Begun(in *rat.Input, t *phy.Tracker, n int) bool {
	return t.Start(n) >= in.Ring.Start()-int64(in.Info.Rate*20e-6)
}

// Complete reports whether the ring holds the end of subframe n. At the end of
// the input most of a subframe will do.
func Complete(in *rat.Input, t *phy.Tracker, n int) bool {
	if in.Ended {
		return t.Start(n)+int64(in.Info.Rate*0.6e-3) <= in.Ring.End()
	}
	return t.Start(n+1) <= in.Ring.End()
}

// observe takes in the pilots around subframe n, a 0 or a 5, that every cell sends.
func observe(t *phy.Tracker, n int) {
	cell := t.Cell()
	if !cell.TDD {
		t.Select(n - 1)
		t.Observe(cell.Symbols())
	}
	t.Select(n)
	t.Observe(cell.Symbols())
}

// Train settles a tracker's clock and statistics on the subframes from n on.
// It returns the last that it used.
func Train(in *rat.Input, t *phy.Tracker, n int) int {
	for last := n + minTraining; ; n += 5 {
		observe(t, n)
		t.Settle()
		if n >= last || !Complete(in, t, n+5) {
			t.Turn()
			return n
		}
	}
}

// Rewind tracks a cell backwards from subframe n, as far as it can be heard or
// to position floor, and returns the subframe from which to decode.
func Rewind(in *rat.Input, t *phy.Tracker, n int, floor int64) int {
	heard := n
	for silent := 0; silent < silentBlocks && Begun(in, t, n) && t.Start(n) >= floor; n -= 5 {
		observe(t, n)
		if sigmas, settled := t.Settle(); sigmas > HeardSigmas {
			heard, silent = n, 0
		} else if settled {
			silent++
		}
	}
	t.Turn()
	// It may have begun within the block before, which may be a long one.
	n = max(heard-25, n)
	for !Begun(in, t, n) || t.Start(n) < floor {
		n++
	}
	return n
}
