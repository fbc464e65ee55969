package nrcell

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// The TDD pattern, and the symbols of its fourth slot.
const tddSlots, specialDownlink, specialUplink = 5, 10, 2

// A Block is a transport block or a short message that a cell sends.
type Block struct {
	T         time.Duration // of its slot, from the radio's start
	SFN, Slot int
	Beam      int
	Channel   string // "sib1", "si" or "paging"
	Data      []byte // padded to the block's size
	// Completes is the warning whose last segment this is, if any.
	Completes *testcell.Warning
}

// Blocks returns what the cell sends in whole slots while a radio listens for d. It computes no samples.
func (c Config) Blocks(d time.Duration) ([]Block, error) {
	s, err := newScheduler(c)
	if err != nil {
		return nil, err
	}
	var blocks []Block
	for s.elapsed(s.ahead.number+1)-c.Path.Skip <= d {
		for _, b := range s.next().blocks {
			if b.T -= c.Path.Skip; b.T >= 0 {
				blocks = append(blocks, b)
			}
		}
	}
	return blocks, nil
}

// A slot is the plan of one.
type slot struct {
	number int // from frame 0
	// For each symbol, the blocks that SSBs take, and those that anything does.
	ssb, used [nr.SymbolsPerSlot]nr.RBSet
	controls  []control
	shared    []shared
	blocks    []Block
}

// A scheduler plans a cell's slots.
type scheduler struct {
	Config
	content
	rules       nr.BandRules
	region      nr.Region
	zero, other *coreset
	rng         *rand.Rand
	ahead       *slot // the next, into which a grant may reach

	// owed says for each beam that this round's SIB1 is still to be sent, and pages that a short message is.
	owed, pages [nr.MaxBeams]bool
	// The occasions so far in the SI window, and what each beam has sent in it.
	windowOccasions int
	windowBits      int // the size of its block, once one is sent
	sent            [nr.MaxBeams]int
	// pagingOccasions counts those since each paging frame that still has some to come.
	pagingOccasions []int
}

func newScheduler(c Config) (*scheduler, error) {
	c = c.withDefaults()
	if err := c.check(); err != nil {
		return nil, err
	}
	s := &scheduler{Config: c, rules: nr.RulesAt(c.FreqHz), rng: rand.New(rand.NewPCG(c.Seed, 5))}
	s.region, _ = c.cell().Region(s.rules)
	s.zero, s.other = s.coresets()
	s.ahead = s.newSlot(c.StartSFN * s.MIB.Common.SlotsPerFrame())
	return s, nil
}

func (s *scheduler) elapsed(slot int) time.Duration {
	return time.Duration(slot)*time.Millisecond>>s.MIB.Common - time.Duration(s.StartSFN)*10*time.Millisecond
}

// downlink returns how many of a slot's symbols are.
func (s *scheduler) downlink(slot int) int {
	if !s.TDD {
		return nr.SymbolsPerSlot
	}
	return [tddSlots]int{14, 14, 14, specialDownlink, 0}[slot%tddSlots]
}

// hasBurst reports whether the half frame that holds a millisecond has one.
func (s *scheduler) hasBurst(ms int) bool {
	return (ms/5+s.BurstPeriodMS/5-nr.Bit(s.SecondHalf))%(s.BurstPeriodMS/5) == 0
}

func (s *scheduler) newSlot(number int) *slot {
	sl, common := &slot{number: number}, s.MIB.Common
	if !s.hasBurst(number >> common) {
		return sl
	}
	// Times are in symbols of 30 kHz from the half frame, and frequencies in steps of 15 kHz from CORESET 0.
	low := 12*s.region.Offset<<common + s.MIB.KSSB%(12<<common)
	for l := range nr.SymbolsPerSlot {
		at := (number%(5<<common)*nr.SymbolsPerSlot + l) * 2 >> common
		for _, b := range s.Beams {
			if first := s.rules.BeamSymbol(s.SSB, b.Index) * 2 >> s.SSB; at >= first && at < first+8>>s.SSB {
				for step := low; step < low+nr.SSBSubcarriers<<s.SSB; step++ {
					sl.ssb[l].AddRange(step/(12<<common), 1)
				}
			}
		}
	}
	sl.used = sl.ssb
	return sl
}

