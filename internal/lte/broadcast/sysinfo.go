package broadcast

import (
	"math"
	"reflect"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const framesPerCycle = 1024

// systemInfo is a cell's SIB1 and SIB2, and how far they can be trusted (TS 36.331 5.2.1.3).
type systemInfo struct {
	sib1     *rrc.SIB1
	sib2     *rrc.SIB2
	carriers []int // from SIB5
	// confirmedAt is when either was last received.
	confirmedAt float64
	// stale says that SIB2 may have changed since it was received, and changeAt when it next may.
	stale    bool
	changeAt float64

	// What the layer is told of them.
	summary *warning.SIB1
	access  *event.Access
}

func newSystemInfo() systemInfo { return systemInfo{changeAt: math.Inf(1)} }

func (s *systemInfo) expire(now float64) {
	if now-s.confirmedAt > warning.ValidityS {
		*s = newSystemInfo()
	}
	if now >= s.changeAt-subframeS/2 {
		s.stale, s.changeAt = true, math.Inf(1)
	}
}

// announceChange acts on systemInfoModification: the change comes with the next modification period.
func (s *systemInfo) announceChange(at warning.Moment) {
	if at.SFN < 0 || s.sib2 == nil {
		s.stale = true
		return
	}
	period := min(s.sib2.ModificationCoeff*s.sib2.PagingCycle, framesPerCycle)
	s.changeAt = at.T + float64(period-at.SFN%period)*frameS - float64(at.Subframe)*subframeS
}

func (s *systemInfo) knowsPaging() bool { return s.sib1 != nil && s.sib2 != nil && !s.stale }

// inWindow reports whether a subframe lies in a SIB's SI window (TS 36.331 5.2.3).
func (s *systemInfo) inWindow(at warning.Moment, sib int) bool {
	if s.sib1 == nil {
		return false
	}
	for i, m := range s.sib1.Schedule {
		if slices.Contains(m.SIBs, sib) && (10*(framesPerCycle+at.SFN)+at.Subframe-i*s.sib1.SIWindowMS)%(10*m.PeriodFrames) < s.sib1.SIWindowMS {
			return true
		}
	}
	return false
}

// sameCell compares global identities: a cell's first network, and its number there (TS 36.331 6.3.4).
func sameCell(a, b *rrc.SIB1) bool {
	return a.PLMNs[0].String() == b.PLMNs[0].String() && a.CellID == b.CellID
}

// takeSIB1 returns the SIB1 now held, which is the old one if they are equal.
func (r *Reader) takeSIB1(at warning.Moment, sib1 *rrc.SIB1) *rrc.SIB1 {
	s := &r.info
	if old := s.sib1; sib1 != old && !reflect.DeepEqual(sib1, old) {
		if old != nil && !sameCell(old, sib1) {
			*s = newSystemInfo() // another cell has taken over the PCI
		} else if old != nil && old.ValueTag != sib1.ValueTag {
			s.stale = true
		}
		s.sib1, s.summary = sib1, summaryOf(sib1)
		s.reviseAccess()
	}
	r.layer.SIB1(at, s.summary)
	r.confirm(at)
	return s.sib1
}

// takeSIB2 returns the SIB2 now held, which is the old one if they are equal.
func (r *Reader) takeSIB2(at warning.Moment, sib2 *rrc.SIB2) *rrc.SIB2 {
	s := &r.info
	old, wasStale := s.sib2, s.stale
	if sib2 != old && !reflect.DeepEqual(sib2, old) {
		s.sib2 = sib2
	}
	if old != nil && (old.PagingCycle != sib2.PagingCycle || old.NB != sib2.NB) {
		r.layer.Gap(at.T) // the wrong occasions may have been watched
	}
	if s.stale = false; wasStale || s.sib2 != old {
		s.reviseAccess()
	}
	r.confirm(at)
	return s.sib2
}

// confirm tells the layer what follows from SIB1 and SIB2 together.
func (r *Reader) confirm(at warning.Moment) {
	s := &r.info
	if s.confirmedAt = at.T; s.sib2 != nil {
		r.layer.PagingCycle(float64(s.sib2.PagingCycle) * frameS)
	}
	if s.access != nil {
		r.layer.Access(at, s.access)
	}
}

func (s *systemInfo) reviseAccess() {
	if s.sib1 == nil || s.sib2 == nil {
		return
	}
	// A stale SIB2 is waited for, unless SIB1 alone has changed who is warned.
	if a := accessOf(s.sib1, s.sib2); s.access == nil || !s.stale || a.PublicReceivesWarnings != s.access.PublicReceivesWarnings {
		s.access = a
	}
}

func summaryOf(sib1 *rrc.SIB1) *warning.SIB1 {
	s := &warning.SIB1{ShutOut: shutOut(sib1), Identity: event.SIB1{
		TAC: sib1.TAC, CellID: sib1.CellID, Band: sib1.Band, Barred: sib1.Barred, ValueTag: sib1.ValueTag, SIBs: sib1.SIBs(),
	}}
	for _, p := range sib1.PLMNs {
		s.Identity.PLMNs = append(s.Identity.PLMNs, p.String())
	}
	if sib1.Core5G != nil {
		for _, p := range sib1.Core5G.PLMNs {
			if !slices.Contains(s.Identity.PLMNs, p.String()) {
				s.Identity.PLMNs = append(s.Identity.PLMNs, p.String())
			}
		}
	}
	for k, sib := range standard.SIBs {
		s.PeriodS[k] = float64(sib1.PeriodFrames(sib)) * frameS
	}
	return s
}
