package pdcch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A region holds the places and scrambling of one cell's control channels.
type region struct {
	cell     lte.Cell
	pcfich   *pcfich
	spaces   map[shape][]lte.RE
	scramble [10][commonCCEs * cceBits]float32
}

func newRegion(cell lte.Cell) *region {
	r := &region{cell: cell, pcfich: newPCFICH(cell), spaces: map[shape][]lte.RE{}}
	for subframe := range r.scramble {
		fec.GoldSigns(r.scramble[subframe][:], uint32(subframe<<9+cell.PCI)) // TS 36.211 6.8.2
	}
	return r
}

func (r *region) space(sh shape) []lte.RE {
	space, ok := r.spaces[sh]
	if !ok {
		space = commonSpace(r.cell, sh)
		r.spaces[sh] = space
	}
	return space
}

// attachCRC fills block with a payload and its CRC (TS 36.212 5.3.3.2).
func attachCRC(block []byte, payload uint64, rnti uint16) {
	n := len(block) - crcBits
	lte.Bits(block[:n], payload)
	lte.Bits(block[n:], uint64(fec.CRC16(block[:n])^rnti))
}

// An Encoder gives what a cell sent in its control region, as elements and the signs of their bits.
type Encoder struct {
	*region
	signs [8 * cceBits]float32
}

// NewEncoder returns an Encoder for a cell.
func NewEncoder(cell lte.Cell) *Encoder { return &Encoder{region: newRegion(cell)} }

// PCFICH returns a CFI, from 1 to 3.
func (e *Encoder) PCFICH(subframe, cfi int) ([]lte.RE, []float32) {
	return e.pcfich.elements, e.pcfich.words[subframe][cfi-1][:]
}

// Grant returns a DCI over eight CCEs where it could have them, and else over
// four. Eight begin as four do, so decoding does not tell which was sent.
func (e *Encoder) Grant(subframe int, g lte.Grant, dci lte.DCI) ([]lte.RE, []float32) {
	first, n := dci.FirstCCE*cceBits, 4*cceBits
	elements := e.space(shape{g.Control, dci.PHICHFactor, e.cell.TDD && subframe%5 == 1})[first/2:]
	if dci.FirstCCE%8 == 0 && len(elements) >= n {
		n *= 2
	}
	var block [maxBlockBits]byte
	var coded [3 * maxBlockBits]byte
	var matched [len(e.signs)]byte
	size := dci.Bits + crcBits
	attachCRC(block[:size], dci.Payload, g.RNTI)
	fec.ConvEncode(coded[:3*size], block[:size])
	fec.ConvMatch(matched[:n], coded[:3*size])
	lte.Signs(e.signs[:], matched[:n])
	dsp.MulFloats(e.signs[:n], e.signs[:], e.scramble[subframe][first:])
	return elements[:n/2], e.signs[:n]
}
