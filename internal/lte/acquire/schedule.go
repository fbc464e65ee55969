package acquire

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
)

// Spans of a search, in half-frames, each of which is one tick. Four times the span hears some 3.5 dB deeper.
const (
	glance  = 2
	routine = 6 // hears 2 dB below the faintest cell whose warning can be read from one transmission
	look    = 8
	stare   = 32
	longest = cellsearch.MaxHalfFrames
)

const (
	// earlyPasses come at 40 and 160 ms: each waits until the input is passGrowth times as long.
	earlyPasses, passGrowth = 2, 4
	// Later passes are idleTicks apart with no cell to follow, and busyTicks with one, but never
	// further than the ring goes back. So a late find delays a warning, and does not lose it.
	idleTicks, busyTicks = 150, 250
	// Only a faint cell needs a long span, and it may as well be found some seconds late: its
	// warnings take many repeats to read. So one pass in deepEvery goes deeper, and one in deepestEvery deeper still.
	deepEvery, deepestEvery = 8, 32
	// freshTicks of a file are still in memory, and of any input in the processor's cache. They hold a SIB1 period.
	freshTicks = 5
	// lookoutTicks is the time between cheap looks for a sign of a new cell.
	lookoutTicks = 50
	// drownedRatio, 3 dB, is the fall in a cell's SNR that suggests a new neighbour.
	drownedRatio = 2
	// retunedTicks astray suggest that the radio was nudged, and that the cell lies nearby.
	retunedTicks = 12

	// A pass tries idlePlateaus, as many carriers as 40 MHz holds, or busyPlateaus once a cell is followed.
	idlePlateaus, busyPlateaus = 8, 2
	// carrierGapHz is the least from a cell's edge to the centre of the next carrier: half the narrowest cell.
	carrierGapHz = 550e3
)

// search looks for cells that went astray at once, and for new ones from time to time.
func (f *Finder) search() {
	f.searchAstray()
	if f.opt.PCI != nil && len(f.cells) > 0 && !f.cells[0].Astray {
		return
	}
	// An input that the ring holds whole gets a last, deep pass.
	if f.in.Ticks >= f.nextPass || f.in.Ended && (f.holdsAll() || len(f.cells) == 0) {
		f.pass()
		f.passes++
		wait := idleTicks
		if len(f.cells) > 0 {
			wait = busyTicks
		}
		f.nextPass = f.in.Ticks + min((passGrowth-1)*f.in.Ticks, wait, f.reach)
	} else if (f.nextPass-f.in.Ticks)%lookoutTicks == 0 {
		f.lookOut()
	}
	f.sweepNews()
	if f.in.Ended && f.in.Ticks <= glance {
		f.searchTail()
	}
	f.retry()
}

func (f *Finder) holdsAll() bool { return f.in.Ring.Start() == 0 }

// every reports whether this pass is the last of so many.
func (f *Finder) every(passes int) bool { return (f.passes+1)%passes == 0 }

// early reports whether this pass is one of the first, or the last. Those spend freely.
func (f *Finder) early() bool { return f.passes < earlyPasses || f.in.Ended }

// searchAstray seeks each cell that has lost its timing after 1, 2, 4 ticks and so on, in what has come since.
func (f *Finder) searchAstray() {
	for i := 0; i < len(f.cells); i++ {
		c := f.cells[i]
		if !c.Astray {
			c.strayTicks = 0
			continue
		}
		if c.strayTicks++; bits.OnesCount(uint(c.strayTicks)) == 1 || f.in.Ended {
			span := min(max(c.strayTicks, glance), stare)
			f.searchFrom(f.ticksAgo(span), cellsearch.Request{FreqHz: c.SampledHz(), HalfFrames: span})
		}
		if c.strayTicks == retunedTicks {
			f.searchAt(c.SampledHz(), cellsearch.MaxSpreadHz, glance)
		}
	}
}

// lookOut catches a cell that might be gone by the next pass. A new carrier
// raises the spectrum, and a new neighbour drowns the cell beside it.
func (f *Finder) lookOut() {
	if f.hasRoom() {
		f.measure(cellsearch.RoughBlocks)
	}
	for i := 0; i < len(f.cells); i++ {
		if c := f.cells[i]; !c.Astray && c.Tracker.SNR() < c.searchedSNR/drownedRatio {
			c.searchedSNR = c.Tracker.SNR()
			f.searchAt(c.SampledHz(), 0, look)
		}
	}
}

// pass searches the centre, then the other carriers, then for neighbours. It
// spends freely while there is no cell to follow, and little once there is.
func (f *Finder) pass() {
	f.searched = f.searched[:0]
	f.forgive()
	f.searchCentre()
	if f.hasRoom() {
		f.measure(cellsearch.FineBlocks)
		f.searchPlateaus()
		f.sweep()
	}
	f.searchNeighbours()
}

