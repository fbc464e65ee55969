// Package mac receives a cell's broadcast transport blocks, subframe by
// subframe: it knows the frame structure, the SI windows and their redundancy
// versions, and keeps the soft bits of what did not decode.
package mac

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/dlsch"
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
	// shortDwPTS has no room for a PDSCH (TS 36.213 7.1).
	shortDwPTS = 3
)

// A Block is a decoded transport block. Data lasts only until the next is decoded.
type Block struct {
	Data   []byte
	Paging bool
	// Grant is the one that announced it, with the redundancy version that was used.
	Grant pdsch.Grant
	// Combined says that it took receptions from earlier repeats to decode.
	Combined bool
}

// An Outcome sums up a subframe.
type Outcome struct {
	// Failed counts the blocks that did not decode: those whose grant was surely heard, and a SIB1 that was due.
	Failed int
	// Clear says that whatever the cell broadcast in it was received.
	Clear bool
	// Skipped says that it was not read: it is uplink, or not yet known to be downlink.
	Skipped bool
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

// NewEntity returns an Entity for a cell as its MIB describes it.
// If no MIB could describe it, as before one is read, the Entity skips every subframe.
func NewEntity(cell phy.Cell) *Entity {
	if !lte.Cell(cell).Valid() {
		return &Entity{}
	}
	return &Entity{cell: lte.Cell(cell), control: pdcch.NewDecoder(lte.Cell(cell)), shared: pdsch.NewDemodulator(cell)}
}

// Configure gives the cell's latest system information. Either may be nil.
// Until it has SIB1, the Entity reads only subframes 0 and 5 of a TDD cell.
func (e *Entity) Configure(sib1 *rrc.SIB1, sib2 *rrc.SIB2) {
	if sib1 != nil && sib1 != e.sib1 {
		e.sib1 = sib1
		if e.cell.TDD && sib1.TDD != nil {
			e.tdd = &lte.TDDConfig{Assignment: sib1.TDD.Assignment, SpecialPattern: sib1.TDD.SpecialPattern}
		}
	}
	e.sib2 = sib2
}

// symbols returns how many symbols of subframe n the cell is known to send.
func (e *Entity) symbols(n int) int {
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

// Receive takes the cell's subframes in order, numbered by its MIB, and delivers the blocks of each.
func (e *Entity) Receive(sf phy.Subframe, deliver func(Block)) Outcome {
	n := sf.Number()
	if e.control == nil || e.symbols(n) == 0 {
		return Outcome{Skipped: true}
	}
	if !e.mayBeMBSFN(n) {
		sf.Expect(e.symbols(n))
	}
	faint := sf.SNR() < clearSNR
	witness, watched := sf.(lte.Witness)
	if e.symbols(n) <= shortDwPTS {
		return Outcome{Clear: !faint}
	}
	s := schedule(e.sib1, n)
	search := pdcch.Hints{
		PHICHFactor: 1, Faint: faint, Occasion: s.occasion,
		ExpectSI: e.sib1 == nil || s.message != unknownMessage,
	}
	if e.tdd != nil {
		search.PHICHFactor = e.tdd.PHICHFactor(n % 10)
	} else if e.cell.TDD {
		search.PHICHFactor = -1
	}
	guesses, legible := e.control.Search(sf, search)

	if watched {
		witness.Downlink(e.symbols(n), e.control.CFI())
	}

	var o Outcome
	for _, rnti := range [...]uint16{lte.PRNTI, lte.SIRNTI} {
		sent, combined := e.follow(sf, s, guesses, rnti)
		granted := sent.Grant.RNTI == rnti
		if watched && granted {
			witness.Sent(sent)
		}
		if sent.Block != nil {
			deliver(Block{Data: sent.Block, Paging: rnti == lte.PRNTI, Grant: pdsch.Grant(sent.Grant), Combined: combined})
		} else if granted || rnti == lte.SIRNTI && s.message == sib1Message {
			o.Failed++
		}
	}
	// Reading the control region may have shown a neighbour's interference.
	o.Clear = sf.SNR() >= clearSNR && legible && o.Failed == 0
	return o
}

// follow tries the best guesses for one RNTI. It returns nothing unless the cell surely sent a block.
func (e *Entity) follow(sf phy.Subframe, s slot, guesses []pdcch.Guess, rnti uint16) (sent lte.Transmission, combined bool) {
	n, tries, sure := sf.Number(), 0, false
	for i := range guesses {
		g := &guesses[i]
		if g.RNTI != rnti || g.Significance < pdcch.Sure && (sure || e.sib2 != nil && e.mayBeMBSFN(n)) {
			continue
		}
		if tries++; tries > triesPerRNTI {
			break
		}
		keep := tries == 1 && rnti == lte.SIRNTI && g.Significance >= pdcch.Likely
		t := lte.Transmission{Grant: g.Grant, DCI: g.DCI}
		if few := enough(g.Grant); few < e.symbols(n) && sf.SNR() >= lte.StrongSNR {
			t.Block, t.Grant.RV, _ = e.decode(e.shared.Soft(sf, pdsch.Grant(g.Grant), few), g.Grant, s, false)
		}
		if t.Block == nil {
			t.Block, t.Grant.RV, combined = e.decode(e.shared.Soft(sf, pdsch.Grant(g.Grant), e.symbols(n)), g.Grant, s, keep)
		}
		if t.Block != nil || g.Significance >= pdcch.Sure {
			e.control.Learn(g)
		}
		if t.Block != nil {
			return t, combined
		}
		if !sure && g.Significance >= pdcch.Sure {
			sent, sure = t, true
		}
	}
	return sent, false
}

// enough returns about how many symbols of a subframe carry g's block at a code rate of
// a half, for which QPSK needs some 3 dB. A broadcast has many more, which a strong signal can do without.
func enough(g lte.Grant) int {
	const bitsPerRB = 20 // in a mean symbol
	return g.Control + 2*(g.TBS+dlsch.CRCBits)/(bitsPerRB*g.Count) + 1
}

// decode decodes a transmission alone or, if it may keep it, with others. It also returns its redundancy version, or -1.
func (e *Entity) decode(soft []float32, g lte.Grant, s slot, keep bool) (block []byte, rv int, combined bool) {
	rv = g.RV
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
			if block = e.decodeAlone(soft, g.TBS, other); block != nil {
				rv, combined = other, false
			}
		}
	}
	if block != nil && g.RNTI == lte.SIRNTI {
		*done = s.window
		e.combiner.forget(s.window)
	}
	return block, rv, combined
}

func (e *Entity) decodeAlone(soft []float32, tbs, rv int) []byte {
	e.buffer.Reset(tbs)
	e.buffer.Add(soft, rv)
	return e.combiner.decoder.Decode(e.buffer, tbs)
}
