// Package pdsch turns a broadcast grant into soft bits (TS 36.211 6.3 and
// 6.4), and soft bits into a transport block (TS 36.212 5.3.2). It reads
// system information and paging, and no subscriber's traffic.
package pdsch

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/dlsch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// A Grant is what a DCI of format 1A or 1C says of a broadcast block (TS 36.213 7.1.6 and 7.1.7).
type Grant struct {
	RNTI    uint16 // SI-RNTI, 0xFFFF, or P-RNTI, 0xFFFE
	Control int    // the symbols before the PDSCH
	TBS     int    // the bits of the block
	RV      int    // the redundancy version, or -1 where the DCI carries none

	Distributed  bool
	SecondGap    bool
	First, Count int // virtual resource blocks
}

// A Demodulator reads one cell's shared channel.
type Demodulator struct {
	cell   lte.Cell
	mapper *dlsch.Mapper
	soft   []float32
}

// NewDemodulator returns a Demodulator for a cell as its MIB describes it.
func NewDemodulator(cell phy.Cell) *Demodulator {
	c := lte.Cell(cell)
	return &Demodulator{cell: c, mapper: dlsch.NewMapper(c)}
}

// Soft returns the descrambled soft bits of g in the first so many symbols of s: all
// that the cell sends, or fewer to save work. They last until the next call.
// There are none if g is not a broadcast's, or does not fit the cell.
func (d *Demodulator) Soft(s phy.Subframe, g Grant, symbols int) []float32 {
	if !d.fits(g) {
		return nil
	}
	elements := d.mapper.Elements(lte.Grant(g), s.Number()%10, min(symbols, d.cell.Symbols()))
	d.soft = slices.Grow(d.soft[:0], 2*len(elements))[:2*len(elements)]
	s.Data(d.soft, elements, d.cell.Ports)
	d.mapper.Scramble(d.soft, g.RNTI, s.Number()%10)
	return d.soft
}

func (d *Demodulator) fits(g Grant) bool {
	blocks := d.cell.PRB
	if g.Distributed {
		blocks = d.cell.DistributedVRBs(g.SecondGap)
	}
	return (g.RNTI == lte.SIRNTI || g.RNTI == lte.PRNTI) && g.Control > 0 && g.First >= 0 && g.Count <= blocks-g.First
}
