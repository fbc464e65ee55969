package rrc

import (
	"math/rand/v2"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// dice makes up messages.
type dice struct{ *rand.Rand }

func newDice(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 16))} }

func (d dice) in(least, most int) int { return least + d.IntN(most-least+1) }
func (d dice) flag() bool             { return d.IntN(2) == 0 }

func any1[T any](d dice, values ...T) T { return values[d.IntN(len(values))] }

func some[T any](d dice, least, most int, one func() T) (items []T) {
	for range d.in(least, most) {
		items = append(items, one())
	}
	return items
}

// pick favours low values, so that lists of lists stay small.
func (d dice) pick(n int) int {
	if n > 2 && d.IntN(8) > 0 {
		return d.IntN(3)
	}
	return d.IntN(n)
}

func (d dice) sib1() *SIB1 {
	s := &SIB1{ReservedForOtherUse: d.flag(), ReservedForFutureUse: d.flag(), NonPublic: d.flag(), Serving: any1(d, nil, d.serving(), d.serving())}
	s.Networks = some(d, 1, 3, func() Network {
		plmns := some(d, 1, 3, func() PLMN { return PLMN{any1(d, "001", "999"), any1(d, "01", "001", "987")} })
		return Network{plmns, any1(d, nil, new(d.IntN(1<<24))), d.Int64N(1 << 36), d.flag(), d.flag()}
	})
	s.Schedule = some(d, 0, 4, func() SchedulingInfo {
		return SchedulingInfo{d.flag(), 8 << d.in(0, 6), some(d, 1, 3, func() int { return d.in(2, 14) })}
	})
	if s.Schedule != nil {
		s.WindowSlots = 5 << d.in(0, 8)
	}
	if d.flag() {
		s.Barring = d.barring()
	}
	return s
}

func (d dice) barring() *Barring {
	categories := func() []CategoryBarring {
		return some(d, 0, 3, func() CategoryBarring { return CategoryBarring{d.in(1, 63), d.in(1, 8)} })
	}
	var all []CategoryBarring
	for i := range maxCategories {
		all = append(all, CategoryBarring{i + 1, d.in(1, 8)})
	}
	return &Barring{
		categories(), some(d, 0, 2, func() PLMNBarring { return PLMNBarring{d.in(1, 12), any1(d, all, categories())} }),
		some(d, 1, 8, func() BarringSet { return BarringSet{any1(d, 0, 30, 40, 95), d.IntN(128)} }),
	}
}

func (d dice) serving() *ServingCell {
	s := &ServingCell{
		Bands: some(d, 1, 3, func() int { return d.in(1, 1024) }), OffsetToPointA: d.in(0, 2199),
		Carriers: some(d, 1, 2, func() Carrier { return Carrier{d.in(0, 2199), nr.Spacing(d.IntN(2)), d.in(1, 275)} }),
		Location: d.in(0, maxRIV), Spacing: nr.Spacing(d.IntN(2)), Control: any1(d, nil, d.control(), d.control()),
		ModificationCoeff: 2 << d.IntN(4), Beams: uint8(d.IntN(256)), BurstPeriodMS: 5 << d.IntN(6),
		Paging: Paging{CycleFrames: 32 << d.IntN(4), FrameStep: 1 << d.IntN(5), Occasions: 1 << d.IntN(3), First: some(d, 0, 4, func() int { return d.IntN(280) })},
	}
	s.Paging.FrameOffset = d.IntN(s.Paging.FrameStep)
	s.Allocations = some(d, 0, 4, func() nr.TimeAllocation {
		start := d.IntN(13)
		return nr.TimeAllocation{K0: any1(d, 0, 1, 32), TypeB: d.flag(), Start: start, Length: d.in(2, 14-start)}
	})
	if d.flag() {
		s.TDD = &nr.TDD{Reference: nr.Spacing(d.IntN(2)), Patterns: some(d, 1, 2, func() nr.TDDPattern {
			return nr.TDDPattern{
				Period:        nr.Millisecond * any1[nr.Time](d, 1, 2, 4, 5, 6, 8, 10, 20) / 2,
				DownlinkSlots: d.IntN(321), DownlinkSymbols: d.IntN(14), UplinkSlots: d.IntN(321), UplinkSymbols: d.IntN(14),
			}
		})}
	}
	return s
}

func (d dice) control() *Control {
	c := &Control{OtherSI: any1(d, nil, new(d.IntN(40))), Paging: any1(d, nil, new(d.IntN(40)))}
	if d.flag() {
		c.Coreset = &Coreset{ID: d.in(1, 11), Groups: d.Uint64N(1 << 45), Symbols: d.in(1, 3), ScramblingID: any1(d, nil, new(d.IntN(65536)))}
		if d.flag() {
			c.Coreset.Bundle, c.Coreset.Rows, c.Coreset.Shift = any1(d, 2, 3, 6), any1(d, 2, 3, 6), any1(d, nil, new(d.IntN(275)))
		}
	}
	c.Spaces = some(d, 0, 4, func() nr.SearchSpace {
		s := nr.SearchSpace{ID: d.IntN(40), Coreset: d.IntN(12), Period: any1(d, 1, 2, 5, 16, 2560), Duration: any1(d, 1, 2, 2559), Symbols: uint16(d.IntN(1 << 14))}
		s.Offset = d.IntN(s.Period)
		for i := range s.Candidates {
			s.Candidates[i] = any1(d, 0, 1, 6, 8)
		}
		return s
	})
	return c
}

func (d dice) octets(n int) []byte {
	return append([]byte{}, some(d, n, n, func() byte { return byte(d.IntN(256)) })...)
}

// si ends with a SIB6, which is found only if all before it is read rightly.
func (d dice) si() (sibs, warnings []Segment) {
	sibs = some(d, 0, 4, func() Segment { return Segment{SIB: any1(d, 2, 3, 4, 5, 9, 10)} })
	warnings = some(d, 0, 2, func() Segment {
		s := Segment{SIB: d.in(7, 8), MessageID: d.IntN(65536), Serial: d.IntN(65536), Number: d.IntN(64), Last: d.flag(), Data: d.octets(any1(d, 1, 20, 127, 128))}
		// Once tshark has an identifier's coding scheme and a last segment it reads the pages, and random ones stop it.
		if s.MessageID%2 == 1 {
			s.DCS, s.Last = new(d.IntN(256)), false
		}
		if s.SIB == CMASSIB && d.flag() {
			s.Area = d.octets(d.in(1, 30))
		}
		return s
	})
	warnings = append(warnings, Segment{SIB: 6, MessageID: d.IntN(65536), Serial: d.IntN(65536), Last: true, Data: d.octets(2)})
	return append(sibs, warnings...), warnings
}