// next plans the next slot.
func (s *scheduler) next() *slot {
	sl := s.ahead
	s.ahead = s.newSlot(sl.number + 1)
	if !s.MIB.HasSIB1() {
		return sl
	}
	perFrame, window := s.MIB.Common.SlotsPerFrame(), s.SI.WindowMS<<s.MIB.Common
	inPeriod := sl.number % (s.SI.PeriodFrames * perFrame)
	if inPeriod == 0 || s.sib1 == nil {
		s.startPeriod(s.elapsed(sl.number))
	}
	if inPeriod%window == 0 {
		s.windowOccasions, s.windowBits, s.sent = 0, 0, [nr.MaxBeams]int{}
	}
	var message entry
	if n := inPeriod / window; n < len(s.windows) && s.Fault != Unsent {
		message = s.windows[n]
	}
	if frame := sl.number / perFrame; sl.number%perFrame == 0 && (frame+s.Paging.FrameOffset)%s.Paging.FrameStep == 0 &&
		s.elapsed(sl.number) < s.pagedUntil && (s.Fault != HalfPaged || frame/s.Paging.FrameStep%2 == 0) {
		s.pagingOccasions = append(s.pagingOccasions, 0)
	}

	hasOwn := !s.Control.SpaceZero && s.hasOccasion(sl.number)
	if hasOwn {
		s.page(sl)
	}
	s.spaceZero(sl, message)
	if hasOwn {
		// The window's occasions go to the beams in turn (TS 38.331 5.2.2.3.2).
		s.sendSI(sl, s.ownPlace(s.Beams[s.windowOccasions%len(s.Beams)]), message)
		s.windowOccasions++
	}
	if s.Filler && s.downlink(sl.number) > 0 {
		s.addSubscriber(sl)
	}
	return sl
}

// hasOccasion reports whether the cell's own search space keeps clear of the uplink in a slot.
func (s *scheduler) hasOccasion(slot int) bool {
	uplink := [tddSlots]int{14, 14, 14, 14 - specialUplink, 0}[slot%tddSlots]
	return !s.TDD || s.Control.Symbol+s.other.symbols <= uplink
}

// page sends the short message in this occasion, if that belongs to a paging occasion (TS 38.304 7.1).
func (s *scheduler) page(sl *slot) {
	last := 0
	for i, number := range s.pagingOccasions {
		for po := range s.Paging.Occasions {
			first := po * len(s.Beams)
			if s.Paging.First != nil {
				first = s.Paging.First[po]
			}
			if last = max(last, first+len(s.Beams)); number >= first && number < first+len(s.Beams) {
				s.sendShort(sl, s.ownPlace(s.Beams[number-first]))
			}
		}
		s.pagingOccasions[i]++
	}
	s.pagingOccasions = slices.DeleteFunc(s.pagingOccasions, func(number int) bool { return number >= last })
}

// spaceZero sends what is due in each beam's two slots of search space 0 (TS 38.213 13).
func (s *scheduler) spaceZero(sl *slot, message entry) {
	round := 2 * s.MIB.Common.SlotsPerFrame()
	if s.Control.SpaceZero && len(s.pagingOccasions) > 0 {
		s.pagingOccasions = nil
		for _, b := range s.Beams {
			s.pages[b.Index] = true
		}
	}
	for _, b := range s.Beams {
		first, symbol := s.MIB.Occasion0(b.Index, s.region.Symbols)
		into := (sl.number + round - first) % round
		if into == 0 {
			s.owed[b.Index] = sl.number/round%(s.SI.SIB1PeriodMS/20) == 0
		}
		if into > 1 {
			continue
		}
		at := s.zeroPlace(b, symbol)
		s.pages[b.Index] = s.pages[b.Index] && !s.sendShort(sl, at)
		s.owed[b.Index] = s.owed[b.Index] && !s.sendBlock(sl, at, "sib1", entry{data: s.sib1}, 0)
		if s.Control.SpaceZero {
			s.sendSI(sl, at, message)
		}
	}
}

func (s *scheduler) sendSI(sl *slot, at place, message entry) {
	sent := &s.sent[at.beam.Index]
	if message.data != nil && *sent < s.SI.Transmissions && s.sendBlock(sl, at, "si", message, [...]int{0, 2, 3, 1}[*sent%4]) {
		*sent++
	}
}

func (s *scheduler) note(sl *slot, b Beam, channel string, data []byte, completes *testcell.Warning) {
	perFrame := s.MIB.Common.SlotsPerFrame()
	sl.blocks = append(sl.blocks, Block{s.elapsed(sl.number), sl.number / perFrame % nr.FramesPerCycle, sl.number % perFrame, b.Index, channel, data, completes})
}
