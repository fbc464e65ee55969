// Package bch is the machinery behind pbch: the coding and mapping of the MIB (TS
// 36.212 5.3.1, TS 36.211 6.6), and the check that a cell keeps sending the one expected.
package bch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// MIBBits is the size of a MIB.
	MIBBits = 24
	// BlockBits is that with its CRC.
	BlockBits = MIBBits + 16
	// Frames is how many one MIB spans.
	Frames = 4
	// MaxFrameBits is the most coded bits in a frame.
	MaxFrameBits = 480
	// SFNShift is where the eight high bits of the frame number lie in a MIB (TS 36.331 6.2.2).
	SFNShift = 10

	symbols = 4 // in each frame
)

// A Block is a MIB and its CRC, a bit to a byte.
type Block [BlockBits]byte

// crcMask tells the number of ports (TS 36.212 table 5.3.1.1-1).
func crcMask(ports int) uint16 { return [...]uint16{1: 0, 2: 0xFFFF, 4: 0x5555}[ports] }

// A Channel is one cell's PBCH.
type Channel struct {
	// Elements are those of one frame, in the order in which they are filled.
	Elements []lte.RE
	scramble []float32 // over four frames

	viterbi  fec.Viterbi
	combined [Frames * MaxFrameBits]float32 // descrambled soft bits, each frame in its place
	coded    [3 * BlockBits]float32
}

// NewChannel returns a cell's Channel.
func NewChannel(cell lte.Cell) *Channel {
	c := new(Channel)
	for l := cell.Symbols() / 2; l < cell.Symbols()/2+symbols; l++ {
		// Room is left for four ports' reference signals, however many there are.
		reserved := cell.CRSMask(lte.MaxPorts, l)
		for k := range cell.Subcarriers() {
			if cell.Central(k) && reserved>>(k%6)&1 == 0 {
				c.Elements = append(c.Elements, lte.RE{L: uint16(l), K: uint16(k)})
			}
		}
	}
	c.scramble = make([]float32, Frames*c.frameBits())
	fec.GoldSigns(c.scramble, uint32(cell.PCI))
	return c
}

func (c *Channel) frameBits() int { return 2 * len(c.Elements) }

// Clear forgets the frames that were put.
func (c *Channel) Clear() { clear(c.combined[:]) }

// Put takes a frame's soft bits as one quarter of a block.
func (c *Channel) Put(soft []float32, quarter int) {
	from, n := quarter*c.frameBits(), c.frameBits()
	dsp.MulFloats(c.combined[from:][:n], soft, c.scramble[from:])
}

// Decode decodes the frames that were put, and reports whether the block has the CRC of a cell with so many ports.
func (c *Channel) Decode(dst *Block, ports int) bool {
	clear(c.coded[:])
	fec.ConvDematch(c.coded[:], c.combined[:Frames*c.frameBits()])
	c.viterbi.Decode(dst[:], c.coded[:])
	return fec.CRC16(dst[:MIBBits])^crcMask(ports) == uint16(lte.Number(dst[MIBBits:]))
}

// Significance says how well the block just decoded fits its soft bits. See lte.Significance.
func (c *Channel) Significance(b *Block) float64 {
	var coded [3 * BlockBits]byte
	var signs [3 * BlockBits]float32
	fec.ConvEncode(coded[:], b[:])
	lte.Signs(signs[:], coded[:])
	return lte.Significance(lte.Likeness(c.coded[:], signs[:]), len(signs), MIBBits)
}

// An Encoder gives the PBCH of any frame of a cell whose MIB is known.
type Encoder struct {
	*Channel
	ports int
	mib   uint32

	sfn     int // the first of the four frames that block and signs are for
	block   Block
	matched [Frames * MaxFrameBits]byte
	signs   [Frames * MaxFrameBits]float32
}

// NewEncoder returns an Encoder for a cell that has sent these bits as a MIB.
func NewEncoder(cell lte.Cell, mib uint32) *Encoder {
	return &Encoder{Channel: NewChannel(cell), ports: cell.Ports, mib: mib, sfn: -1}
}

// Signs returns the scrambled bits of frame sfn, as lte.Signs gives them.
func (e *Encoder) Signs(sfn int) []float32 {
	if first := sfn - sfn%Frames; first != e.sfn {
		e.sfn = first
		lte.Bits(e.block[:MIBBits], uint64(e.mib&^(0xFF<<SFNShift)|uint32(sfn/Frames)<<SFNShift))
		lte.Bits(e.block[MIBBits:], uint64(fec.CRC16(e.block[:MIBBits])^crcMask(e.ports)))
		var coded [3 * BlockBits]byte
		matched := e.matched[:len(e.scramble)]
		fec.ConvEncode(coded[:], e.block[:])
		fec.ConvMatch(matched, coded[:])
		lte.Signs(e.signs[:], matched)
		dsp.MulFloats(e.signs[:], e.signs[:], e.scramble)
	}
	return e.signs[sfn%Frames*e.frameBits():][:e.frameBits()]
}