// searchTail tries the last half-frame alone. In an input of only two, a transient in the first may cancel it.
func (f *Finder) searchTail() {
	for i := 0; i < len(f.strides) && f.alone() && f.ticksAgo(1) > f.in.Ring.Start(); i++ {
		f.searchFrom(f.ticksAgo(1), cellsearch.Request{FreqHz: f.strides[i].hz, SpreadHz: cellsearch.MaxSpreadHz, HalfFrames: 1})
	}
}

// searchCentre tries where the radio was tuned, which is where most users put the cell.
func (f *Finder) searchCentre() {
	if f.passes == 0 {
		f.searchAt(0, cellsearch.MaxSpreadHz, glance) // all that a clear cell needs
	}
	span := routine
	switch {
	case f.covered(0), len(f.cells) > 0 && !f.early():
		return
	case len(f.cells) > 0, f.in.Ended && !f.holdsAll():
		span = look
	case f.passes == earlyPasses || f.every(deepestEvery):
		span = longest
	case f.early() || f.every(deepEvery):
		span = stare
	}
	f.searchAt(0, cellsearch.MaxSpreadHz, span)
}

// searchPlateaus tries the carriers that the spectrum shows.
func (f *Finder) searchPlateaus() {
	left := busyPlateaus
	if f.early() || len(f.cells) == 0 {
		left = idlePlateaus
	}
	for _, c := range f.spectrum.Carriers() {
		tried := func(x refusal) bool { return x.pci == noPCI && math.Abs(x.hz-c.FreqHz) < cellsearch.CarrierErrorHz/2 }
		if left == 0 || f.covered(c.FreqHz) || !f.in.Ended && slices.ContainsFunc(f.refusals, tried) {
			continue
		}
		left--
		f.searchAt(c.FreqHz, cellsearch.CarrierErrorHz, look)
		if !f.covered(c.FreqHz) && !f.early() {
			f.refuse(sighting{noPCI, c.FreqHz})
		}
	}
}

// searchNeighbours tries each followed carrier, with its cells subtracted.
func (f *Finder) searchNeighbours() {
	span := glance
	switch {
	case f.in.Ended:
		span = stare
	case f.every(deepestEvery):
		span = 2 * look
	case f.passes == earlyPasses-1 || f.every(deepEvery) || f.opt.Survey:
		span = look
	}
	for i := 0; i < len(f.cells); i++ {
		c := f.cells[i]
		c.searchedSNR = c.Tracker.SNR()
		if !slices.ContainsFunc(f.searched, func(hz float64) bool { return band.SameCarrier(hz, c.SampledHz()) }) {
			f.searchAt(c.SampledHz(), 0, span)
		}
	}
}

// covered reports whether a frequency lies within a cell that is followed and in step.
func (f *Finder) covered(hz float64) bool {
	return slices.ContainsFunc(f.cells, func(c *Cell) bool {
		return !c.Astray && math.Abs(hz-c.SampledHz()) < c.Config.WidthHz()/2+carrierGapHz
	})
}

// ticksAgo returns the position so long before the newest sample, or the oldest held.
func (f *Finder) ticksAgo(ticks int) int64 {
	return max(f.in.Ring.Start(), f.in.Ring.End()-int64(ticks*f.in.TickLen))
}

// searchAt searches recent samples, but leaves a find enough after them for its MIB.
func (f *Finder) searchAt(hz, spreadHz float64, halfFrames int) {
	ago := max(halfFrames, look)
	if halfFrames < look && !f.in.Ended {
		ago = max(halfFrames, freshTicks)
	}
	f.searchFrom(f.ticksAgo(ago), cellsearch.Request{FreqHz: hz, SpreadHz: spreadHz, HalfFrames: halfFrames})
}

// searchFrom searches from a position, and pursues whatever is new.
func (f *Finder) searchFrom(start int64, q cellsearch.Request) {
	// Part of a half-frame counts, since a short input's only PSS may lie there.
	held := int(math.Ceil(float64(f.in.Ring.End()-start) / float64(f.in.TickLen)))
	if q.Samples, q.Start, q.HalfFrames = f.residue(q.FreqHz), start, min(q.HalfFrames, held); held <= 0 {
		return
	}
	if s, ok := q.Samples.(interface{ ForSearch() lte.Samples }); ok {
		q.Samples = s.ForSearch() // a residue need be clean only where the search looks
	}
	finds := f.searcher.Search(q)
	if len(finds) > 0 && q.HalfFrames >= look || q.SpreadHz == 0 {
		f.searched = append(f.searched, q.FreqHz)
	}
	for _, find := range finds {
		f.witness.hear(find)
		if !f.wanted(find) {
			continue
		}
		if c := f.newCandidate(find, f.residue(find.Sync.FreqHz)); !f.pursue(c) {
			f.candidates = append(f.candidates, c)
		}
	}
}
