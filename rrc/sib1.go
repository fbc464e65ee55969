package rrc

import (
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// SIB1 is a cell's identity and the schedule of its other SIBs.
type SIB1 struct {
	PLMNs       []PLMN
	TAC, CellID int
	Barred      bool
	// CSG says that only a closed subscriber group may camp on the cell.
	CSG bool
	// Band is the one that phones apply first, of the overlapping bands that a cell may name.
	Band       int
	Schedule   []SchedulingInfo
	TDD        *lte.TDDConfig
	SIWindowMS int
	ValueTag   int
}

// A PLMN is one of the networks that share a cell.
type PLMN struct {
	MCC, MNC string // decimal digits
	Reserved bool   // for operator use
}

// String returns the form "001-01".
func (p PLMN) String() string { return p.MCC + "-" + p.MNC }

// A GlobalID is a cell's identity in the world: its first network, and its number there (TS 36.331 6.3.4).
type GlobalID struct {
	MCC, MNC string
	CellID   int
}

// GlobalID returns the cell's.
func (s *SIB1) GlobalID() GlobalID { return GlobalID{s.PLMNs[0].MCC, s.PLMNs[0].MNC, s.CellID} }

// SchedulingInfo describes one SI message. The first also carries SIB2, unlisted.
type SchedulingInfo struct {
	PeriodFrames int
	SIBs         []int
}

const (
	maxPLMNs      = 6
	maxSIMessages = 32
	maxRootBand   = 64
	maxBand       = 256
	// SIB-Type's root runs from SIB3 to SIB18.
	firstListedSIB, lastListedSIB = 3, 18
)

var (
	siWindowsMS = []int{1, 2, 5, 10, 15, 20, 40}
	// laterSIBs numbers SIB-Type's extensions. SIB26a counts as 26.
	laterSIBs = []int{19, 20, 21, 24, 25, 26, 26, 27, 28, 29, 30, 31, 32, 33}
)

// PeriodFrames returns how often a SIB is scheduled, or 0 if it is not listed.
func (s *SIB1) PeriodFrames(sib int) int {
	for _, m := range s.Schedule {
		if slices.Contains(m.SIBs, sib) {
			return m.PeriodFrames
		}
	}
	return 0
}

// SIBs returns the sorted numbers of the SIBs listed. It is never nil.
func (s *SIB1) SIBs() []int {
	sibs := []int{}
	for _, m := range s.Schedule {
		sibs = append(sibs, m.SIBs...)
	}
	slices.Sort(sibs)
	return slices.Compact(sibs)
}

// readSIB1 returns the SIB1 even with an error, if that lies in its extensions.
func readSIB1(r *uper.Reader) (*SIB1, error) {
	s := new(SIB1)
	hasPMax, hasTDD, hasExtension := r.Bool(), r.Bool(), r.Bool()
	s.readAccessInfo(r)
	r.Pass(cellSelectionInfo)
	if hasPMax {
		r.Pass(pMax)
	}
	s.Band = r.Int(1, maxRootBand)
	for range r.Int(1, maxSIMessages) {
		s.Schedule = append(s.Schedule, readSchedulingInfo(r))
	}
	if hasTDD {
		s.TDD = &lte.TDDConfig{Assignment: r.Int(0, 6), SpecialPattern: r.Int(0, 8)}
	}
	s.SIWindowMS = siWindowsMS[r.Int(0, len(siWindowsMS)-1)]
	s.ValueTag = r.Int(0, 31)
	if r.Err() != nil {
		return nil, r.Err()
	}
	if hasExtension {
		s.readBands(r)
	}
	return s, r.Err()
}

func (s *SIB1) readAccessInfo(r *uper.Reader) {
	hasCSGIdentity := r.Bool()
	var p PLMN // a network without an MCC has that of the one before
	for range r.Int(1, maxPLMNs) {
		if r.Bool() {
			p.MCC = readDigits(r, 3)
		}
		p.MNC = readDigits(r, r.Int(2, 3))
		p.Reserved = !r.Bool()
		s.PLMNs = append(s.PLMNs, p)
	}
	s.TAC, s.CellID, s.Barred = r.Bits(16), r.Bits(28), !r.Bool()
	r.Skip(1) // intraFreqReselection
	s.CSG = r.Bool()
	if hasCSGIdentity {
		r.Skip(27)
	}
}

// readDigits shows a digit above 9 in hex: a slip there should not cost the schedule.
func readDigits(r *uper.Reader, n int) string {
	digits := make([]byte, n)
	for i := range digits {
		digits[i] = "0123456789abcdef"[r.Bits(4)]
	}
	return string(digits)
}

func readSchedulingInfo(r *uper.Reader) SchedulingInfo {
	m := SchedulingInfo{PeriodFrames: 8 << r.Int(0, 6)}
	for range r.Int(0, maxSIBs-1) {
		if !r.Bool() {
			m.SIBs = append(m.SIBs, r.Int(firstListedSIB, lastListedSIB))
		} else if i := r.Small(); i < len(laterSIBs) {
			m.SIBs = append(m.SIBs, laterSIBs[i])
		}
	}
	return m
}

// Encode returns s as a BCCH-DL-SCH message.
func (s *SIB1) Encode() []byte {
	var w uper.Writer
	w.Bits(2, 1) // c1, systemInformationBlockType1
	w.Bool(false, s.TDD != nil, s.Band > maxRootBand)
	s.writeAccessInfo(&w)
	w.Fill(cellSelectionInfo, least)
	w.Int(1, maxRootBand, min(s.Band, maxRootBand))
	w.Int(1, maxSIMessages, len(s.Schedule))
	for _, m := range s.Schedule {
		m.write(&w)
	}
	if s.TDD != nil {
		w.Int(0, 6, s.TDD.Assignment)
		w.Int(0, 8, s.TDD.SpecialPattern)
	}
	w.Int(0, len(siWindowsMS)-1, slices.Index(siWindowsMS, s.SIWindowMS))
	w.Int(0, 31, s.ValueTag)
	if s.Band > maxRootBand {
		var late uper.Writer
		late.Bool(false, true, true, false, false) // only the v9e0 IEs, and of those only the band
		late.Int(maxRootBand+1, maxBand, s.Band)
		w.Bool(true, false)
		w.Octets(late.Bytes())
	}
	return w.Bytes()
}

func (s *SIB1) writeAccessInfo(w *uper.Writer) {
	w.Bool(false) // no csg-Identity
	w.Int(1, maxPLMNs, len(s.PLMNs))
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

func (m SchedulingInfo) write(w *uper.Writer) {
	w.Int(0, 6, log2(m.PeriodFrames/8))
	w.Int(0, maxSIBs-1, len(m.SIBs))
	for _, sib := range m.SIBs {
		if w.Bool(sib > lastListedSIB); sib > lastListedSIB {
			w.Small(slices.Index(laterSIBs, sib))
		} else {
			w.Int(firstListedSIB, lastListedSIB, sib)
		}
	}
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }
