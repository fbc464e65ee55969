// Package rrc decodes and encodes the system information that an NR cell
// broadcasts (TS 38.331 6.2).
//
// The encoders expect values that the standard allows, and do not check them.
package rrc

import (
	"errors"
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// BCCH is what a monitor needs of one BCCH-DL-SCH message: a SIB1, or warnings.
type BCCH struct {
	SIB1     *SIB1
	Segments []Segment
}

// The SIBs that carry warnings.
const (
	PrimarySIB   = 6
	SecondarySIB = 7
	CMASSIB      = 8
)

// A Segment is a SIB7 or a SIB8, one piece of a warning, or else a SIB6. That
// is whole: it is segment 0 and the last, and its Data is the warning type.
type Segment struct {
	SIB               int
	MessageID, Serial int
	Number            int
	Last              bool
	Data              []byte
	DCS               *int
	// Area is SIB8's warningAreaCoordinatesSegment: nil if absent, which differs from empty.
	Area []byte
}

const (
	maxSIBs = 32
	// SIB2 to SIB9 are the root of sib-TypeAndInfo.
	firstRootSIB, lastRootSIB = 2, 9
)

// DecodeBCCH decodes a BCCH-DL-SCH message. With an error it still returns the
// SIBs that could be read. The result shares no memory with block.
func DecodeBCCH(block []byte) (m BCCH, err error) {
	r := uper.NewReader(block)
	c := &coder{r: r}
	switch {
	case r.Bool():
		return m, errors.New("not an NR BCCH-DL-SCH message of any known release")
	case r.Bool():
		s := new(SIB1)
		if s.code(c); r.Err() != nil {
			return m, fmt.Errorf("SIB1: %w", r.Err())
		}
		return BCCH{SIB1: s}, nil
	case r.Bool(): // positioning SIBs, or a later release's
		return m, nil
	}
	r.Skip(2) // the two extensions, which come last
	for n := r.Int(1, maxSIBs); n > 0 && r.Err() == nil; n-- {
		if r.Bool() {
			r.Small()
			r.SkipOctets()
			continue
		}
		s := Segment{SIB: r.Int(firstRootSIB, lastRootSIB)}
		if passed := passedSIBs[s.SIB]; passed != nil {
			passed().code(c)
		} else if s.code(c) {
			m.Segments = append(m.Segments, s)
		}
		if r.Err() != nil {
			return m, fmt.Errorf("SIB%d: %w", s.SIB, r.Err())
		}
	}
	return m, r.Err()
}

// IsSIB1 reports whether the choices that open a BCCH-DL-SCH message select SIB1.
func IsSIB1(block []byte) bool { return len(block) > 0 && block[0]>>6 == 1 }

// code reports whether the warning's own fields were whole, whatever became of the extensions.
func (s *Segment) code(c *coder) (whole bool) {
	extended := c.extension()
	hasDCS, hasArea := s.SIB != PrimarySIB && c.flag(s.DCS != nil), s.SIB == CMASSIB && c.flag(s.Area != nil)
	late := c.maybe()
	s.MessageID, s.Serial = c.bits(s.MessageID, 16), c.bits(s.Serial, 16)
	if s.SIB == PrimarySIB {
		if c.reading() {
			s.Last, s.Data = true, make([]byte, 2)
		}
		for i, b := range s.Data {
			s.Data[i] = byte(c.bits(int(b), 8))
		}
	} else {
		s.Last, s.Number, s.Data = c.flag(s.Last), c.number(s.Number, 0, 63), c.octets(s.Data)
	}
	if hasDCS && c.reading() {
		s.DCS = new(c.r.Bits(8))
	} else if hasDCS {
		c.w.Bits(8, *s.DCS)
	}
	if hasArea {
		s.Area = c.octets(s.Area)
	}
	whole = !c.reading() || c.r.Err() == nil
	c.passOctetsIf(late)
	c.end(extended)
	return whole
}

// EncodeSI returns a SystemInformation message of 1 to 32 SIBs. Of one that is
// no warning only the number counts.
func EncodeSI(sibs ...Segment) []byte { return encodeSI(least, sibs) }

func encodeSI(pick func(int) int, sibs []Segment) []byte {
	c := &coder{w: new(uper.Writer), pick: pick}
	c.w.Bits(5, 0) // c1, systemInformation, its first release, no extensions
	c.w.Int(1, maxSIBs, len(sibs))
	for _, s := range sibs {
		if c.flag(s.SIB > lastRootSIB) {
			c.w.Small(s.SIB - lastRootSIB - 1)
			c.w.Octets([]byte{0})
		} else if passed := passedSIBs[c.number(s.SIB, firstRootSIB, lastRootSIB)]; passed != nil {
			passed().code(c)
		} else {
			s.Data = append([]byte(nil), s.Data...)
			s.code(c)
		}
	}
	return c.w.Bytes()
}
