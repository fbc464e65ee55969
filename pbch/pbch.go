// Package pbch reads the MIB from the physical broadcast channel (TS 36.211
// 6.6, TS 36.212 5.3.1), and checks that a cell keeps sending the one expected.
package pbch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

const (
	mibBits   = 24
	blockBits = mibBits + 16
	// One MIB spans this many frames, and as many symbols in each.
	frames, symbols = 4, 4
	maxFrameBits    = 480
)

// crcMask tells the number of ports (TS 36.212 table 5.3.1.1-1).
func crcMask(ports int) uint16 { return [...]uint16{1: 0, 2: 0xFFFF, 4: 0x5555}[ports] }

// A MIB is a MasterInformationBlock as heard in one frame.
type MIB struct {
	Cell lte.Cell
	SFN  int
	bits uint32 // as sent
}

// parse reads the fields of TS 36.331 6.2.2 into m.
func (m *MIB) parse(bits []byte, quarter int) bool {
	m.bits = uint32(lte.Number(bits[:mibBits]))
	bandwidth := int(m.bits >> 21)
	if bandwidth >= len(lte.Bandwidths) {
		return false
	}
	m.Cell.PRB = lte.Bandwidths[bandwidth]
	m.Cell.ExtendedPHICH = m.bits>>20&1 == 1
	m.Cell.NgSixths = [...]int{1, 3, 6, 12}[m.bits>>18&3]
	m.SFN = int(m.bits>>10&0xFF)*frames + quarter
	return true
}

// encode writes the block, with its CRC, that the cell sends in frame sfn.
func (m *MIB) encode(dst *[blockBits]byte, sfn int) {
	lte.Bits(dst[:mibBits], uint64(m.bits&^(0xFF<<10)|uint32(sfn/frames)<<10))
	lte.Bits(dst[mibBits:], uint64(fec.CRC16(dst[:mibBits])^crcMask(m.Cell.Ports)))
}

// channel is what decoding and checking share.
type channel struct {
	elements []lte.RE
	scramble []float32 // over four frames

	viterbi  fec.Viterbi
	combined [frames * maxFrameBits]float32 // descrambled soft bits, each frame in its place
	coded    [3 * blockBits]float32
}

func newChannel(cell lte.Cell) channel {
	var c channel
	for l := cell.Symbols() / 2; l < cell.Symbols()/2+symbols; l++ {
		// Room is left for four ports' reference signals, however many there are.
		reserved := cell.CRSMask(lte.MaxPorts, l)
		for k := range cell.Subcarriers() {
			if cell.Central(k) && reserved>>(k%6)&1 == 0 {
				c.elements = append(c.elements, lte.RE{L: uint16(l), K: uint16(k)})
			}
		}
	}
	c.scramble = make([]float32, frames*c.frameBits())
	fec.GoldSigns(c.scramble, uint32(cell.PCI))
	return c
}

func (c *channel) frameBits() int { return 2 * len(c.elements) }

func (c *channel) descramble(dst, soft []float32, quarter int) {
	dsp.MulFloats(dst, soft, c.scramble[quarter*c.frameBits():][:len(soft)])
}

// decode decodes the first frames of combined, through coded, and reports
// whether the block has the CRC of a cell with so many ports.
func (c *channel) decode(dst *[blockBits]byte, count, ports int) bool {
	clear(c.coded[:])
	fec.ConvDematch(c.coded[:], c.combined[:count*c.frameBits()])
	c.viterbi.Decode(dst[:], c.coded[:])
	return fec.CRC16(dst[:mibBits])^crcMask(ports) == uint16(lte.Number(dst[mibBits:]))
}

// estimate prepares t, which has a subframe 0 in hand, for so many symbols of PBCH.
func estimate(t *phy.Tracker, count int) {
	first := t.Cell().Symbols() / 2
	t.Observe(first + count)
	t.Estimate(first, first+count)
}
