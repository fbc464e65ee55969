package receiver

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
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

// A sighting is a cell at a frequency of the input, or with a pci of -1 only the frequency.
type sighting struct {
	pci int
	hz  float64
}

func (s sighting) is(t sighting) bool { return s.pci == t.pci && sameCarrier(s.hz, t.hz) }

func sightingOf(f cellsearch.Find) sighting { return sighting{f.Cell.PCI, f.Sync.FreqHz} }

type refusal struct {
	sighting
	pass int
}

// finder is the state of the search for cells.
type finder struct {
	searcher *cellsearch.Searcher
	spectrum *cellsearch.Spectrum
	reach    int // the ticks that the ring can go back for a new cell
	passes   int
	nextPass int // tick
	refusals []refusal
	shed     []sighting
	searched []float64 // carriers that this pass has looked at well

	strides []stride
	turn    int  // the next of them
	hasNews bool // some may have risen
}

func newFinder(r *ring.Ring, ringTicks int) finder {
	return finder{
		searcher: cellsearch.NewSearcher(r), spectrum: cellsearch.NewSpectrum(r),
		reach: ringTicks - 2*look, nextPass: look, strides: newStrides(r.Rate()),
	}
}

func (f *finder) reject(find cellsearch.Find) {
	f.refusals = append(f.refusals, refusal{sightingOf(find), f.passes})
}

// search looks for cells that went astray at once, and for new ones from time to time.
func (r *Receiver) search() {
	for i := 0; i < len(r.cells); i++ {
		f := r.cells[i]
		if f.inStep() {
			continue
		}
		// After 1, 2, 4 ticks and so on.
		if f.strayTicks++; bits.OnesCount(uint(f.strayTicks)) == 1 || r.ended {
			span := min(max(f.strayTicks, glance), stare)
			r.searchFrom(span, cellsearch.Request{FreqHz: f.sighting().hz, HalfFrames: span})
		}
		if f.strayTicks == retunedTicks {
			r.searchAt(f.sighting().hz, tunerErrorHz, glance)
		}
	}
	if r.opt.PCI != nil && len(r.cells) > 0 && r.cells[0].inStep() {
		return
	}
	// An input that the ring holds whole gets a last, deep pass.
	if f := &r.finder; r.ticks >= f.nextPass || r.ended && (r.ring.Start() == 0 || len(r.cells) == 0) {
		r.pass()
		f.passes++
		wait := idleTicks
		if len(r.cells) > 0 {
			wait = busyTicks
		}
		f.nextPass = r.ticks + min(3*r.ticks, wait, f.reach)
	} else if (f.nextPass-r.ticks)%lookoutTicks == 0 {
		r.lookOut()
	}
	r.sweepNews()
}

// lookOut catches a cell that might be gone by the next pass. A new carrier
// raises the spectrum, and a new neighbour drowns the cell beside it.
func (r *Receiver) lookOut() {
	if slices.ContainsFunc(r.finder.strides, func(s stride) bool { return !r.covered(s.hz) }) {
		r.measure(cellsearch.RoughBlocks)
	}
	for i := 0; i < len(r.cells); i++ {
		if f := r.cells[i]; f.inStep() && f.tracker.SNR() < f.searchedSNR/2 {
			f.searchedSNR = f.tracker.SNR()
			r.searchAt(f.sighting().hz, 0, look)
		}
	}
}

// pass searches the centre, then the other carriers, then for neighbours. It
// spends freely while there is no cell to follow, and little once there is.
func (r *Receiver) pass() {
	f := &r.finder
	f.searched = f.searched[:0]
	f.refusals = slices.DeleteFunc(f.refusals, func(x refusal) bool { return f.passes-x.pass > retryPasses })
	early := f.passes < 2 || r.ended

	if f.passes == 0 {
		r.searchAt(0, tunerErrorHz, glance)
	}
	switch {
	case r.covered(0):
	case len(r.cells) == 0 && f.passes%32 == 2:
		r.searchAt(0, tunerErrorHz, cellsearch.MaxHalfFrames)
	case len(r.cells) == 0 && (early || f.passes%8 == 4):
		r.searchAt(0, tunerErrorHz, stare)
	case len(r.cells) == 0 || early:
		r.searchAt(0, tunerErrorHz, look)
	}
	if len(f.strides) > 0 {
		r.measure(cellsearch.FineBlocks)
		r.searchPlateaus(early)
		r.sweep()
	}
	for i := 0; i < len(r.cells); i++ {
		r.cells[i].searchedSNR = r.cells[i].tracker.SNR()
		hz, span := r.cells[i].sighting().hz, glance
		switch {
		case r.ended:
			span = stare
		case f.passes%32 == 25:
			span = 2 * look
		case f.passes%8 == 1 || r.opt.Survey:
			span = look
		}
		if !slices.ContainsFunc(f.searched, func(s float64) bool { return sameCarrier(s, hz) }) {
			r.searchAt(hz, 0, span)
		}
	}
}

