// Package mac receives what one NR cell broadcasts in each slot: it watches the
// common search spaces, and decodes the system information that they grant.
package mac

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pdcch"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pdsch"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
)

const (
	// From strongSNR, 8 dB, one symbol of a CORESET shows whether it holds a DCI.
	strongSNR = 6.3
	// A DCI under ownShare of the followed beam's SNR is another beam's, and its block is not missed if it fails.
	ownShare = 0.25
	// A candidate with drownedRatio times the power of an SSB would hide a DCI. One with
	// under silentShare of the noise is lost samples, unless the input is cleaner than cleanSNR.
	drownedRatio, silentShare, cleanSNR = 2.5, 1.0 / 16, 300
)

// A View is what the tracker knows of the cell.
type View struct {
	Timing *ofdm.Timing
	Rules  nr.BandRules
	// Burst is the half frame of a burst.
	Burst int
	// Beam is the best, and Beams has a bit for each one whose SIB1 is worth trying.
	Beam  int
	Beams uint8
	// Signal and Noise are the best beam's powers in a resource element.
	Signal, Noise float64
}

// A Block is system information, or else a paging DCI's short message.
type Block struct {
	// Data lasts until the next slot is received.
	Data []byte
	// Combined says that it decoded only with the soft bits of earlier repeats.
	Combined bool
	Paging   bool
	Short    nr.ShortMessage
}

// An Outcome says how a slot went.
type Outcome struct {
	// Failed counts the blocks that were granted on the best beam, and did not decode.
	Failed int
	// Clear says that nothing shows that a broadcast was missed.
	Clear bool
	// Occasion says that a phone on the best beam may be paged in it, and OccasionsKnown that this can be told.
	Occasion, OccasionsKnown bool
	// Granted says that it held a DCI.
	Granted bool
}

// An Entity is the MAC of one cell.
type Entity struct {
	cell     nr.Cell
	region   nr.Region
	zero     *pdcch.Space
	defaults []nr.TimeAllocation
	sib1     *rrc.SIB1
	config

	grid     *ofdm.Grid
	control  *pdcch.Decoder
	shared   *pdsch.Demodulator
	combiner pdsch.Combiner

	found   []pdcch.Found
	pending []grant
	// pagedIn is the latest slot with a short message that warns, and sib1In that with a SIB1.
	pagedIn, sib1In int
	usedTurns       uint8 // the occasions in SIB1's period that have carried it
}

// A grant is a block that is due.
type grant struct {
	nr.Grant
	slot        int
	sib1, own   bool
	inSpaceZero bool
}

// NewEntity returns an Entity for a cell in an input of some sample rate.
func NewEntity(cell nr.Cell, region nr.Region, rate float64) *Entity {
	return &Entity{
		cell: cell, region: region, zero: pdcch.NewSpace(region.Coreset0(cell.PCI), nr.Candidates0, region.RBs),
		defaults: nr.DefaultAllocations(cell.MIB.TypeAPosition), config: config{everySpace: true},
		grid:    ofdm.NewGrid(rate, cell.MIB.Common, region.LowHz, region.RBs*nr.RBSubcarriers),
		control: pdcch.NewDecoder(cell.PCI, region.RBs), shared: pdsch.NewDemodulator(cell.PCI, region.RBs),
	}
}

// Forget drops what held only for the slots so far. It comes before a slot that does not follow the last.
func (e *Entity) Forget() { e.pending, e.pagedIn, e.sib1In = e.pending[:0], 0, 0 }

// Receive passes a slot's blocks to deliver. Every search space is watched in every
// slot that it has, so that a warning is read whatever SIB1 says of its window.
func (e *Entity) Receive(slot int, v View, deliver func(Block)) (o Outcome) {
	e.grid.Seek(v.Timing, slot)
	empty := pdcch.Powers{Least: math.MaxFloat32}
	inZero := e.search(slot, v, &empty)
	o.Granted = len(e.found) > 0
	o.Clear = e.serving != nil && e.everySpace && float64(empty.Most) < drownedRatio*(v.Signal+v.Noise) &&
		(float64(empty.Least) > silentShare*v.Noise || v.Signal > cleanSNR*v.Noise)

	for i, f := range e.found {
		if f.RNTI == nr.SIRNTI {
			o.Clear = e.schedule(f, slot, v, i < inZero) && o.Clear
			continue
		}
		if f.Short&nr.Warning != 0 {
			e.pagedIn = slot
		}
		deliver(Block{Paging: true, Short: f.Short})
	}
	// SIB1 goes first, so that a warning beside it is known to be this operator's.
	slices.SortStableFunc(e.pending, func(a, b grant) int { return nr.Bit(b.sib1) - nr.Bit(a.sib1) })
	for i := range e.pending {
		if g := &e.pending[i]; g.slot == slot && !e.read(g, v, deliver) && g.own {
			o.Failed, o.Clear = o.Failed+1, false
		}
	}
	e.pending = slices.DeleteFunc(e.pending, func(g grant) bool { return g.slot <= slot })
	o.Occasion, o.OccasionsKnown = e.isPagingOccasion(slot, v.Beam)
	return o
}

