package rrc

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// readSIB5 returns the EARFCNs of interFreqCarrierFreqList.
func readSIB5(r *uper.Reader) (earfcns []int) {
	read := func(field uper.Tag, r *uper.Reader) {
		if field == rrcspec.Carrier {
			earfcns = append(earfcns, r.Int(0, rrcspec.MaxRootEARFCN))
			return
		}
		for i := range min(r.Int(1, rrcspec.MaxCarriers), len(earfcns)) {
			hasHigh, hasBands := r.Bool(), r.Bool()
			if hasHigh {
				earfcns[i] = r.Int(rrcspec.MaxRootEARFCN+1, rrcspec.MaxEARFCN)
			}
			if hasBands {
				r.Pass(rrcspec.HighBands)
			}
		}
	}
	extended := r.Bool()
	r.Walk(rrcspec.Carriers, read)
	if extended {
		// A fault in there costs nothing else, since it has a length.
		uper.NewReader(r.Additions(0)).Walk(rrcspec.LateSIB5, read)
	}
	// The highest number stands for one that is given in the extension.
	return slices.DeleteFunc(earfcns, func(n int) bool { return n == rrcspec.MaxRootEARFCN })
}