// searchPlateaus tries the carriers that the spectrum shows.
func (r *Receiver) searchPlateaus(early bool) {
	f := &r.finder
	plateaus := 2
	if early || len(r.cells) == 0 {
		plateaus = 8
	}
	for _, c := range f.spectrum.Carriers() {
		tried := func(x refusal) bool { return x.pci < 0 && math.Abs(x.hz-c.FreqHz) < cellsearch.CarrierErrorHz/2 }
		if plateaus == 0 || r.covered(c.FreqHz) || !r.ended && slices.ContainsFunc(f.refusals, tried) {
			continue
		}
		plateaus--
		r.searchAt(c.FreqHz, cellsearch.CarrierErrorHz, look)
		if !r.covered(c.FreqHz) && !early {
			f.refusals = append(f.refusals, refusal{sighting{-1, c.FreqHz}, f.passes})
		}
	}
}

// covered reports whether a frequency lies within a cell that is followed and in step.
func (r *Receiver) covered(hz float64) bool {
	for _, f := range r.cells {
		if f.inStep() && math.Abs(hz-f.sighting().hz) < f.cell.WidthHz()/2+carrierGapHz {
			return true
		}
	}
	return false
}

// searchAt searches recent samples, but leaves a find enough after them for its MIB.
func (r *Receiver) searchAt(hz, spreadHz float64, halfFrames int) {
	r.searchFrom(max(halfFrames, look), cellsearch.Request{FreqHz: hz, SpreadHz: spreadHz, HalfFrames: halfFrames})
}

// searchFrom searches from so many ticks ago, and pursues whatever is new.
func (r *Receiver) searchFrom(ticksAgo int, q cellsearch.Request) {
	held := r.ring.End() - r.ring.Start()
	if q.HalfFrames = min(q.HalfFrames, int((held+int64(r.tickLen)/2)/int64(r.tickLen))); q.HalfFrames == 0 {
		return
	}
	q.Start = max(r.ring.Start(), r.ring.End()-int64(ticksAgo*r.tickLen))
	finds := r.finder.searcher.Search(q)
	if len(finds) > 0 && q.HalfFrames >= look || q.SpreadHz == 0 {
		r.finder.searched = append(r.finder.searched, q.FreqHz)
	}
	for _, find := range finds {
		if !r.wanted(find) {
			continue
		}
		if c := r.newCandidate(find, r.followerOf(find)); !r.pursue(c) {
			r.candidates = append(r.candidates, c)
		}
	}
}

// wanted reports whether a find is worth a candidate.
func (r *Receiver) wanted(find cellsearch.Find) bool {
	s := sightingOf(find)
	if r.opt.PCI != nil && *r.opt.PCI != s.pci || len(r.candidates) >= MaxCells || slices.ContainsFunc(r.finder.shed, s.is) {
		return false
	}
	for _, c := range r.candidates {
		if s.is(sightingOf(c.find)) && c.agrees(find.Sync) && (c.credit > 10 || c.find.Sync.HalfFrames >= find.Sync.HalfFrames) {
			return false
		}
	}
	if f := r.followerOf(find); f != nil {
		return !f.inStep()
	}
	// Beside a cell that is followed, one that failed twice must wait.
	failures := 0
	for _, x := range r.finder.refusals {
		if s.is(x.sighting) {
			failures++
		}
	}
	return failures < 2 || len(r.cells) == 0
}

func (r *Receiver) followerOf(find cellsearch.Find) *follower {
	for _, f := range r.cells {
		if f.sighting().is(sightingOf(find)) {
			return f
		}
	}
	return nil
}
