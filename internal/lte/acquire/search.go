package acquire

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
)

const (
	// tunerErrorHz is how far from the input's centre a carrier is sought.
	tunerErrorHz = 105e3
	// Spans of a search, in half-frames.
	glance, look, stare = 2, 8, 32
	// The times between passes with no cell to follow, and with one.
	idleTicks, busyTicks = 100, 250
	// lookoutTicks is the time between cheap looks for a sign of a new cell.
	lookoutTicks = 50
	// retunedTicks astray suggest that the radio was nudged, and that the cell lies nearby.
	retunedTicks = 12
	// carrierGapHz is the least from a cell's edge to the centre of the next carrier.
	carrierGapHz = 550e3
	// retryPasses is how long a frequency or a candidate that gave nothing is left alone.
	retryPasses = 20
)

// search looks for cells that went astray at once, and for new ones from time to time.
func (f *Finder) search() {
	for i := 0; i < len(f.cells); i++ {
		c := f.cells[i]
		if !c.Astray {
			c.strayTicks = 0
			continue
		}
		// After 1, 2, 4 ticks and so on.
		if c.strayTicks++; bits.OnesCount(uint(c.strayTicks)) == 1 || f.in.Ended {
			span := min(max(c.strayTicks, glance), stare)
			f.searchFrom(span, cellsearch.Request{FreqHz: c.sighting().hz, HalfFrames: span})
		}
		if c.strayTicks == retunedTicks {
			f.searchAt(c.sighting().hz, tunerErrorHz, glance)
		}
	}
	if f.opt.PCI != nil && len(f.cells) > 0 && !f.cells[0].Astray {
		return
	}
	// An input that the ring holds whole gets a last, deep pass.
	if f.in.Ticks >= f.nextPass || f.in.Ended && (f.in.Ring.Start() == 0 || len(f.cells) == 0) {
		f.pass()
		f.passes++
		wait := idleTicks
		if len(f.cells) > 0 {
			wait = busyTicks
		}
		f.nextPass = f.in.Ticks + min(3*f.in.Ticks, wait, f.reach)
	} else if (f.nextPass-f.in.Ticks)%lookoutTicks == 0 {
		f.lookOut()
	}
	f.sweepNews()
}

// lookOut catches a cell that might be gone by the next pass. A new carrier
// raises the spectrum, and a new neighbour drowns the cell beside it.
func (f *Finder) lookOut() {
	if slices.ContainsFunc(f.strides, func(s stride) bool { return !f.covered(s.hz) }) {
		f.measure(cellsearch.RoughBlocks)
	}
	for i := 0; i < len(f.cells); i++ {
		if c := f.cells[i]; !c.Astray && c.Tracker.SNR() < c.searchedSNR/2 {
			c.searchedSNR = c.Tracker.SNR()
			f.searchAt(c.sighting().hz, 0, look)
		}
	}
}

// pass searches the centre, then the other carriers, then for neighbours. It
// spends freely while there is no cell to follow, and little once there is.
func (f *Finder) pass() {
	f.searched = f.searched[:0]
	f.refusals = slices.DeleteFunc(f.refusals, func(x refusal) bool { return f.passes-x.pass > retryPasses })
	early := f.passes < 2 || f.in.Ended

	if f.passes == 0 {
		f.searchAt(0, tunerErrorHz, glance)
	}
	switch {
	case f.covered(0):
	case len(f.cells) == 0 && f.passes%32 == 2:
		f.searchAt(0, tunerErrorHz, cellsearch.MaxHalfFrames)
	case len(f.cells) == 0 && (early || f.passes%8 == 4):
		f.searchAt(0, tunerErrorHz, stare)
	case len(f.cells) == 0 || early:
		f.searchAt(0, tunerErrorHz, look)
	}
	if len(f.strides) > 0 {
		f.measure(cellsearch.FineBlocks)
		f.searchPlateaus(early)
		f.sweep()
	}
	for i := 0; i < len(f.cells); i++ {
		f.cells[i].searchedSNR = f.cells[i].Tracker.SNR()
		hz, span := f.cells[i].sighting().hz, glance
		switch {
		case f.in.Ended:
			span = stare
		case f.passes%32 == 25:
			span = 2 * look
		case f.passes%8 == 1 || f.opt.Survey:
			span = look
		}
		if !slices.ContainsFunc(f.searched, func(s float64) bool { return band.SameCarrier(s, hz) }) {
			f.searchAt(hz, 0, span)
		}
	}
}

