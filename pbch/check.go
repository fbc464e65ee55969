package pbch

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

const (
	// Another MIB differs in at least an eighth of its coded bits, and so cannot fit this well.
	exactLikeness = 0.8
	// Above glanceSNR, 7 dB, PBCH's first symbol is usually enough to reach it.
	glanceSNR           = 5
	firstSymbolElements = 48
)

// A Checker compares each frame's PBCH with the known MIB. It notices lost
// samples that the reference signals cannot, such as a whole frame.
type Checker struct {
	channel
	mib MIB

	sfn   int // the first of the four frames that block and signs are for
	block [blockBits]byte
	signs [frames * maxFrameBits]float32

	soft    [maxFrameBits]float32
	matched [frames * maxFrameBits]byte
}

// NewChecker returns a Checker for the cell that sent mib, as t tracks it.
func NewChecker(t *phy.Tracker, mib MIB) *Checker {
	return &Checker{channel: newChannel(t.Cell()), mib: mib, sfn: -1}
}

// Check judges the subframe 0 that t has in hand, which should be of frame sfn.
// It returns by how many standard deviations the expected bits were heard, or
// that the frame plainly holds another MIB.
func (c *Checker) Check(t *phy.Tracker, sfn int) (sigmas float64, other bool) {
	c.expect(sfn - sfn%frames)
	quarter := sfn % frames
	if t.SNR() > glanceSNR {
		if likeness := c.compare(t, 1, quarter); likeness > exactLikeness {
			return likeness * math.Sqrt(2*firstSymbolElements), false
		}
	}
	likeness := c.compare(t, symbols, quarter)
	if likeness < exactLikeness && c.differs(c.soft[:c.frameBits()], quarter) {
		return 0, true
	}
	return likeness * math.Sqrt(float64(c.frameBits())), false
}

// compare reads the first symbol, or all, into soft and returns their likeness to what is expected.
func (c *Checker) compare(t *phy.Tracker, count, quarter int) float64 {
	elements := c.elements
	if count == 1 {
		elements = elements[:firstSymbolElements]
	}
	estimate(t, count)
	soft := c.soft[:2*len(elements)]
	t.Soft(soft, elements, c.mib.Cell.Ports)
	c.descramble(soft, soft, quarter)
	return lte.Likeness(soft, c.signs[quarter*c.frameBits():][:len(soft)])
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
	var bits [blockBits]byte
	return c.decode(&bits, quarter+1, c.mib.Cell.Ports) && bits != c.block && bits != [blockBits]byte{}
}
