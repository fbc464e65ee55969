package receiver

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/search"
)

const (
	// The first pass waits firstTicks, if the ring is long, because it costs less once LTE's carriers are known.
	firstTicks = 15
	// The ticks between passes with no cell of any technology to follow, and with one.
	idleTicks, busyTicks = 80, 300
	// Every deepEvery-th pass sums deepPeriods, and every sharedEvery-th also looks inside LTE's carriers.
	deepEvery, deepPeriods, sharedEvery = 4, 4, 4
	// lastPeriods are summed when a short input ends.
	lastPeriods = 8
	// The outlines that a pass may correlate: usually, and in a survey or a last pass.
	fewOutlines, manyOutlines = 4, 16
	// sameBlockHz is how far an outline may lie from the centre of the SSB that drew it.
	sameBlockHz = 700e3
)

// finder is the state of the search.
type finder struct {
	searcher         *search.Searcher // nil until it is needed
	passes, nextPass int
	nextGlance       int // 0 until there is a cell
	witness
}

// search looks at once for cells that went astray, and from time to time for new ones.
func (r *Receiver) search() {
	in := r.in
	held := float64(in.Ring.End()-in.Ring.Start()) / in.Info.Rate
	if in.Info.Rate < search.MinRate || held < search.PeriodS && !in.Ended {
		return
	}
	strays := false
	for _, f := range r.cells {
		// After 1, 2, 4 ticks and so on.
		if f.strayTicks++; !f.astray {
			f.strayTicks = 0
		}
		strays = strays || bits.OnesCount(uint(f.strayTicks)) == 1 || f.astray && in.Ended
	}
	switch {
	case r.opt.PCI != nil && len(r.cells) > 0 && !r.cells[0].astray:
	case in.Ended && (in.Ring.Start() == 0 || len(in.Taken) == 0):
		r.pass(lastPeriods, manyOutlines, true)
	case in.Ticks >= r.nextPass:
		r.scheduledPass()
	case strays:
		r.pass(1, fewOutlines, true)
	case r.nextGlance > 0 && in.Ticks >= r.nextGlance:
		if r.nextGlance = in.Ticks + r.ringTicks(); r.searcher.Glance(in.Ring.End(), r.taken) {
			r.pass(1, fewOutlines, false)
		}
	}
}

// ringTicks is how long the search may wait, if the ring is still to hold all that came meanwhile.
func (r *Receiver) ringTicks() int { return r.in.RingTicks * 3 / 4 }

// scheduledPass spends most at the start of the input, and little once there is a cell to follow.
func (r *Receiver) scheduledPass() {
	in, periods, outlines := r.in, 1, fewOutlines
	busy := len(in.Taken) > 0
	if r.passes%deepEvery == 1+nr.Bit(busy) {
		periods = deepPeriods
	}
	if r.opt.Survey {
		outlines = manyOutlines
	}
	r.pass(periods, outlines, r.passes%sharedEvery == 0 || r.opt.Survey || r.anyAstray())
	r.passes, r.nextPass, r.nextGlance = r.passes+1, in.Ticks+min(3*in.Ticks, idleTicks, r.ringTicks()), 0
	if busy && !r.opt.Survey {
		// Glances fill the time between passes, so that a cell which comes on the air is still read from its start.
		r.searcher.Settle(in.Ring.End(), r.taken)
		r.nextPass, r.nextGlance = in.Ticks+busyTicks, in.Ticks+r.ringTicks()
	}
}

func (r *Receiver) anyAstray() bool {
	return slices.ContainsFunc(r.cells, func(f *follower) bool { return f.astray })
}

// pass searches the newest samples. LTE and NR may share a carrier, but seldom do.
func (r *Receiver) pass(periods, outlines int, insideLTE bool) {
	q := search.Request{
		From: r.in.Ring.Start(), To: r.in.Ring.End(), Periods: periods, Outlines: outlines,
		CentreHz: r.in.Info.Freq, Known: r.known, Confirm: r.confirm,
	}
	if !insideLTE {
		q.Skips = r.inLTE
	} else if !r.anyAstray() {
		q.Busy = r.inLTE
	}
	if r.searcher == nil {
		r.searcher = search.New(r.in.Ring)
	}
	r.searcher.Search(q)
}

// inLTE reports whether an SSB at a frequency of the input would overlap an LTE cell.
func (r *Receiver) inLTE(sampledHz float64) bool {
	reach := nr.SSBSubcarriers/2*nr.KHz15.Hz() - sameBlockHz/2
	return slices.ContainsFunc(r.in.Taken, func(s rat.Span) bool {
		return s.RAT != event.NR && sampledHz > s.LowHz-reach && sampledHz < s.HighHz+reach
	})
}

// taken reports whether some frequencies of the input overlap a followed cell of any technology.
func (r *Receiver) taken(lowHz, highHz float64) bool {
	return slices.ContainsFunc(r.in.Taken, func(s rat.Span) bool { return highHz > s.LowHz && lowHz < s.HighHz })
}

// known returns the timing of a cell in step that may have drawn an outline.
func (r *Receiver) known(s nr.Spacing, position int64, sampledHz float64) *ofdm.Timing {
	for _, f := range r.cells {
		t := f.tracker
		if f.astray || t.Cell.SSB != s || math.Abs(t.SampledHz()-sampledHz) > sameBlockHz {
			continue
		}
		for beam := range nr.MaxBeams {
			if t.BeamSNR(beam) > 0 && nr.Mod(t.Time(position)-t.BlockStart(0, beam)+s.Symbol(), nr.HalfFrame) < 2*s.Symbol() {
				return &t.Timing
			}
		}
	}
	return nil
}
