package bch

import (
	"math"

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
	sent *Encoder
	soft [MaxFrameBits]float32
}

// NewChecker returns a Checker for a cell that has sent these bits as a MIB.
func NewChecker(cell lte.Cell, mib uint32) *Checker { return &Checker{sent: NewEncoder(cell, mib)} }

// Check judges a subframe 0. It returns by how many standard deviations the bits
// expected for its number were heard, or that it plainly holds another MIB.
func (c *Checker) Check(s phy.Subframe) (sigmas float64, other bool) {
	sfn := s.Number() % lte.SubframesPerCycle / 10
	signs := c.sent.Signs(sfn)
	if s.SNR() > glanceSNR {
		if likeness := c.compare(s, signs[:2*firstSymbolElements]); likeness > exactLikeness {
			return likeness * math.Sqrt(2*firstSymbolElements), false
		}
	}
	likeness := c.compare(s, signs)
	if likeness < exactLikeness && c.differs(sfn%Frames) {
		return 0, true
	}
	return likeness * math.Sqrt(float64(len(signs))), false
}

// compare reads as many soft bits as there are signs, and returns their likeness.
func (c *Checker) compare(s phy.Subframe, signs []float32) float64 {
	soft := c.soft[:len(signs)]
	s.Data(soft, c.sent.Elements[:len(signs)/2], c.sent.ports)
	return lte.Likeness(soft, signs)
}

// differs reports whether the frame just read decodes, alone, to some other valid block.
func (c *Checker) differs(quarter int) bool {
	c.sent.Clear()
	c.sent.Put(c.soft[:], quarter)
	var b Block
	return c.sent.Decode(&b, c.sent.ports) && b != c.sent.block && b != Block{}
}
