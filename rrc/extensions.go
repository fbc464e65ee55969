package rrc

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// An Admission takes the place of a SIB1's Barred and PLMNs, for the devices that read it (TS 36.304 5.3.1).
type Admission struct {
	Barred bool
	PLMNs  []PLMN
}

// extensions gathers what SIB1's later releases add, field by field.
type extensions struct {
	SIB1
	overlappingBand int
	mitigatesCRS    bool
	last5GC         PLMN
}

// readExtensions keeps the fields that lie before an error.
func (s *SIB1) readExtensions(r *uper.Reader) {
	e := extensions{SIB1: *s}
	r.Walk(rrcspec.SIB1Extensions, e.read)
	*s = e.SIB1
	s.Partial = r.Err() != nil
}

func (e *extensions) read(field uper.Tag, r *uper.Reader) {
	switch field {
	case rrcspec.OverlappingBands:
		r.Int(1, rrcspec.MaxMultiBands)
		e.overlappingBand = r.Int(1, rrcspec.MaxRootBand)
	case rrcspec.HighBand:
		e.Band = r.Int(rrcspec.MaxRootBand+1, rrcspec.MaxBand)
	case rrcspec.HighOverlappingBands:
		if r.Int(1, rrcspec.MaxMultiBands); r.Bool() {
			e.overlappingBand = r.Int(rrcspec.MaxRootBand+1, rrcspec.MaxBand)
		}
	case rrcspec.BandPriority:
		if e.overlappingBand != 0 {
			e.Band = e.overlappingBand
		}
	case rrcspec.MoreSIBs:
		for i := range min(r.Int(1, rrcspec.MaxSIMessages), len(e.Schedule)) {
			if r.Bool() {
				e.Schedule[i].SIBs = append(e.Schedule[i].SIBs, readLaterSIBs(r)...)
			}
		}
	case rrcspec.MoreMessages: // their windows follow those of the first list (TS 36.331 5.2.3)
		for range r.Int(1, rrcspec.MaxSIMessages) {
			e.Schedule = append(e.Schedule, SchedulingInfo{readPeriod(r), readLaterSIBs(r)})
		}
	default:
		e.readAccess(field, r)
	}
}

func readLaterSIBs(r *uper.Reader) (sibs []int) {
	for range r.Int(1, rrcspec.MaxSIBs-1) {
		if r.Bool() {
			r.Small()
		} else if i := r.Bits(4); i < len(rrcspec.LaterSIBs) {
			sibs = append(sibs, rrcspec.LaterSIBs[i])
		}
	}
	return sibs
}

func (e *extensions) readAccess(field uper.Tag, r *uper.Reader) {
	switch field {
	case rrcspec.MorePLMNs:
		e.readPLMNs(r)
	case rrcspec.CRSMitigation:
		e.mitigatesCRS = true
	case rrcspec.BarredCRS:
		if e.mitigatesCRS {
			e.CRS = &Admission{!r.Bool(), slices.Clone(e.PLMNs)}
		}
	case rrcspec.ReservedCRS:
		if e.mitigatesCRS {
			for n := range min(r.Int(1, rrcspec.MaxPLMNs), len(e.PLMNs)) {
				e.CRS.PLMNs[n].Reserved = !r.Bool()
			}
		}
	case rrcspec.Barred5GC:
		if e.Core5G, e.last5GC = (&Admission{Barred: !r.Bool()}), e.PLMNs[len(e.PLMNs)-1]; e.mitigatesCRS {
			e.Core5GCRS = &Admission{Barred: !r.Bool()}
		}
	case rrcspec.PLMNs5GC:
		e.readPLMNs5GC(r)
	case rrcspec.BarredNTN:
		e.NTN = &Admission{!r.Bool(), e.PLMNs}
	}
}

func (e *extensions) readPLMNs5GC(r *uper.Reader) {
	p := &e.last5GC
	for range r.Int(1, rrcspec.MaxPLMNs) {
		if !r.Bool() {
			p.readIdentity(r)
		} else {
			*p = e.PLMNs[min(r.Bits(3), len(e.PLMNs)-1)]
		}
		for _, a := range [...]*Admission{e.Core5G, e.Core5GCRS} {
			if p.Reserved = !r.Bool(); a != nil {
				a.PLMNs = append(a.PLMNs, *p)
			}
		}
	}
}