// searchPlateaus tries the carriers that the spectrum shows.
func (f *Finder) searchPlateaus(early bool) {
	plateaus := 2
	if early || len(f.cells) == 0 {
		plateaus = 8
	}
	for _, c := range f.spectrum.Carriers() {
		tried := func(x refusal) bool { return x.pci < 0 && math.Abs(x.hz-c.FreqHz) < cellsearch.CarrierErrorHz/2 }
		if plateaus == 0 || f.covered(c.FreqHz) || !f.in.Ended && slices.ContainsFunc(f.refusals, tried) {
			continue
		}
		plateaus--
		f.searchAt(c.FreqHz, cellsearch.CarrierErrorHz, look)
		if !f.covered(c.FreqHz) && !early {
			f.refusals = append(f.refusals, refusal{sighting{-1, c.FreqHz}, f.passes})
		}
	}
}

// covered reports whether a frequency lies within a cell that is followed and in step.
func (f *Finder) covered(hz float64) bool {
	for _, c := range f.cells {
		if !c.Astray && math.Abs(hz-c.sighting().hz) < c.Config.WidthHz()/2+carrierGapHz {
			return true
		}
	}
	return false
}

// searchAt searches recent samples, but leaves a find enough after them for its MIB.
func (f *Finder) searchAt(hz, spreadHz float64, halfFrames int) {
	f.searchFrom(max(halfFrames, look), cellsearch.Request{FreqHz: hz, SpreadHz: spreadHz, HalfFrames: halfFrames})
}

// searchFrom searches from so many ticks ago, and pursues whatever is new.
func (f *Finder) searchFrom(ticksAgo int, q cellsearch.Request) {
	q.Samples = f.residue(q.FreqHz)
	held := f.in.Ring.End() - f.in.Ring.Start()
	if q.HalfFrames = min(q.HalfFrames, int((held+int64(f.in.TickLen)/2)/int64(f.in.TickLen))); q.HalfFrames == 0 {
		return
	}
	q.Start = max(f.in.Ring.Start(), f.in.Ring.End()-int64(ticksAgo*f.in.TickLen))
	finds := f.searcher.Search(q)
	if len(finds) > 0 && q.HalfFrames >= look || q.SpreadHz == 0 {
		f.searched = append(f.searched, q.FreqHz)
	}
	for _, find := range finds {
		if !f.wanted(find) {
			continue
		}
		if c := f.newCandidate(find, f.cellOf(find)); !f.pursue(c) {
			f.candidates = append(f.candidates, c)
		}
	}
}

// wanted reports whether a find is worth a candidate.
func (f *Finder) wanted(find cellsearch.Find) bool {
	s := sightingOf(find)
	if f.opt.PCI != nil && *f.opt.PCI != s.pci || len(f.candidates) >= rat.MaxCells || slices.ContainsFunc(f.shed, s.is) {
		return false
	}
	for _, c := range f.candidates {
		if s.is(sightingOf(c.find)) && c.agrees(find.Sync) && (c.credit > 10 || c.find.Sync.HalfFrames >= find.Sync.HalfFrames) {
			return false
		}
	}
	if c := f.cellOf(find); c != nil {
		return c.Astray
	}
	// Beside a cell that is followed, one that failed twice must wait.
	failures := 0
	for _, x := range f.refusals {
		if s.is(x.sighting) {
			failures++
		}
	}
	return failures < 2 || len(f.cells) == 0
}
