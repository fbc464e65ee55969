package rrc

import "github.com/lte-warnmon/lte-warnmon/internal/uper"

const maxMultiBands = 8

// readBands reads SIB1's extensions for a band above 64, and for an overlapping
// band that freqBandIndicatorPriority puts first (TS 36.331 6.2.2).
func (s *SIB1) readBands(r *uper.Reader) {
	hasLate, hasV920 := r.Bool(), r.Bool()
	if !hasLate {
		return
	}
	late := uper.NewReader(r.Octets())
	own, overlapping := readLateBands(late, s.Band)
	if r.Fail(late.Err()); r.Err() != nil {
		return
	}
	if s.Band = own; overlapping != 0 && hasV920 && readBandPriority(r) {
		s.Band = overlapping
	}
}

// readLateBands reads the v8h0 and v9e0 IEs. It returns the cell's own band, and the first that overlaps it or 0.
func readLateBands(r *uper.Reader, rootBand int) (own, overlapping int) {
	own = rootBand
	hasList, hasV9e0 := r.Bool(), r.Bool()
	if hasList {
		n := r.Int(1, maxMultiBands)
		overlapping = r.Int(1, maxRootBand)
		r.Skip(6 * (n - 1))
	}
	if !hasV9e0 {
		return own, overlapping
	}
	hasHighBand, hasHighList, _ := r.Bool(), r.Bool(), r.Bool()
	if hasHighBand {
		own = r.Int(maxRootBand+1, maxBand)
	}
	if hasHighList {
		if r.Int(1, maxMultiBands); r.Bool() {
			overlapping = r.Int(maxRootBand+1, maxBand)
		}
	}
	return own, overlapping
}

// readBandPriority reads from the v920 IEs up to freqBandIndicatorPriority-r12.
func readBandPriority(r *uper.Reader) bool {
	qQualMin := integer(-34, -3)
	for _, fields := range [][2]uper.Type{
		{null, sequence(qQualMin, integer(1, 8).Optional())}, // v920: ims-EmergencySupport, cellSelectionInfo
		{enum(2), qQualMin}, // v1130: tdd-Config, cellSelectionInfo
	} {
		present, hasNext := [...]bool{r.Bool(), r.Bool()}, r.Bool()
		for i, t := range fields {
			if present[i] {
				r.Pass(t)
			}
		}
		if !hasNext {
			return false
		}
	}
	r.Skip(1) // whether the v1250 IEs have a cellSelectionInfo
	return r.Bool()
}
