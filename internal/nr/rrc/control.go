package rrc

import (
	"math/bits"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// Control is PDCCH-ConfigCommon.
type Control struct {
	Coreset *Coreset
	Spaces  []nr.SearchSpace
	// OtherSI and Paging name a search space, if the cell sends those here.
	OtherSI, Paging *int
}

// Coreset is the ControlResourceSet that a cell may have beside CORESET 0.
type Coreset struct {
	ID int
	// Groups has bit i set if it takes the i-th six blocks that the bandwidth part holds whole.
	Groups  uint64
	Symbols int
	// Bundle and Rows are 0 where it is not interleaved. Shift and ScramblingID default to the PCI.
	Bundle, Rows        int
	Shift, ScramblingID *int
}

const maxCoresetID, maxSpaceID = 11, 39

func (p *Control) code(c *coder) {
	extended, hasCoreset0, hasCoreset, hasSpace0 := c.extension(), c.maybe(), c.flag(p.Coreset != nil), c.maybe()
	hasSpaces, hasSIB1 := c.flag(p.Spaces != nil), c.maybe()
	hasOtherSI, hasPaging, hasAccess := c.flag(p.OtherSI != nil), c.flag(p.Paging != nil), c.maybe()
	c.passIf(hasCoreset0, number(0, 15))
	optional(c, hasCoreset, &p.Coreset, (*Coreset).code)
	c.passIf(hasSpace0, number(0, 15))
	if hasSpaces {
		list(c, &p.Spaces, 4, codeSearchSpace)
	}
	c.passIf(hasSIB1, number(0, maxSpaceID))
	optional(c, hasOtherSI, &p.OtherSI, upTo(maxSpaceID))
	optional(c, hasPaging, &p.Paging, upTo(maxSpaceID))
	c.passIf(hasAccess, number(0, maxSpaceID))
	c.end(extended)
}

func upTo(most int) func(*int, *coder) {
	return func(v *int, c *coder) { *v = c.number(*v, 0, most) }
}

func (s *Coreset) code(c *coder) {
	extended, hasAdded, hasReleased := c.extension(), c.maybe(), c.maybe()
	c.maybe() // tci-PresentInDCI
	hasScrambling := c.flag(s.ScramblingID != nil)
	s.ID = c.number(s.ID, 0, maxCoresetID)
	for i := range 45 {
		s.Groups |= uint64(nr.Bit(c.flag(s.Groups>>i&1 == 1))) << i
	}
	s.Symbols = c.number(s.Symbols, 1, 3)
	if plain := c.flag(s.Rows == 0); !plain {
		hasShift := c.flag(s.Shift != nil)
		s.Bundle, s.Rows = oneOf(c, s.Bundle, 2, 3, 6), oneOf(c, s.Rows, 2, 3, 6)
		optional(c, hasShift, &s.Shift, upTo(maxRBs-1))
	}
	c.maybe() // precoderGranularity
	c.passIf(hasAdded, tciStates())
	c.passIf(hasReleased, tciStates())
	optional(c, hasScrambling, &s.ScramblingID, upTo(65535))
	c.end(extended)
}

func codeSearchSpace(s *nr.SearchSpace, c *coder) {
	hasCoreset, hasPeriod, hasDuration := c.flag(true), c.flag(true), c.flag(s.Duration > 1)
	hasSymbols, hasCandidates, hasType := c.flag(true), c.flag(true), c.maybe()
	if s.ID = c.number(s.ID, 0, maxSpaceID); hasCoreset {
		s.Coreset = c.number(s.Coreset, 0, maxCoresetID)
	}
	if s.Period, s.Duration = max(s.Period, 1), max(s.Duration, 1); hasPeriod {
		s.Period = oneOf(c, s.Period, 1, 2, 4, 5, 8, 10, 16, 20, 40, 80, 160, 320, 640, 1280, 2560)
		s.Offset = c.number(s.Offset, 0, s.Period-1)
	}
	if hasDuration {
		s.Duration = c.number(s.Duration, 2, 2559)
	}
	if hasSymbols {
		s.Symbols = bits.Reverse16(uint16(c.bits(int(bits.Reverse16(s.Symbols)>>2), nr.SymbolsPerSlot)) << 2)
	}
	for i := 0; hasCandidates && i < nr.Levels; i++ {
		s.Candidates[i] = oneOf(c, s.Candidates[i], 0, 1, 2, 3, 4, 5, 6, 8)
	}
	c.passIf(hasType, searchSpaceType())
}
