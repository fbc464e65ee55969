package testcell

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// encodeMIB follows TS 36.331 6.2.2.
func encodeMIB(c lte.Cell, sfn int) fields {
	var f fields
	f.put(slices.Index(Bandwidths, c.PRB), 3)
	f.flag(c.ExtendedPHICH)
	f.put(slices.Index(PHICHResources, c.NgSixths), 2)
	f.put(sfn/4, 8)
	f.put(0, 10)
	return f
}

// encodeSIB1 gives SIB2, with any SIB5, and each of sibs an SI message of its own.
func encodeSIB1(c Config, sibs []int) []byte {
	sib1 := rrc.SIB1{
		PLMNs: []rrc.PLMN{{MCC: "001", MNC: c.MNC}}, TAC: 1, CellID: 0x100 + c.Cell.PCI, Band: 3,
		Schedule: []rrc.SchedulingInfo{{PeriodFrames: c.SI.PeriodFrames}}, SIWindowMS: c.SI.WindowMS,
	}
	if len(c.OtherCarriers) > 0 {
		sib1.Schedule[0].SIBs = []int{5}
	}
	for _, sib := range sibs {
		sib1.Schedule = append(sib1.Schedule, rrc.SchedulingInfo{PeriodFrames: c.SI.PeriodFrames, SIBs: []int{sib}})
	}
	if c.Cell.TDD {
		sib1.Band, sib1.TDD = 38, &rrc.TDDConfig{Assignment: c.Frame.Assignment, SpecialPattern: c.Frame.SpecialPattern}
	}
	return rrcenc.SIB1(&sib1)
}

func encodeSIB2(c Config) []byte {
	// With every field at its least the block would be all zeros, which a receiver must take for silence.
	sib2 := rrc.SIB2{ModificationCoeff: 4, PagingCycle: pagingCycle, NB: int(c.PagingNB * pagingCycle)}
	bitmap := 0
	for i, number := range c.mbsfnCandidates() {
		if c.isMBSFN(number) {
			bitmap |= 1 << (5 - i)
		}
	}
	if bitmap != 0 {
		sib2.MBSFN = []rrc.MBSFNConfig{{PeriodFrames: 1, Bitmap: bitmap}}
	}
	if len(c.OtherCarriers) > 0 {
		return rrcenc.SI(rrcenc.SIB2(sib2), rrcenc.SIB5(c.OtherCarriers...))
	}
	return rrcenc.SI(rrcenc.SIB2(sib2))
}

// encodeWarning returns the SI messages that carry a warning.
func encodeWarning(w Warning, segmentSize int) [][]byte {
	if w.SIB == 10 {
		return [][]byte{rrcenc.SI(rrcenc.SIB10(rrc.SIB10{MessageID: w.MessageID, Serial: w.Serial, WarningType: w.Type}))}
	}
	whole := rrc.Segment{SIB: w.SIB, MessageID: w.MessageID, Serial: w.Serial, Data: w.Data, DCS: &w.DCS, Area: w.Area}
	var messages [][]byte
	for _, segment := range rrcenc.Split(whole, segmentSize) {
		messages = append(messages, rrcenc.SI(rrcenc.Segment(segment)))
	}
	return messages
}
