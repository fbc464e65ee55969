// Package dlsch is the machinery behind pdsch: where a grant's bits lie, and how a block is coded.
package dlsch

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A Mapper places the grants of one cell.
type Mapper struct {
	cell     lte.Cell
	prbs     []int
	elements []lte.RE
	scramble []float32
}

// NewMapper returns a Mapper for a cell.
func NewMapper(cell lte.Cell) *Mapper {
	return &Mapper{cell: cell}
}

// Scramble applies or undoes the scrambling of TS 36.211 6.3.1.
func (m *Mapper) Scramble(soft []float32, rnti uint16, subframe int) {
	m.scramble = slices.Grow(m.scramble[:0], len(soft))[:len(soft)]
	fec.GoldSigns(m.scramble, uint32(rnti)<<14+uint32(subframe<<9+m.cell.PCI))
	dsp.MulFloats(soft, soft, m.scramble)
}

// Elements lists those of g in a subframe's first so many symbols, in the order in
// which they are filled (TS 36.211 6.3.5). They last until the next call.
func (m *Mapper) Elements(g lte.Grant, subframe, symbols int) []lte.RE {
	m.elements = m.elements[:0]
	perSlot := m.cell.Symbols() / 2
	for l := g.Control; l < symbols; l++ {
		if l == g.Control || l == perSlot {
			m.allocate(g, l/perSlot)
		}
		pilots, centreTaken := m.cell.CRSMask(m.cell.Ports, l), m.centreTaken(subframe, l)
		pilots |= pilots << 6
		for _, prb := range m.prbs {
			for i := range lte.SubcarriersPerRB {
				k := prb*lte.SubcarriersPerRB + i
				if pilots>>i&1 == 0 && (!centreTaken || !m.cell.Central(k)) {
					m.elements = append(m.elements, lte.RE{L: uint16(l), K: uint16(k)})
				}
			}
		}
	}
	return m.elements
}

func (m *Mapper) allocate(g lte.Grant, slot int) {
	m.prbs = m.prbs[:0]
	for vrb := g.First; vrb < g.First+g.Count; vrb++ {
		if g.Distributed {
			m.prbs = append(m.prbs, m.cell.DistributedPRB(vrb, slot, g.SecondGap))
		} else {
			m.prbs = append(m.prbs, vrb)
		}
	}
	slices.Sort(m.prbs)
}

// centreTaken reports whether PBCH, PSS or SSS holds the six central blocks of symbol l.
func (m *Mapper) centreTaken(subframe, l int) bool {
	perSlot := m.cell.Symbols() / 2
	sss, pss := m.cell.SyncSymbols(subframe)
	return l == sss || l == pss || subframe == 0 && l >= perSlot && l < perSlot+4
}
