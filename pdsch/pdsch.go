// Package pdsch turns a broadcast grant into soft bits (TS 36.211 6.3 and
// 6.4), and soft bits into a transport block (TS 36.212 5.3.2).
package pdsch

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// A Demodulator reads one cell's shared channel.
type Demodulator struct {
	cell           lte.Cell
	prbs           []int
	elements       []lte.RE
	soft, scramble []float32
}

// NewDemodulator returns a Demodulator for a cell.
func NewDemodulator(cell lte.Cell) *Demodulator {
	most := cell.Subcarriers() * cell.Symbols()
	return &Demodulator{
		cell: cell, prbs: make([]int, 0, cell.PRB), elements: make([]lte.RE, 0, most),
		soft: make([]float32, 2*most), scramble: make([]float32, 2*most),
	}
}

// Soft returns the descrambled soft bits of g in the subframe that t has in
// hand, from its first so many symbols. They last until the next call.
func (d *Demodulator) Soft(t *phy.Tracker, g lte.Grant, subframe, symbols int) []float32 {
	d.locate(g, subframe, symbols)
	t.Observe(symbols)
	t.Estimate(g.Control, symbols)
	soft, scramble := d.soft[:2*len(d.elements)], d.scramble[:2*len(d.elements)]
	t.Soft(soft, d.elements, d.cell.Ports)
	fec.GoldSigns(scramble, uint32(g.RNTI)<<14+uint32(subframe<<9+d.cell.PCI))
	dsp.MulFloats(soft, soft, scramble)
	return soft
}

// Enough returns about how many symbols of a subframe carry g's turbo code once
// over. A broadcast usually repeats it, which a strong signal has no need of.
func Enough(g lte.Grant) int {
	const bitsPerRB = 20 // in a mean symbol
	return g.Control + 3*(g.TBS+crcBits)/(bitsPerRB*g.Count) + 1
}

// locate lists g's elements in the order in which they are filled (TS 36.211 6.3.5).
func (d *Demodulator) locate(g lte.Grant, subframe, symbols int) {
	d.elements = d.elements[:0]
	perSlot := d.cell.Symbols() / 2
	for l := g.Control; l < symbols; l++ {
		if l == g.Control || l == perSlot {
			d.allocate(g, l/perSlot)
		}
		pilots, centreTaken := d.cell.CRSMask(d.cell.Ports, l), d.centreTaken(subframe, l)
		pilots |= pilots << 6
		for _, prb := range d.prbs {
			for i := range lte.SubcarriersPerRB {
				k := prb*lte.SubcarriersPerRB + i
				if pilots>>i&1 == 0 && (!centreTaken || !d.cell.Central(k)) {
					d.elements = append(d.elements, lte.RE{L: uint16(l), K: uint16(k)})
				}
			}
		}
	}
}

func (d *Demodulator) allocate(g lte.Grant, slot int) {
	d.prbs = d.prbs[:0]
	for vrb := g.First; vrb < g.First+g.Count; vrb++ {
		if g.Distributed {
			d.prbs = append(d.prbs, d.cell.DistributedPRB(vrb, slot, g.SecondGap))
		} else {
			d.prbs = append(d.prbs, vrb)
		}
	}
	slices.Sort(d.prbs)
}

// centreTaken reports whether PBCH, PSS or SSS holds the six central blocks of symbol l.
func (d *Demodulator) centreTaken(subframe, l int) bool {
	perSlot := d.cell.Symbols() / 2
	switch {
	case subframe == 0 && l >= perSlot && l < perSlot+4:
		return true
	case d.cell.TDD:
		return subframe%5 == 0 && l == 2*perSlot-1 || subframe%5 == 1 && l == 2
	default:
		return subframe%5 == 0 && (l == perSlot-1 || l == perSlot-2)
	}
}
