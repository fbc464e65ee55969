package pbch

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/phy"
)

// A Checker compares each frame's PBCH with the known MIB. It notices lost
// samples that the reference signals cannot, such as a whole frame.
type Checker struct {
	channel
	mib     MIB
	viterbi fec.Viterbi

	sfn   int // the first of the four frames that block and signs are for
	block [blockBits]byte
	signs [frames * maxFrameBits]float32

	soft     [maxFrameBits]float32
	combined [frames * maxFrameBits]float32
	matched  [frames * maxFrameBits]byte
}

// NewChecker returns a Checker for the cell that sent mib, as t tracks it.
func NewChecker(t *phy.Tracker, mib MIB) *Checker {
	return &Checker{channel: newChannel(t.Cell()), mib: mib, sfn: -1}
}

// Check judges the subframe 0 that t has in hand, which should be of frame sfn.
// It returns by how many standard deviations the expected bits were heard, or
// that the frame plainly holds another MIB.
func (c *Checker) Check(t *phy.Tracker, sfn int) (sigmas float64, other bool) {
	// Another MIB differs in at least a sixth of its coded bits, and so cannot fit this well.
	const exactLikeness = 0.75
	c.expect(sfn - sfn%frames)
	estimate(t)
	n, quarter := c.frameBits(), sfn%frames
	soft := c.soft[:n]
	t.Soft(soft, c.elements, c.mib.Cell.Ports)
	c.descramble(soft, soft, quarter)
	likeness := lte.Likeness(soft, c.signs[quarter*n:][:n])
	if likeness < exactLikeness && c.differs(soft, quarter) {
		return 0, true
	}
	return likeness * math.Sqrt(float64(n)), false
}

func (c *Checker) expect(sfn int) {
	if sfn == c.sfn {
		return
	}
	c.sfn = sfn
	c.mib.encode(&c.block, sfn)
	var coded [3 * blockBits]byte
	matched := c.matched[:frames*c.frameBits()]
	fec.ConvEncode(coded[:], c.block[:])
	fec.ConvMatch(matched, coded[:])
	lte.Signs(c.signs[:], matched)
}

// differs reports whether a frame alone decodes to some other valid block.
func (c *Checker) differs(soft []float32, quarter int) bool {
	combined := c.combined[:(quarter+1)*len(soft)]
	clear(combined)
	copy(combined[quarter*len(soft):], soft)
	var coded [3 * blockBits]float32
	var bits [blockBits]byte
	fec.ConvDematch(coded[:], combined)
	c.viterbi.Decode(bits[:], coded[:])
	crc := fec.CRC16(bits[:mibBits]) ^ crcMask(c.mib.Cell.Ports)
	return bits != c.block && bits != [blockBits]byte{} && crc == uint16(lte.Number(bits[mibBits:]))
}
