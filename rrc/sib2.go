package rrc

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// SIB2 is a cell's access barring, paging configuration and MBSFN subframes.
type SIB2 struct {
	Barring Barring
	// PLMNBarring replaces Barring for some networks, by their place in SIB1's list, from 0.
	PLMNBarring map[int]Barring
	// ModificationCoeff is the modification period in paging cycles: 2, 4, 8 or 16.
	ModificationCoeff int
	// PagingCycle is T in frames: 32, 64, 128 or 256.
	PagingCycle int
	// NB is nB, the paging occasions in one cycle: from 4T down to T/32.
	NB    int
	MBSFN []MBSFNConfig
}

// An MBSFNConfig reserves subframes for multicast (TS 36.331 6.3.7).
type MBSFNConfig struct {
	PeriodFrames, Offset int
	FourFrames           bool
	// Bitmap has 6 bits for each frame, the first subframe's being the most significant.
	Bitmap int
}

// The subframes that the bits of an MBSFN bitmap stand for, and those that
// hold paging occasions as their number in a frame grows (TS 36.304 7.2).
var (
	mbsfnFDD, mbsfnTDD   = []int{1, 2, 3, 6, 7, 8}, []int{3, 4, 7, 8, 9}
	pagingFDD, pagingTDD = []int{9, 4, 0, 5}, []int{0, 5, 1, 6}
)

// IsMBSFN reports whether a subframe is reserved for multicast. A nil SIB2 reserves none.
func (s *SIB2) IsMBSFN(sfn, subframe int, tdd bool) bool {
	candidates := mbsfnFDD
	if tdd {
		candidates = mbsfnTDD
	}
	bit := slices.Index(candidates, subframe)
	if s == nil || bit < 0 {
		return false
	}
	for _, c := range s.MBSFN {
		frame := (sfn - c.Offset) & (c.PeriodFrames - 1)
		if frame < c.frames() && c.Bitmap>>(6*(c.frames()-frame)-1-bit)&1 == 1 {
			return true
		}
	}
	return false
}

func (c MBSFNConfig) frames() int {
	if c.FourFrames {
		return 4
	}
	return 1
}

// IsPagingOccasion reports whether some idle phone listens in a subframe (TS 36.304 7.1).
func (s *SIB2) IsPagingOccasion(sfn, subframe int, tdd bool) bool {
	subframes := pagingFDD
	if tdd {
		subframes = pagingTDD
	}
	return sfn%max(1, s.PagingCycle/s.NB) == 0 && slices.Contains(subframes[:max(1, s.NB/s.PagingCycle)], subframe)
}

func readSIB2(r *uper.Reader) *SIB2 {
	s := new(SIB2)
	extended, hasBarring, hasMBSFN := r.Bool(), r.Bool(), r.Bool()
	if hasBarring {
		s.Barring = readBarring(r)
	}
	s.readRadioResourceConfig(r)
	r.Pass(rrcspec.TimersAndFreqInfo)
	if hasMBSFN {
		for range r.Int(1, rrcspec.MaxMBSFNConfigs) {
			c := MBSFNConfig{PeriodFrames: 1 << r.Int(0, 5), Offset: r.Int(0, 7), FourFrames: r.Bool()}
			c.Bitmap = r.Bits(6 * c.frames())
			s.MBSFN = append(s.MBSFN, c)
		}
	}
	r.Pass(rrcspec.TimeAlignmentTimer)
	if extended {
		s.PLMNBarring = decodePLMNBarring(r.Additions(rrcspec.PerPLMNAddition))
	}
	return s
}

func (s *SIB2) readRadioResourceConfig(r *uper.Reader) {
	extended := r.Bool()
	r.Pass(rrcspec.RACHConfigCommon)
	s.ModificationCoeff = 2 << r.Bits(2)
	s.PagingCycle = 32 << r.Bits(2)
	s.NB = 4 * s.PagingCycle >> r.Bits(3)
	r.Pass(rrcspec.ChannelConfigs)
	if extended {
		r.SkipAdditions()
	}
}
