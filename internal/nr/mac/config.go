package mac

import (
	"math/bits"
	"reflect"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pdcch"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
)

// A space is a common search space other than 0.
type space struct {
	nr.SearchSpace
	places *pdcch.Space
}

// config is what follows from SIB1's serving cell.
type config struct {
	serving *rrc.ServingCell
	// referenceRB is the common resource block at which CORESET 0 begins.
	referenceRB int
	spaces      []space
	// everySpace says that no search space had to be left out.
	everySpace bool
	// pagingBeams holds, for each slot of 1024 frames, the beams that begin a paging occasion there. It is nil if they are not known.
	pagingBeams []uint8
	pagesInZero bool
}

// Configure takes a SIB1. A repeat costs nothing if it is the same pointer.
func (e *Entity) Configure(sib1 *rrc.SIB1) {
	if sib1 == nil || sib1 == e.sib1 {
		return
	}
	e.sib1 = sib1
	s := sib1.Serving
	if s == nil || reflect.DeepEqual(s, e.serving) {
		return
	}
	// TS 38.211 7.4.3.1
	common := e.cell.MIB.Common
	e.config = config{serving: s, referenceRB: max(s.OffsetToPointA>>common+e.cell.MIB.KSSB/(nr.RBSubcarriers<<common)-e.region.Offset, 0), everySpace: true}
	if s.Control == nil {
		return
	}
	e.addSpace(s.Control.OtherSI)
	switch paging := e.addSpace(s.Control.Paging); {
	case paging != nil:
		e.pagingBeams = e.dealPaging(paging)
	case s.Control.Paging != nil:
		e.pagesInZero = *s.Control.Paging == 0
	}
}

// addSpace watches a search space, and returns it. It returns nil for search space 0, and for one that cannot be watched.
func (e *Entity) addSpace(id *int) *space {
	if id == nil || *id == 0 {
		return nil
	}
	if i := slices.IndexFunc(e.spaces, func(s space) bool { return s.ID == *id }); i >= 0 {
		return &e.spaces[i]
	}
	for _, s := range e.serving.Control.Spaces {
		if c := e.coreset(s.Coreset); s.ID == *id && c != nil {
			s.Symbols &= 1<<(nr.SymbolsPerSlot+1-c.Symbols) - 1
			e.spaces = append(e.spaces, space{s, pdcch.NewSpace(c, s.Candidates, e.region.RBs)})
			return &e.spaces[len(e.spaces)-1]
		}
	}
	e.everySpace = false
	return nil
}

// coreset returns nil for one that SIB1 lacks, that leaves CORESET 0's blocks, or whose bundles do not fit (TS 38.211 7.3.2.2).
func (e *Entity) coreset(id int) *nr.Coreset {
	given := e.serving.Control.Coreset
	if id == 0 {
		return e.zero.Coreset
	} else if given == nil || given.ID != id {
		return nil
	}
	c := &nr.Coreset{Symbols: given.Symbols, Bundle: nr.REGsPerCCE, Rows: 1, ScramblingID: e.cell.PCI, ReferenceRB: e.referenceRB}
	if given.Rows != 0 {
		c.Bundle, c.Rows, c.Shift = given.Bundle, given.Rows, e.cell.PCI
		if given.Shift != nil {
			c.Shift = *given.Shift
		}
	}
	if given.ScramblingID != nil {
		c.ScramblingID = *given.ScramblingID
	}
	const groupRBs = 6
	first := (e.serving.FirstRB()+groupRBs-1)/groupRBs*groupRBs - e.referenceRB // TS 38.213 10.1
	for groups := given.Groups; groups != 0; groups &= groups - 1 {
		for i := range groupRBs {
			c.RBs = append(c.RBs, first+groupRBs*bits.TrailingZeros64(groups)+i)
		}
	}
	if len(c.RBs) == 0 || c.RBs[0] < 0 || c.RBs[len(c.RBs)-1] >= e.region.RBs || c.Bundle%c.Symbols != 0 || len(c.RBs)*c.Symbols%(c.Bundle*c.Rows) != 0 {
		return nil
	}
	return c
}

// starts returns the symbols of a slot at which a search space has an occasion that keeps clear of the uplink.
func (e *Entity) starts(s *space, slot int) uint16 {
	starts := s.Starts(slot)
	if starts == 0 {
		return 0
	}
	return starts & (1<<max(e.serving.TDD.UplinkFrom(e.cell.MIB.Common, slot)+1-s.places.Coreset.Symbols, 0) - 1)
}
