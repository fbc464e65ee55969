package warning

import (
	"reflect"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/country"
)

// SIB1 is what the layer needs of a cell's SIB1.
type SIB1 struct {
	// Identity is the event that announces it. It names at least one PLMN.
	Identity event.SIB1
	// NoTAC says that the cell gives no tracking area code.
	NoTAC bool
	// PeriodS is how often each kind's SI window comes, or 0 if the cell does not broadcast that SIB.
	PeriodS [Kinds]float64
	// ShutOut is empty if some of the public's phones may camp on the cell. If
	// none may, it says why, in words that follow "a cell that is".
	ShutOut string
}

// systemInfo is what is known of a cell's identity and schedule.
type systemInfo struct {
	sib1      *SIB1
	sib1At    Moment
	announced bool
	country   country.Rules // of its first network
	access    *event.Access // the one last reported
	cycleS    float64       // of paging, or 0
	// unlistedAt is when SIB1 last surely left out each kind, and segmentAt when each last came.
	unlistedAt, segmentAt perKind
	// emptyJudged is the unlistedAt after which the cell was last suspected of sending nothing.
	emptyJudged perKind
}

func newSystemInfo() systemInfo {
	return systemInfo{sib1At: Moment{T: never}, unlistedAt: allAt(never), segmentAt: allAt(never), emptyJudged: allAt(never)}
}

func (s *systemInfo) expire(now float64) {
	if s.sib1 != nil && now-s.sib1At.T > ValidityS {
		s.sib1, s.unlistedAt = nil, allAt(never)
	}
}

func (s *systemInfo) lists(k Kind) bool { return s.sib1 != nil && s.sib1.PeriodS[k] > 0 }

// mcc returns the cell's country code, or "".
func (s *systemInfo) mcc() string {
	if s.sib1 == nil {
		return ""
	}
	mcc, _, _ := strings.Cut(s.sib1.Identity.PLMNs[0], "-")
	return mcc
}

func (c *Cell) pagingCycleS() float64 {
	if c.info.cycleS == 0 {
		return c.std.LongestPagingCycleS
	}
	return c.info.cycleS
}

func (c *Cell) periodS(k Kind) float64 {
	if !c.info.lists(k) {
		return c.std.LongestSIPeriodS
	}
	return c.info.sib1.PeriodS[k]
}

// copyS is the time within which two receptions of a segment are copies in one SI window.
func (c *Cell) copyS(k Kind) float64 { return min(c.std.LongestSIWindowS, c.periodS(k)/2) }

// SIB1 takes every reception of SIB1. A repeat costs nothing if it is the same pointer.
func (c *Cell) SIB1(at Moment, sib1 *SIB1) {
	c.advance(at.T)
	old := c.info.sib1
	if sib1 != old || !c.info.announced {
		c.replaceSIB1(sib1)
	}
	c.judgeSchedule(at, old)
	c.info.sib1At = at
	for k := range Kinds {
		if !at.Combined && !c.info.lists(k) {
			c.info.unlistedAt[k] = c.now
		}
	}
	c.extendSpan()
}

func (c *Cell) replaceSIB1(sib1 *SIB1) {
	old := c.info.sib1
	if old != nil && (old.Identity.CellID != sib1.Identity.CellID || old.Identity.PLMNs[0] != sib1.Identity.PLMNs[0]) {
		// Another cell has taken over the PCI.
		c.endSpan()
		c.dropMessages()
		c.info, c.paging, old = newSystemInfo(), newPaging(), nil
	}
	c.info.sib1, c.info.country = sib1, country.Of(sib1.Identity.PLMNs[0])
	if old == nil || !c.info.announced || !reflect.DeepEqual(old.Identity, sib1.Identity) {
		e := sib1.Identity
		e.Header, c.info.announced = c.header(), true
		c.emit(&e)
	}
	for _, m := range c.messages {
		if !c.info.lists(m.kind) && old != nil && old.PeriodS[m.kind] > 0 {
			c.end(m)
		}
	}
}

// Access follows every SIB that bears on access, and reports it on a change. A
// repeat costs nothing if it is the same pointer.
func (c *Cell) Access(at Moment, a *event.Access) {
	c.advance(at.T)
	was := c.info.access
	if c.info.access = a; a != was && !reflect.DeepEqual(a, was) {
		e := *a
		e.Header = c.header()
		c.emit(&e)
	}
}

// PagingCycle gives the cell's default paging cycle, after the SIB that holds it.
func (c *Cell) PagingCycle(seconds float64) { c.info.cycleS = seconds }
