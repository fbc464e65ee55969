package warning

import (
	"math"
	"reflect"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const (
	framesPerCycle = 1024
	// The longest that SIB1 and SIB2 can ask for stand in until they are known.
	longestPagingCycleS = 2.56
	longestSIPeriodS    = 5.12
	longestSIWindowS    = 0.04
)

// systemInfo is a cell's SIB1 and SIB2, and how far they can be trusted (TS 36.331 5.2.1.3).
type systemInfo struct {
	sib1   *rrc.SIB1
	sib2   *rrc.SIB2
	sib1At Moment
	// confirmedAt is when either was last received.
	confirmedAt float64
	// stale says that SIB2 may have changed since it was received, and changeAt when it next may.
	stale    bool
	changeAt float64
	// unlistedAt is when SIB1 last surely left out each warning SIB.
	unlistedAt perSIB

	// The events last reported, without their times.
	identity *event.SIB1
	access   *event.Access
}

func newSystemInfo() systemInfo {
	return systemInfo{sib1At: Moment{T: never}, changeAt: math.Inf(1), unlistedAt: allAt(never)}
}

func (s *systemInfo) expire(now float64) {
	if now-s.confirmedAt > validityS {
		s.sib1, s.sib2, s.unlistedAt = nil, nil, allAt(never)
	}
	if now >= s.changeAt-slackS {
		s.stale, s.changeAt = true, math.Inf(1)
	}
}

// announceChange acts on systemInfoModification: the change comes with the next modification period.
func (s *systemInfo) announceChange(at Moment) {
	if at.SFN < 0 || s.sib2 == nil {
		s.stale = true
		return
	}
	period := min(s.sib2.ModificationCoeff*s.sib2.PagingCycle, framesPerCycle)
	s.changeAt = at.T + float64(period-at.SFN%period)*frameS - float64(at.Subframe)*frameS/10
}

func (s *systemInfo) knowsPaging() bool { return s.sib1 != nil && s.sib2 != nil && !s.stale }

func (s *systemInfo) isPagingOccasion(at Moment) bool {
	return s.sib2.IsPagingOccasion(at.SFN, at.Subframe, s.sib1.TDD != nil)
}

func (s *systemInfo) pagingCycleS() float64 {
	if s.sib2 == nil {
		return longestPagingCycleS
	}
	return float64(s.sib2.PagingCycle) * frameS
}

func (s *systemInfo) lists(sib int) bool { return s.sib1 != nil && s.sib1.PeriodFrames(sib) > 0 }

func (s *systemInfo) periodS(sib int) float64 {
	if !s.lists(sib) {
		return longestSIPeriodS
	}
	return float64(s.sib1.PeriodFrames(sib)) * frameS
}

// mayCarry reports whether a subframe lies in a SIB's SI window (TS 36.331 5.2.3), or that is unknown.
func (s *systemInfo) mayCarry(at Moment, sib int) bool {
	if !s.lists(sib) {
		return true
	}
	for i, m := range s.sib1.Schedule {
		since := (10*(framesPerCycle+at.SFN) + at.Subframe - i*s.sib1.SIWindowMS) % (10 * m.PeriodFrames)
		if since < s.sib1.SIWindowMS && slices.Contains(m.SIBs, sib) {
			return true
		}
	}
	return false
}

// takeSIB1 returns the SIB1 now held, which is the old one if they are equal.
func (c *Cell) takeSIB1(at Moment, sib1 *rrc.SIB1) *rrc.SIB1 {
	old := c.info.sib1
	if c.info.identity == nil || sib1 != old && !reflect.DeepEqual(sib1, old) {
		c.replaceSIB1(sib1)
	}
	c.judgeSchedule(at, old)
	c.info.sib1At, c.info.confirmedAt = at, c.now
	for sib := sibPrimary; sib <= sibCMAS; sib++ {
		if !at.Combined && !c.info.lists(sib) {
			c.info.unlistedAt[sib] = c.now
		}
	}
	return c.info.sib1
}

func (c *Cell) replaceSIB1(sib1 *rrc.SIB1) {
	identity := &event.SIB1{TAC: sib1.TAC, CellID: sib1.CellID, Band: sib1.Band, Barred: sib1.Barred, ValueTag: sib1.ValueTag, SIBs: sib1.SIBs()}
	for _, p := range sib1.PLMNs {
		identity.PLMNs = append(identity.PLMNs, p.String())
	}
	if was := c.info.identity; was != nil && (was.CellID != identity.CellID || was.PLMNs[0] != identity.PLMNs[0]) {
		// Another cell has taken over the PCI.
		c.dropMessages()
		c.info, c.paging = newSystemInfo(), newPaging()
	}
	old := c.info.sib1
	c.info.sib1 = sib1
	c.info.stale = c.info.stale || old != nil && old.ValueTag != sib1.ValueTag
	if !reflect.DeepEqual(identity, c.info.identity) {
		c.info.identity = identity
		e := *identity
		e.Header = c.header()
		c.emit(&e)
	}
	c.reportAccess()
	for _, m := range c.messages {
		if !c.info.lists(m.sib) && old != nil && old.PeriodFrames(m.sib) > 0 {
			c.end(m)
		}
	}
}

// takeSIB2 returns the SIB2 now held, which is the old one if they are equal.
func (c *Cell) takeSIB2(sib2 *rrc.SIB2) *rrc.SIB2 {
	old, wasStale := c.info.sib2, c.info.stale
	if sib2 != old && !reflect.DeepEqual(sib2, old) {
		c.info.sib2 = sib2
	}
	if old != nil && (old.PagingCycle != sib2.PagingCycle || old.NB != sib2.NB) {
		c.Gap(c.now) // the wrong occasions may have been watched
	}
	c.info.stale, c.info.confirmedAt = false, c.now
	if wasStale || c.info.sib2 != old {
		c.reportAccess()
	}
	return c.info.sib2
}

func (c *Cell) reportAccess() {
	s := &c.info
	if s.sib1 == nil || s.sib2 == nil {
		return
	}
	a := accessOf(s.sib1, s.sib2)
	// A stale SIB2 is waited for, unless SIB1 alone has changed who is warned.
	if s.access != nil && (reflect.DeepEqual(a, s.access) || s.stale && a.PublicReceivesWarnings == s.access.PublicReceivesWarnings) {
		return
	}
	s.access = a
	e := *a
	e.Header = c.header()
	c.emit(&e)
}
