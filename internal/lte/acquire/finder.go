// Package acquire decides where and when to search an input for LTE cells, and
// pursues each find until its MIB confirms it.
package acquire

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
	"github.com/lte-warnmon/lte-warnmon/pbch"
)

// Found is a cell whose MIB is confirmed.
type Found struct {
	MIB pbch.MIB
	// Tracker follows its six central blocks, and numbers the MIB's subframe Subframe.
	Tracker  *track.Tracker
	Subframe int
	// Known is the followed cell with its identity and carrier, or nil.
	Known *Cell
}

// A Cell is what the search knows of a followed cell. Its follower keeps the exported fields up to date.
type Cell struct {
	Config  lte.Cell
	Tracker *track.Tracker
	// Astray says that the tracker has lost the frame timing, and asks for it to be found again.
	Astray bool

	strayTicks int
	// searchedSNR is what it had when its neighbours were last sought.
	searchedSNR float64
}

// SampledHz returns where its carrier lies in the input as sampled.
func (c *Cell) SampledHz() float64 { return sampledHz(c.Tracker) }

func sampledHz(t *track.Tracker) float64 {
	if t.Mirrored() {
		return -t.OffsetHz()
	}
	return t.OffsetHz()
}

func (c *Cell) sighting() sighting { return sighting{c.Config.PCI, c.SampledHz()} }

// A sighting is a cell at a frequency of the input.
type sighting struct {
	pci int
	hz  float64
}

func (s sighting) is(t sighting) bool { return s.pci == t.pci && band.SameCarrier(s.hz, t.hz) }

func sightingOf(f cellsearch.Find) sighting { return sighting{f.Cell.PCI, f.Sync.FreqHz} }

// A Finder searches one input.
type Finder struct {
	in      *rat.Input
	opt     rat.Options
	adopt   func(Found) bool
	residue func(hz float64) lte.Samples

	searcher   *cellsearch.Searcher
	spectrum   *cellsearch.Spectrum
	cells      []*Cell
	candidates []*candidate

	reach    int // the ticks that the ring can go back for a new cell
	passes   int
	nextPass int // tick
	refusals []refusal
	seconds  []second
	shed     []sighting
	searched []float64 // carriers that this pass has looked at well

	strides []stride
	turn    int  // the next of them
	hasNews bool // some may not wait their turn
	// nextSuspicion is the pass from which prefixes make every stride suspect again.
	nextSuspicion int
	recent        []complex64 // scratch

	witness witness
}

// NewFinder returns a Finder that offers each cell to adopt, which reports false if it is no cell after all.
// It searches what residue gives for a frequency: the input, less the cells that are followed there.
func NewFinder(in *rat.Input, opt rat.Options, adopt func(Found) bool, residue func(hz float64) lte.Samples) *Finder {
	return &Finder{
		in: in, opt: opt, adopt: adopt, residue: residue,
		searcher: cellsearch.NewSearcher(in.Info.Rate), spectrum: cellsearch.NewSpectrum(in.Ring),
		reach: in.RingTicks - 2*look, nextPass: look, strides: newStrides(in.Info.Rate),
	}
}

// Tick pursues the candidates, and searches if it is time to.
func (f *Finder) Tick() {
	f.candidates = slices.DeleteFunc(f.candidates, f.pursue)
	f.search()
}

// Resume gives up the candidates, whose samples a patrol's time away has taken.
// A pass that is due waits until the visit holds enough for it.
func (f *Finder) Resume() {
	f.candidates, f.seconds = nil, nil
	f.nextPass = max(f.nextPass, f.in.Ticks+look)
	for _, c := range f.cells {
		c.strayTicks = 0
	}
}

// Follow says that a cell is now followed. With it subtracted, its carrier is worth another search.
func (f *Finder) Follow(c *Cell) {
	f.cells = append(f.cells, c)
	f.searched = slices.DeleteFunc(f.searched, func(hz float64) bool { return band.SameCarrier(hz, c.SampledHz()) })
}

// Forget says that a cell is no longer followed.
func (f *Finder) Forget(c *Cell) {
	f.cells = slices.DeleteFunc(f.cells, func(d *Cell) bool { return d == c })
}

// Shun leaves a cell unfound until Unshun.
func (f *Finder) Shun(c *Cell) { f.shed = append(f.shed, c.sighting()) }

// Unshun searches for the shunned cells at once.
func (f *Finder) Unshun() { f.shed, f.refusals, f.nextPass = nil, nil, f.in.Ticks }

func (f *Finder) cellOf(find cellsearch.Find) *Cell {
	for _, c := range f.cells {
		if c.sighting().is(sightingOf(find)) {
			return c
		}
	}
	return nil
}
