package rrc

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// SIB1 is a cell's identity and the schedule of its other SIBs.
type SIB1 struct {
	// PLMNs runs on through the lists of Release 14. TAC and CellID are those of the first list.
	PLMNs       []PLMN
	TAC, CellID int
	Barred      bool
	// CSG says that only a closed subscriber group may camp on the cell.
	CSG bool
	// Band is the one that phones apply first, of the overlapping bands that a cell may name.
	Band int
	// Schedule is in the order of the SI windows, with those of schedulingInfoListExt last.
	Schedule   []SchedulingInfo
	TDD        *TDDConfig // nil in FDD
	SIWindowMS int
	ValueTag   int

	// How the cell admits devices that cope with CRS interference mitigation, that
	// use a 5G core, that do both, and that use satellites. Each is nil if it does not say.
	CRS, Core5G, Core5GCRS, NTN *Admission
	// Partial says that the extensions are broken, so that what they add may be missing.
	Partial bool
}

// A TDDConfig is the frame structure of a TDD cell (TS 36.211 4.2).
type TDDConfig struct {
	Assignment     int // the uplink-downlink configuration, 0 to 6
	SpecialPattern int // the special subframe configuration, 0 to 8
}

// A PLMN is one of the networks that share a cell.
type PLMN struct {
	MCC, MNC string // decimal digits
	Reserved bool   // for operator use
}

// String returns the form "001-01".
func (p PLMN) String() string { return p.MCC + "-" + p.MNC }

// SchedulingInfo describes one SI message. The first also carries SIB2, unlisted.
type SchedulingInfo struct {
	PeriodFrames int
	SIBs         []int
}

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
	r.Pass(rrcspec.CellSelectionInfo)
	if hasPMax {
		r.Pass(rrcspec.PMax)
	}
	s.Band = r.Int(1, rrcspec.MaxRootBand)
	for range r.Int(1, rrcspec.MaxSIMessages) {
		s.Schedule = append(s.Schedule, readSchedulingInfo(r))
	}
	if hasTDD {
		s.TDD = &TDDConfig{Assignment: r.Int(0, 6), SpecialPattern: r.Int(0, 8)}
	}
	s.SIWindowMS = rrcspec.SIWindowsMS[r.Int(0, len(rrcspec.SIWindowsMS)-1)]
	s.ValueTag = r.Int(0, 31)
	if r.Err() != nil {
		return nil, r.Err()
	}
	if hasExtension {
		s.readExtensions(r)
	}
	return s, r.Err()
}

func (s *SIB1) readAccessInfo(r *uper.Reader) {
	hasCSGIdentity := r.Bool()
	s.readPLMNs(r)
	s.TAC, s.CellID, s.Barred = r.Bits(16), r.Bits(28), !r.Bool()
	r.Skip(1) // intraFreqReselection
	s.CSG = r.Bool()
	if hasCSGIdentity {
		r.Skip(27)
	}
}

func (s *SIB1) readPLMNs(r *uper.Reader) {
	var p PLMN
	if len(s.PLMNs) > 0 {
		p = s.PLMNs[len(s.PLMNs)-1]
	}
	for range r.Int(1, rrcspec.MaxPLMNs) {
		p.readIdentity(r)
		p.Reserved = !r.Bool()
		s.PLMNs = append(s.PLMNs, p)
	}
}

// readIdentity keeps the MCC of the network before, unless it is given.
func (p *PLMN) readIdentity(r *uper.Reader) {
	if r.Bool() {
		p.MCC = readDigits(r, 3)
	}
	p.MNC = readDigits(r, r.Int(2, 3))
}

// readDigits shows a digit above 9 in hex: a slip there should not cost the schedule.
func readDigits(r *uper.Reader, n int) string {
	digits := make([]byte, n)
	for i := range digits {
		digits[i] = "0123456789abcdef"[r.Bits(4)]
	}
	return string(digits)
}

func readPeriod(r *uper.Reader) (frames int) { return 8 << r.Int(0, 6) }

func readSchedulingInfo(r *uper.Reader) SchedulingInfo {
	m := SchedulingInfo{PeriodFrames: readPeriod(r)}
	for range r.Int(0, rrcspec.MaxSIBs-1) {
		if !r.Bool() {
			m.SIBs = append(m.SIBs, r.Int(rrcspec.FirstListedSIB, rrcspec.LastListedSIB))
		} else if i := r.Small(); i < len(rrcspec.LaterSIBs) {
			m.SIBs = append(m.SIBs, rrcspec.LaterSIBs[i])
		}
	}
	return m
}
