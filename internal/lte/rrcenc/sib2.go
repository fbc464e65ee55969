package rrcenc

import (
	"maps"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// SIB2 gives the fields that s does not hold their least values.
func SIB2(s rrc.SIB2) SIB { return func(w *uper.Writer) { writeSIB2(w, s) } }

func writeSIB2(w *uper.Writer, s rrc.SIB2) {
	Root(w, 2)
	hasBarring := s.Barring != rrc.Barring{}
	w.Bool(len(s.PLMNBarring) > 0, hasBarring, len(s.MBSFN) > 0)
	if hasBarring {
		writeBarring(w, s.Barring)
	}
	w.Bool(false) // radioResourceConfigCommon is not extended
	w.Fill(rrcspec.RACHConfigCommon, uper.Least)
	w.Bits(2, log2(s.ModificationCoeff/2))
	w.Bits(2, log2(s.PagingCycle/32))
	w.Bits(3, log2(4*s.PagingCycle)-log2(s.NB))
	w.Fill(rrcspec.ChannelConfigs, uper.Least)
	w.Fill(rrcspec.TimersAndFreqInfo, uper.Least)
	if len(s.MBSFN) > 0 {
		w.Int(1, rrcspec.MaxMBSFNConfigs, len(s.MBSFN))
	}
	for _, c := range s.MBSFN {
		w.Int(0, 5, log2(c.PeriodFrames))
		w.Int(0, 7, c.Offset)
		w.Bool(c.FourFrames)
		if c.FourFrames {
			w.Bits(18, c.Bitmap>>6)
		}
		w.Bits(6, c.Bitmap)
	}
	w.Fill(rrcspec.TimeAlignmentTimer, uper.Least)
	if len(s.PLMNBarring) > 0 {
		w.Additions(append(make([][]byte, rrcspec.PerPLMNAddition), encodePLMNBarring(s.PLMNBarring))...)
	}
}

func writeBarring(w *uper.Writer, b rrc.Barring) {
	w.Bool(b.Signalling != nil, b.Data != nil, b.Emergency)
	for _, c := range []*rrc.BarringConfig{b.Signalling, b.Data} {
		if c != nil {
			w.Bits(4, slices.Index(rrcspec.BarringPercents, c.Percent))
			w.Bits(3, 0)
			w.Bits(5, c.Special)
		}
	}
}

func encodePLMNBarring(barring map[int]rrc.Barring) []byte {
	var w uper.Writer
	w.Bits(4, 0b0001) // only the list
	w.Int(1, rrcspec.MaxPLMNs, len(barring))
	for _, i := range slices.Sorted(maps.Keys(barring)) {
		w.Bits(7, 0b1000000) // only ac-BarringInfo
		w.Int(0, rrcspec.MaxPLMNs-1, i)
		writeBarring(&w, barring[i])
	}
	return w.Bytes()
}
