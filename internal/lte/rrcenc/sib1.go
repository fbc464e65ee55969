package rrcenc

import (
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// SIB1 returns s as a BCCH-DL-SCH message. Of the extensions it writes only a band above 64.
func SIB1(s *rrc.SIB1) []byte {
	w := SIB1Root(s, s.Band > rrcspec.MaxRootBand)
	if s.Band > rrcspec.MaxRootBand {
		var late uper.Writer
		late.Bool(false, true, true, false, false) // only the v9e0 IEs, and of those only the band
		late.Int(rrcspec.MaxRootBand+1, rrcspec.MaxBand, s.Band)
		w.Bool(true, false)
		w.Octets(late.Bytes())
	}
	return w.Bytes()
}

// SIB1Root writes a message up to SIB1's extensions, which are the caller's to add.
func SIB1Root(s *rrc.SIB1, extended bool) *uper.Writer {
	w := new(uper.Writer)
	w.Bits(2, 1) // c1, systemInformationBlockType1
	w.Bool(false, s.TDD != nil, extended)
	writeAccessInfo(w, s)
	w.Fill(rrcspec.CellSelectionInfo, uper.Least)
	w.Int(1, rrcspec.MaxRootBand, min(s.Band, rrcspec.MaxRootBand))
	w.Int(1, rrcspec.MaxSIMessages, len(s.Schedule))
	for _, m := range s.Schedule {
		writeSchedulingInfo(w, m)
	}
	if s.TDD != nil {
		w.Int(0, 6, s.TDD.Assignment)
		w.Int(0, 8, s.TDD.SpecialPattern)
	}
	w.Int(0, len(rrcspec.SIWindowsMS)-1, slices.Index(rrcspec.SIWindowsMS, s.SIWindowMS))
	w.Int(0, 31, s.ValueTag)
	return w
}

func writeAccessInfo(w *uper.Writer, s *rrc.SIB1) {
	w.Bool(false) // no csg-Identity
	w.Int(1, rrcspec.MaxPLMNs, len(s.PLMNs))
	for i, p := range s.PLMNs {
		hasMCC := i == 0 || p.MCC != s.PLMNs[i-1].MCC
		if w.Bool(hasMCC); hasMCC {
			writeDigits(w, p.MCC)
		}
		w.Int(2, 3, len(p.MNC))
		writeDigits(w, p.MNC)
		w.Bool(!p.Reserved)
	}
	w.Bits(16, s.TAC)
	w.Bits(28, s.CellID)
	w.Bool(!s.Barred, false, s.CSG)
}

func writeDigits(w *uper.Writer, digits string) {
	for _, d := range digits {
		w.Bits(4, int(d-'0'))
	}
}

func writeSchedulingInfo(w *uper.Writer, m rrc.SchedulingInfo) {
	w.Int(0, 6, log2(m.PeriodFrames/8))
	w.Int(0, rrcspec.MaxSIBs-1, len(m.SIBs))
	for _, sib := range m.SIBs {
		if w.Bool(sib > rrcspec.LastListedSIB); sib > rrcspec.LastListedSIB {
			w.Small(slices.Index(rrcspec.LaterSIBs, sib))
		} else {
			w.Int(rrcspec.FirstListedSIB, rrcspec.LastListedSIB, sib)
		}
	}
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }
