package warning

// The SIBs that carry warnings.
const (
	sibPrimary   = 10
	sibSecondary = 11
	sibCMAS      = 12
)

// perSIB holds a time for each of them, by number.
type perSIB [sibCMAS + 1]float64

func allAt(t float64) perSIB { return perSIB{sibPrimary: t, sibSecondary: t, sibCMAS: t} }

// longestUplinkS is over the longest run of subframes that TDD keeps from the downlink.
const longestUplinkS = 0.0055

// A watch knows when something might last have been missed. Absence is evidence only after that.
type watch struct {
	// lastAt is the latest subframe watched. It stays never if messages come from a log.
	lastAt float64
	// unreadAt is when a paging message last failed to parse.
	unreadAt float64

	anyDoubt    float64
	pagingDoubt float64 // in a paging occasion
	windowDoubt perSIB  // in a SIB's SI window
}

func newWatch() watch {
	w := watch{lastAt: never, unreadAt: never}
	w.doubtAll(never)
	return w
}

// onAir reports whether subframes are being watched, as against a log being read.
func (w *watch) onAir() bool { return w.lastAt != never }

// skipped reports whether subframes before the one at t went unwatched.
func (w *watch) skipped(t float64) bool { return t-w.lastAt > longestUplinkS }

func (w *watch) doubtAll(t float64) {
	w.anyDoubt, w.pagingDoubt, w.windowDoubt = t, t, allAt(t)
}

func (w *watch) note(at Moment, isClear bool, info *systemInfo) {
	if w.lastAt = at.T; isClear {
		return
	}
	w.anyDoubt = at.T
	if !info.knowsPaging() || info.isPagingOccasion(at) {
		w.pagingDoubt = at.T
	}
	for sib := sibPrimary; sib <= sibCMAS; sib++ {
		if info.mayCarry(at, sib) {
			w.windowDoubt[sib] = at.T
		}
	}
}
