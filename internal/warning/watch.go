package warning

// A Slot is one step of the watch, such as an LTE subframe or an NR slot.
type Slot struct {
	// LengthS is how long the step lasts.
	LengthS float64
	// Clear says that whatever was broadcast in it was received. Only such a slot shows that something was not sent.
	Clear bool
	// Checked says that the frame timing has just been checked, as by a PBCH. If it was wrong, Gap came first.
	Checked bool
	// Occasion says that some idle phone listens for paging in it, and OccasionsKnown that the adapter can tell.
	Occasion, OccasionsKnown bool
	// InWindow says for each kind that the slot lies in its SI window.
	InWindow [Kinds]bool
}

// perKind holds a time for each kind.
type perKind [Kinds]float64

func allAt(t float64) perKind { return perKind{t, t, t} }

// A watch knows when something might last have been missed. Absence is evidence only after that.
type watch struct {
	// lastAt is the latest slot watched. It stays never if messages come from a log.
	lastAt      float64
	knowsPaging bool

	gapAt       float64 // the end of the latest time that was not watched at all
	anyDoubt    float64
	pagingDoubt float64 // in a paging occasion
	windowDoubt perKind // in a SIB's SI window
}

func newWatch() watch {
	w := watch{lastAt: never, gapAt: never}
	w.doubtAll(never)
	return w
}

// Slot follows the blocks of every downlink slot watched, with the same T.
// Without these calls the input counts as a log, and nothing is inferred from absence.
func (c *Cell) Slot(at Moment, s Slot) {
	if c.skipped(at.T) {
		c.Gap(at.T - slackS)
		c.span.onCellS += s.LengthS
	} else {
		c.span.onCellS += at.T - c.watch.lastAt
	}
	if c.now = max(c.now, at.T); s.Checked {
		c.confirm()
	}
	c.watch.note(at, s, &c.info)
	c.noteOccasion(s)
	c.advance(at.T)
}

// skipped reports whether slots before the one at t went unwatched.
func (c *Cell) skipped(t float64) bool { return t-c.watch.lastAt > c.std.LongestStepS }

// onAir reports whether slots are being watched, as against a log being read.
func (w *watch) onAir() bool { return w.lastAt != never }

func (w *watch) doubtAll(t float64) {
	w.anyDoubt, w.pagingDoubt, w.windowDoubt = t, t, allAt(t)
}

func (w *watch) note(at Moment, s Slot, info *systemInfo) {
	if w.lastAt, w.knowsPaging = at.T, s.OccasionsKnown; s.Clear {
		return
	}
	w.anyDoubt = at.T
	if !s.OccasionsKnown || s.Occasion {
		w.pagingDoubt = at.T
	}
	for k := range Kinds {
		if s.InWindow[k] || !info.lists(k) {
			w.windowDoubt[k] = at.T
		}
	}
}
