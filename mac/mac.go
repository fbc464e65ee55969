// Package mac receives a cell's broadcast transport blocks, subframe by
// subframe: it knows the frame structure, the SI windows and their redundancy
// versions, and keeps the soft bits of what did not decode.
package mac

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/pdcch"
	"github.com/lte-warnmon/lte-warnmon/pdsch"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const (
	// clearSNR, 3 dB, is where the smallest grant is all but never missed.
	clearSNR = 2
	// triesPerRNTI is the most guesses demodulated in one subframe.
	triesPerRNTI = 3
	// controlOnly is the symbols whose pilots even an MBSFN subframe has.
	controlOnly = 2
	// shortDwPTS has no room for a PDSCH (TS 36.213 7.1).
	shortDwPTS = 3
)

// A Block is a decoded transport block. Data lasts only until the next is decoded.
type Block struct {
	Data   []byte
	Paging bool
	// Combined says that it took receptions from earlier repeats to decode.
	Combined bool
}

// An Outcome sums up a subframe.
type Outcome struct {
	Failed int // blocks that were surely sent, and did not decode
	// Clear says that whatever the cell broadcast in it was received.
	Clear bool
}

// An Entity receives one cell's BCCH and PCCH.
type Entity struct {
	cell lte.Cell
	sib1 *rrc.SIB1
	sib2 *rrc.SIB2
	tdd  *lte.TDDConfig

	control  *pdcch.Decoder
	shared   *pdsch.Demodulator
	combiner combiner
	buffer   pdsch.Buffer
	// The last windows that decoded, whose further transmissions need no keeping.
	doneSIB1, doneSI window
}

// NewEntity returns an Entity for a cell.
func NewEntity(cell lte.Cell) *Entity {
	return &Entity{cell: cell, control: pdcch.NewDecoder(cell), shared: pdsch.NewDemodulator(cell)}
}

// Configure gives the cell's latest system information. Either may be nil.
func (e *Entity) Configure(sib1 *rrc.SIB1, sib2 *rrc.SIB2) {
	if sib1 != nil && sib1 != e.sib1 {
		e.sib1 = sib1
		if e.cell.TDD && sib1.TDD != nil {
			e.tdd = sib1.TDD
		}
	}
	e.sib2 = sib2
}

// KnowsFrame reports whether it is known which subframes are downlink.
func (e *Entity) KnowsFrame() bool { return !e.cell.TDD || e.tdd != nil }

// Symbols returns how many symbols of subframe n the cell is known to send.
func (e *Entity) Symbols(n int) int {
	switch {
	case e.tdd != nil:
		return e.tdd.DownlinkSymbols(e.cell, n%10)
	case e.cell.TDD && n%5 != 0:
		return 0
	}
	return e.cell.Symbols()
}

// mayBeMBSFN reports whether subframe n may lack pilots after its control region (TS 36.331 6.3.7).
func (e *Entity) mayBeMBSFN(n int) bool {
	if e.sib2 != nil {
		return e.sib2.IsMBSFN(n%lte.SubframesPerCycle/10, n%10, e.cell.TDD)
	}
	if e.cell.TDD {
		return n%5 > 2 || n%10 == 7
	}
	return n%5 != 0 && n%5 != 4
}

// Receive delivers the blocks of subframe n, which t has in hand.
func (e *Entity) Receive(t *phy.Tracker, n int, deliver func(Block)) Outcome {
	t.Observe(controlOnly)
	if t.Weak() && !e.mayBeMBSFN(n) {
		t.Observe(e.Symbols(n))
	}
	faint := min(t.SNR(), t.SubframeSNR()) < clearSNR
	if e.Symbols(n) <= shortDwPTS {
		return Outcome{Clear: !faint}
	}
	s := schedule(e.sib1, n)
	search := pdcch.Subframe{
		Number: n % 10, PHICHFactor: 1, Faint: faint, Occasion: s.occasion,
		ExpectSI: e.sib1 == nil || s.message != unknownMessage,
	}
	if e.tdd != nil {
		search.PHICHFactor = e.tdd.PHICHFactor(n % 10)
	} else if e.cell.TDD {
		search.PHICHFactor = -1
	}
	guesses, legible := e.control.Search(t, search)

	var o Outcome
	for _, rnti := range [...]uint16{lte.PRNTI, lte.SIRNTI} {
		block, sure := e.follow(t, n, s, guesses, rnti)
		if block.Data != nil {
			deliver(block)
		} else if sure {
			o.Failed++
		}
	}
	o.Clear = !faint && legible && o.Failed == 0
	return o
}

// follow tries the best guesses for one RNTI. sure says that the cell did send a block.
func (e *Entity) follow(t *phy.Tracker, n int, s slot, guesses []pdcch.Guess, rnti uint16) (b Block, sure bool) {
	b.Paging = rnti == lte.PRNTI
	tries := 0
	for i := range guesses {
		g := &guesses[i]
		if g.RNTI != rnti || g.Evidence < pdcch.Sure && (sure || e.sib2 != nil && e.mayBeMBSFN(n)) {
			continue
		}
		if tries++; tries > triesPerRNTI {
			break
		}
		sure = sure || g.Evidence >= pdcch.Sure
		keep := tries == 1 && !b.Paging && g.Evidence >= pdcch.Likely
		if few := pdsch.Enough(g.Grant); few < e.Symbols(n) && !t.Weak() {
			b.Data, _ = e.decode(e.shared.Soft(t, g.Grant, n%10, few), g.Grant, s, false)
		}
		if b.Data == nil {
			b.Data, b.Combined = e.decode(e.shared.Soft(t, g.Grant, n%10, e.Symbols(n)), g.Grant, s, keep)
		}
		if b.Data != nil || g.Evidence >= pdcch.Sure {
			e.control.Learn(g)
		}
		if b.Data != nil {
			break
		}
	}
	return b, sure
}

// decode decodes a transmission alone or, if it may keep it, with others.
func (e *Entity) decode(soft []float32, g lte.Grant, s slot, keep bool) (block []byte, combined bool) {
	rv := g.RV
	switch {
	case rv < 0 && g.RNTI == lte.PRNTI:
		rv = 0 // TS 36.213 7.1.7.3
	case rv < 0:
		rv = s.rv
	}
	if rv >= 0 {
		block = e.decodeAlone(soft, g.TBS, rv)
	}
	done := &e.doneSI
	if s.message == sib1Message {
		done = &e.doneSIB1
	}
	if block == nil && rv >= 0 && keep && s.window != *done {
		block, combined = e.combiner.add(s.window, g.TBS, e.buffer)
	}
	// The schedule may be unknown, or out of date.
	for _, other := range rvOrder {
		if block == nil && g.RV < 0 && g.RNTI == lte.SIRNTI && s.message != sib1Message && other != rv {
			block, combined = e.decodeAlone(soft, g.TBS, other), false
		}
	}
	if block != nil && g.RNTI == lte.SIRNTI {
		*done = s.window
		e.combiner.forget(s.window)
	}
	return block, combined
}

func (e *Entity) decodeAlone(soft []float32, tbs, rv int) []byte {
	e.buffer.Reset(tbs)
	e.buffer.Add(soft, rv)
	return e.combiner.decoder.Decode(e.buffer, tbs)
}
