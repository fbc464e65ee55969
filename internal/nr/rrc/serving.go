package rrc

import (
	"math/bits"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// ServingCell is the downlink's part of ServingCellConfigCommonSIB.
type ServingCell struct {
	Bands []int
	// OffsetToPointA is in blocks of 15 kHz, up to the common block that holds the SSB's first subcarrier.
	OffsetToPointA int
	Carriers       []Carrier
	// Location is the RIV of the initial bandwidth part, within the carrier of that Spacing.
	Location int
	Spacing  nr.Spacing
	Control  *Control
	// Allocations, if there are any, replace default table A for all but SIB1.
	Allocations []nr.TimeAllocation

	ModificationCoeff int
	Paging            Paging
	// Beams has bit i set if SSB i is sent.
	Beams         uint8
	BurstPeriodMS int
	TDD           *nr.TDD
}

// A Carrier is the blocks of one spacing that the cell uses, from point A.
type Carrier struct {
	Offset  int
	Spacing nr.Spacing
	RBs     int
}

// Paging is PCCH-Config (TS 38.304 7.1).
type Paging struct {
	CycleFrames int
	// Every FrameStep-th frame, counted from -FrameOffset, has Occasions paging occasions.
	FrameStep, FrameOffset, Occasions int
	// First, if given, numbers the monitoring occasion at which each of those begins.
	First []int
}

const (
	maxBands, maxBand = 8, 1024
	maxCarriers       = 5
	maxOffset         = 2199
	maxRBs            = 275
	maxRIV            = 37949
)

// FirstRB returns the common resource block at which the initial bandwidth part begins.
func (s *ServingCell) FirstRB() int {
	first, _, _ := nr.Span(s.Location, maxRBs)
	for _, c := range s.Carriers {
		if c.Spacing == s.Spacing {
			return c.Offset + first
		}
	}
	return first
}

func (s *ServingCell) code(c *coder) {
	extended, hasUplink, hasSupplementary, hasAdvance := c.extension(), c.maybe(), c.maybe(), c.maybe()
	hasTDD := c.flag(s.TDD != nil)

	downlinkExtended := c.extension()
	s.codeFrequencies(c)
	s.codeBandwidthPart(c)
	bcchExtended := c.extension()
	s.ModificationCoeff = oneOf(c, s.ModificationCoeff, 2, 4, 8, 16)
	c.end(bcchExtended)
	s.Paging.code(c)
	c.end(downlinkExtended)

	c.passIf(hasUplink, uplinkConfigCommon())
	c.passIf(hasSupplementary, uplinkConfigCommon())
	c.passIf(hasAdvance, uper.Enum(3))
	hasGroups := c.maybe()
	s.Beams = bits.Reverse8(uint8(c.bits(int(bits.Reverse8(s.Beams)), 8)))
	c.passIf(hasGroups, uper.BitString(8))
	s.BurstPeriodMS = oneOf(c, s.BurstPeriodMS, 5, 10, 20, 40, 80, 160)
	optional(c, hasTDD, &s.TDD, codeTDD)
	c.pass(number(-60, 50)) // ss-PBCH-BlockPower
	c.end(extended)
}

func codeSpacing(c *coder, s nr.Spacing) nr.Spacing { return nr.Spacing(c.bits(int(s), 3)) }

func (s *ServingCell) codeFrequencies(c *coder) {
	list(c, &s.Bands, maxBands, func(band *int, c *coder) {
		hasBand, hasPMax := c.flag(*band != 0), c.maybe()
		if hasBand {
			*band = c.number(*band, 1, maxBand)
		}
		c.passIf(hasPMax, pMaxList())
	})
	s.OffsetToPointA = c.number(s.OffsetToPointA, 0, maxOffset)
	list(c, &s.Carriers, maxCarriers, func(k *Carrier, c *coder) {
		extended := c.extension()
		*k = Carrier{c.number(k.Offset, 0, maxOffset), codeSpacing(c, k.Spacing), c.number(k.RBs, 1, maxRBs)}
		c.end(extended)
	})
}

func (s *ServingCell) codeBandwidthPart(c *coder) {
	extended, hasControl, hasShared := c.extension(), c.flag(s.Control != nil), c.flag(s.Allocations != nil)
	c.flag(false) // the extended prefix, which only 60 kHz has
	s.Location, s.Spacing = c.number(s.Location, 0, maxRIV), codeSpacing(c, s.Spacing)
	optional(c, hasControl && c.flag(true), &s.Control, (*Control).code)
	if hasShared && c.flag(true) {
		sharedExtended := c.extension()
		if c.flag(true) {
			list(c, &s.Allocations, 16, codeAllocation)
		}
		c.end(sharedExtended)
	}
	c.end(extended)
}

// codeAllocation leaves an allocation whose SLIV means nothing without symbols.
func codeAllocation(a *nr.TimeAllocation, c *coder) {
	if c.flag(a.K0 != 0) {
		a.K0 = c.number(a.K0, 0, 32)
	}
	a.TypeB = c.flag(a.TypeB)
	if start, length, ok := nr.Span(c.bits(nr.SpanCode(a.Start, a.Length, nr.SymbolsPerSlot), 7), nr.SymbolsPerSlot); ok {
		a.Start, a.Length = start, length
	}
}

func (p *Paging) code(c *coder) {
	extended, hasFirst := c.extension(), c.flag(p.First != nil)
	p.CycleFrames = oneOf(c, p.CycleFrames, 32, 64, 128, 256)
	p.FrameStep = oneOf(c, p.FrameStep, 1, 2, 4, 8, 16)
	p.FrameOffset = c.number(p.FrameOffset, 0, p.FrameStep-1)
	p.Occasions = oneOf(c, p.Occasions, 4, 2, 1)
	if hasFirst {
		// The choice sets only the numbers' range.
		most := 140<<c.bits(bits.Len(uint(p.FrameStep)), 3) - 1
		list(c, &p.First, 4, func(first *int, c *coder) { *first = c.number(*first, 0, most) })
	}
	c.end(extended)
}

func codeTDD(t *nr.TDD, c *coder) {
	extended, hasSecond := c.extension(), c.flag(len(t.Patterns) == 2)
	if t.Reference = codeSpacing(c, t.Reference); c.reading() {
		t.Patterns = make([]nr.TDDPattern, 1+nr.Bit(hasSecond))
	}
	for i := range t.Patterns {
		codePattern(&t.Patterns[i], c)
	}
	c.end(extended)
}

func codePattern(p *nr.TDDPattern, c *coder) {
	const ms = nr.Millisecond
	period := p.Period
	extended := c.flag(period == 3*ms || period == 4*ms)
	if extended {
		period = ms / 2 // a phone ignores it
	}
	period = oneOf(c, period, ms/2, 5*ms/8, ms, 5*ms/4, 2*ms, 5*ms/2, 5*ms, 10*ms)
	p.DownlinkSlots, p.DownlinkSymbols = c.number(p.DownlinkSlots, 0, 320), c.number(p.DownlinkSymbols, 0, 13)
	p.UplinkSlots, p.UplinkSymbols = c.number(p.UplinkSlots, 0, 320), c.number(p.UplinkSymbols, 0, 13)
	c.addition(extended, 0, func(c *coder) {
		if c.flag(true) {
			period = oneOf(c, p.Period, 3*ms, 4*ms)
		}
	})
	p.Period = period
}
