package mac

import (
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// dealPaging deals a search space's occasions, from each paging frame on, to the beams that are sent (TS 38.304 7.1).
func (e *Entity) dealPaging(s *space) []uint8 {
	p, perFrame := e.serving.Paging, e.cell.MIB.Common.SlotsPerFrame()
	beams := make([]uint8, nr.FramesPerCycle*perFrame)
	var slots []int // of every occasion
	for slot := range beams {
		for range bits.OnesCount16(e.starts(s, slot)) {
			slots = append(slots, slot)
		}
	}
	if len(slots) == 0 {
		return nil
	}
	sent := bits.OnesCount8(e.serving.Beams)
	for frame := nr.Mod(-p.FrameOffset, p.FrameStep); frame < nr.FramesPerCycle; frame += p.FrameStep {
		zero, _ := slices.BinarySearch(slots, frame*perFrame)
		for i := range p.Occasions {
			occasion := zero + i*sent
			if i < len(p.First) {
				occasion = zero + p.First[i]
			}
			for left := e.serving.Beams; left != 0; left &= left - 1 {
				beams[slots[occasion%len(slots)]] |= left & -left
				occasion++
			}
		}
	}
	return beams
}

// isPagingOccasion reports whether a phone on a beam may be paged in the slot in hand, and whether that is known.
// Search space 0 gives the cell two slots to choose from: the one with a short message counts, or else the second.
func (e *Entity) isPagingOccasion(slot, beam int) (is, known bool) {
	if e.pagingBeams != nil {
		return e.pagingBeams[slot%len(e.pagingBeams)]>>beam&1 == 1, true
	}
	if !e.pagesInZero {
		return false, false
	}
	into := e.intoZero(slot, beam)
	if into > 1 {
		return false, true
	}
	p, frame := e.serving.Paging, (slot-into)/e.cell.MIB.Common.SlotsPerFrame()
	// The occasion is the first from the paging frame on, which may be the frame before.
	paged := (frame+p.FrameOffset)%p.FrameStep == 0 || (frame-1+p.FrameOffset)%p.FrameStep == 0
	return paged && (e.pagedIn == slot || into == 1 && e.pagedIn != slot-1), true
}

// intoZero returns the slots since a beam's occasion of search space 0 last began. It lasts two.
func (e *Entity) intoZero(slot, beam int) int {
	first, _ := e.cell.MIB.Occasion0(beam, e.region.Symbols)
	return nr.Mod(slot-first, 2*e.cell.MIB.Common.SlotsPerFrame())
}

// intoWindow returns the slots since the SI window of a message last began (TS 38.331 5.2.2.3.2).
func (e *Entity) intoWindow(slot, message int) (into, period int) {
	period = e.sib1.Schedule[message].PeriodFrames * e.cell.MIB.Common.SlotsPerFrame()
	return nr.Mod(slot-message*e.sib1.WindowSlots, period), period
}

// InWindow reports whether a slot lies in the SI window of a SIB.
func (e *Entity) InWindow(slot, sib int) bool {
	if e.sib1 == nil {
		return false
	}
	message := e.sib1.Message(sib)
	if message < 0 {
		return false
	}
	into, _ := e.intoWindow(slot, message)
	return into < e.sib1.WindowSlots
}

// NextWindow returns the slots of the first SI window, with or without a warning SIB, that begins from a slot on.
func (e *Entity) NextWindow(from int, warning bool) (first, end int, ok bool) {
	if e.sib1 == nil {
		return 0, 0, false
	}
	for i, message := range e.sib1.Schedule {
		into, period := e.intoWindow(from, i)
		if at := from + nr.Mod(-into, period); message.HasWarning() == warning && !message.OnRequest && (!ok || at < first) {
			first, ok = at, true
		}
	}
	return first, first + e.sib1.WindowSlots, ok
}

// sib1Turns is how many occasions a beam has in SIB1's period of 160 ms. A cell may use only one (TS 38.331 5.2.1).
const sib1Turns = 8

func (e *Entity) sib1Turn(slot, beam int) int {
	return (slot - e.intoZero(slot, beam)) / (2 * e.cell.MIB.Common.SlotsPerFrame()) % sib1Turns
}

// NextSIB1 returns the slots, from one on, that are sure to hold a beam's SIB1.
func (e *Entity) NextSIB1(from, beam int) (first, end int) {
	period := 2 * e.cell.MIB.Common.SlotsPerFrame()
	first = from + nr.Mod(-e.intoZero(from, beam), period)
	if e.usedTurns == 0 {
		return first, first + (sib1Turns-1)*period + 2
	}
	for e.usedTurns>>e.sib1Turn(first, beam)&1 == 0 {
		first += period
	}
	return first, first + 2
}

// reserveBlocks keeps a grant of other SI off the SSBs that SIB1 lists (TS 38.214 5.1.4).
func (e *Entity) reserveBlocks(g *nr.Grant, slot int, v View) {
	common, ssb := e.cell.MIB.Common, e.cell.SSB
	halfFrame := int(nr.Time(slot) * common.Slot() / nr.HalfFrame)
	if e.serving == nil || (halfFrame-v.Burst)%(e.serving.BurstPeriodMS/5) != 0 {
		return
	}
	rbHz, firstSymbol := nr.RBSubcarriers*common.Hz(), slot%(common.SlotsPerFrame()/2)*nr.SymbolsPerSlot
	low := int((-nr.SSBSubcarriers/2*ssb.Hz() - e.region.LowHz) / rbHz)
	high := int((nr.SSBSubcarriers/2*ssb.Hz() - nr.KHz15.Hz() - e.region.LowHz) / rbHz)
	for left := e.serving.Beams; left != 0; left &= left - 1 {
		start := v.Rules.BeamSymbol(ssb, bits.TrailingZeros8(left))
		from, to := start<<common>>ssb-firstSymbol, (start+nr.SSBSymbols)<<common>>ssb-firstSymbol
		for l := max(from, 0); l < min(to, nr.SymbolsPerSlot); l++ {
			g.Reserved[l].AddRange(low, high+1-low)
		}
	}
}