// search fills found, and returns how many of those, the first, are in search space 0.
func (e *Entity) search(slot int, v View, empty *pdcch.Powers) (inZero int) {
	var starts uint16
	for beams := v.Beams; beams != 0; beams &= beams - 1 {
		if beam := bits.TrailingZeros8(beams); e.intoZero(slot, beam) < 2 {
			_, symbol := e.cell.MIB.Occasion0(beam, e.region.Symbols)
			starts |= 1 << symbol
		}
	}
	e.found = e.found[:0]
	watch := func(s *pdcch.Space, starts uint16) {
		for ; starts != 0; starts &= starts - 1 {
			e.found = e.control.Search(e.found, e.grid, s, bits.TrailingZeros16(starts), v.Signal > strongSNR*v.Noise, empty)
		}
	}
	watch(e.zero, starts)
	inZero = len(e.found)
	for i := range e.spaces {
		watch(e.spaces[i].places, e.starts(&e.spaces[i], slot))
	}
	return inZero
}

// schedule notes what a DCI grants, and reports whether that makes sense (TS 38.214 5.1.2).
func (e *Entity) schedule(f pdcch.Found, slot int, v View, inZero bool) bool {
	g := grant{
		Grant: nr.Grant{Interleaved: f.Interleaved, MCS: f.MCS, RV: f.RV, RegionRBs: e.region.RBs, FirstRB: f.Coreset.RBs[0]},
		sib1:  !f.OtherSI, own: f.SNR > ownShare*min(v.Signal/v.Noise, strongSNR), inSpaceZero: inZero,
	}
	allocations := e.defaults
	if f.OtherSI && e.serving == nil {
		return false
	} else if f.OtherSI {
		if g.ReferenceRB = e.referenceRB; e.serving.Allocations != nil {
			allocations = e.serving.Allocations
		}
	}
	var ok bool
	if g.FirstVRB, g.VRBs, ok = nr.Span(f.Frequency, e.region.RBs); !ok || f.Time >= len(allocations) {
		return false
	}
	g.TimeAllocation = allocations[f.Time]
	g.slot = slot + g.K0
	controlEnd := 0
	if end := f.Symbol + f.Coreset.Symbols; g.K0 == 0 && g.Start >= f.Symbol {
		controlEnd = end
	}
	for l := f.Symbol; g.K0 == 0 && l < f.Symbol+f.Coreset.Symbols; l++ {
		g.Reserved[l] = f.RBs
	}
	if f.OtherSI {
		e.reserveBlocks(&g.Grant, g.slot, v)
	}
	if g.DMRS = g.DMRSSymbols(e.cell.MIB.TypeAPosition, controlEnd); g.TBS() == 0 {
		return false
	}
	e.pending = append(e.pending, g)
	return true
}

// read reports whether a block was received, now or, if it is SIB1, on another beam of the same round.
func (e *Entity) read(g *grant, v View, deliver func(Block)) bool {
	perFrame := e.cell.MIB.Common.SlotsPerFrame()
	if g.sib1 && g.slot-e.sib1In < 2*perFrame-1 && e.intoZero(g.slot, v.Beam) > 1 {
		return true
	}
	snr := e.shared.Estimate(e.grid, &g.Grant)
	if g.inSpaceZero && g.ReferenceRB != 0 {
		// Where other SI shares search space 0, TS 38.211 7.4.1.1.2 can be read to give it either reference point.
		other := g.Grant
		if other.ReferenceRB = 0; e.shared.Estimate(e.grid, &other) > snr {
			g.Grant = other
		} else {
			e.shared.Estimate(e.grid, &g.Grant)
		}
	}
	t := pdsch.Transmission{Soft: e.shared.Soft(e.grid, &g.Grant), TBS: g.TBS(), RV: g.RV, SIB1: g.sib1}
	if !g.sib1 {
		t.Window = g.slot / max(e.sib1.WindowSlots, 1)
	} else if e.intoZero(g.slot, v.Beam) < 2 {
		e.usedTurns |= 1 << e.sib1Turn(g.slot, v.Beam)
	}
	data, combined := e.combiner.Decode(t)
	if data == nil {
		return false
	}
	if g.sib1 {
		e.sib1In = g.slot
	}
	deliver(Block{Data: data, Combined: combined})
	return true
}
