// Package rrcenc encodes the messages that package rrc decodes, for the test
// cell and for captures. It expects values that the standard allows, and does not check them.
package rrcenc

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// A SIB writes one of the blocks that a SystemInformation message can carry.
type SIB func(w *uper.Writer)

// SI returns a SystemInformation message of 1 to 32 SIBs.
func SI(sibs ...SIB) []byte {
	var w uper.Writer
	w.Bits(4, 0) // c1, systemInformation, r8, no nonCriticalExtension
	w.Int(1, rrcspec.MaxSIBs, len(sibs))
	for _, s := range sibs {
		s(&w)
	}
	return w.Bytes()
}

// Root opens one of SIB2 to SIB11.
func Root(w *uper.Writer, number int) {
	w.Bool(false)
	w.Int(rrcspec.FirstRootSIB, rrcspec.LastRootSIB, number)
}

// Paging returns p as a PCCH message. Each of its records names the S-TMSI 0.
func Paging(p rrc.Paging) []byte { return PagingFilled(p, uper.Least) }

// PagingFilled leaves the records' content to pick, as uper's Fill does.
func PagingFilled(p rrc.Paging, pick func(n int) int) []byte {
	var w uper.Writer
	w.Bool(false, p.Records > 0, p.SIChange, p.ETWS, p.CMAS)
	if p.Records > 0 {
		w.Int(1, rrcspec.MaxPagingRecords, p.Records)
	}
	for range p.Records {
		w.Fill(rrcspec.PagingRecord, pick)
	}
	if p.CMAS {
		w.Bool(false, true, true, false) // only the v920 IEs, and of those only cmas-Indication
	}
	return w.Bytes()
}

// SIB5 lists from one to eight other carriers.
func SIB5(earfcns ...int) SIB {
	return func(w *uper.Writer) {
		Root(w, 5)
		high := slices.Max(earfcns) > rrcspec.MaxRootEARFCN
		w.Bool(high)
		w.Int(1, rrcspec.MaxCarriers, len(earfcns))
		var late, addition uper.Writer
		late.Bool(false, true, true, false) // only the v9e0 IEs, and of those only the list
		late.Int(1, rrcspec.MaxCarriers, len(earfcns))
		for _, n := range earfcns {
			w.Bits(7, 0) // no extension and no optional field
			w.Int(0, rrcspec.MaxRootEARFCN, min(n, rrcspec.MaxRootEARFCN))
			w.Bits(6+3+5+5+3+1+2, 0) // the thresholds and so on, at their least
			if late.Bool(n > rrcspec.MaxRootEARFCN, false); n > rrcspec.MaxRootEARFCN {
				late.Int(rrcspec.MaxRootEARFCN+1, rrcspec.MaxEARFCN, n)
			}
		}
		if high {
			addition.Octets(late.Bytes())
			w.Additions(addition.Bytes())
		}
	}
}
