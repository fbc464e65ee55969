package rrc

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// SIB1 is a cell's identity, whom it admits, and where its other broadcasts lie.
type SIB1 struct {
	Networks []Network
	// ReservedForOtherUse and ReservedForFutureUse each keep the public off the cell (TS 38.304 5.3.1).
	ReservedForOtherUse, ReservedForFutureUse bool
	// NonPublic says that it lists non-public networks.
	NonPublic bool

	Schedule    []SchedulingInfo
	WindowSlots int
	Serving     *ServingCell
	Barring     *Barring
}

// A Network is the PLMNs that share one identity of the cell.
type Network struct {
	PLMNs  []PLMN
	TAC    *int
	CellID int64
	// Reserved is for operator use.
	Reserved bool
	// TACList says that tracking areas are listed in place of the one TAC, as by a satellite's cell.
	TACList bool
}

// A PLMN is a network's code, in decimal digits.
type PLMN struct{ MCC, MNC string }

// String returns the form "001-01".
func (p PLMN) String() string { return p.MCC + "-" + p.MNC }

// SchedulingInfo describes one SI message.
type SchedulingInfo struct {
	// OnRequest says that it is not being broadcast.
	OnRequest    bool
	PeriodFrames int
	SIBs         []int
}

const (
	maxPLMNs      = 12
	maxSIMessages = 32
	// SIB-TypeInfo's root runs from SIB2 to SIB14, and has three spares.
	firstListedSIB, lastListedSIB, lastSpareSIB = 2, 14, 17
)

// HasWarning reports whether the message holds a warning SIB.
func (m SchedulingInfo) HasWarning() bool {
	return slices.ContainsFunc(m.SIBs, func(sib int) bool { return sib >= PrimarySIB && sib <= CMASSIB })
}

// Message returns the place in Schedule of the message that holds a SIB, or -1.
func (s *SIB1) Message(sib int) int {
	return slices.IndexFunc(s.Schedule, func(m SchedulingInfo) bool { return slices.Contains(m.SIBs, sib) })
}

// SIBs returns the sorted numbers of the SIBs listed. It is never nil.
func (s *SIB1) SIBs() []int {
	sibs := []int{}
	for sib := firstListedSIB; sib <= lastListedSIB; sib++ {
		if s.Message(sib) >= 0 {
			sibs = append(sibs, sib)
		}
	}
	return sibs
}

// Encode returns s as a BCCH-DL-SCH message. It stores each field back as it goes, so s must not be in use elsewhere.
func (s *SIB1) Encode() []byte { return s.encode(least) }

func (s *SIB1) encode(pick func(int) int) []byte {
	c := &coder{w: new(uper.Writer), pick: pick}
	c.w.Bits(2, 1) // c1, systemInformationBlockType1
	s.code(c)
	return c.w.Bytes()
}

// code stops after uac-BarringInfo, the last member that matters.
func (s *SIB1) code(c *coder) {
	hasSelection, hasFailureControl := c.maybe(), c.maybe()
	hasSchedule, hasServing := c.flag(s.Schedule != nil), c.flag(s.Serving != nil)
	c.maybe() // ims-EmergencySupport
	c.maybe() // eCallOverIMS-Support
	hasTimers, hasBarring := c.maybe(), c.flag(s.Barring != nil)
	c.bits(0, 3) // useFullResumeID and the two extensions

	c.passIf(hasSelection, cellSelectionInfo())
	s.codeAccessInfo(c)
	c.passIf(hasFailureControl, connEstFailureControl())
	if hasSchedule {
		s.codeSchedule(c)
	}
	optional(c, hasServing, &s.Serving, (*ServingCell).code)
	c.passIf(hasTimers, timersAndConstants())
	optional(c, hasBarring, &s.Barring, (*Barring).code)
}

func (s *SIB1) codeAccessInfo(c *coder) {
	extended := c.flag(s.ReservedForFutureUse || s.NonPublic)
	s.ReservedForOtherUse = c.flag(s.ReservedForOtherUse)
	mcc := "000" // a PLMN without an MCC has that of the one before
	list(c, &s.Networks, maxPLMNs, func(n *Network, c *coder) { n.code(c, &mcc) })
	c.addition(extended, 0, func(c *coder) {
		s.ReservedForFutureUse, s.NonPublic = c.flag(s.ReservedForFutureUse), c.flag(s.NonPublic)
		if s.NonPublic && !c.reading() {
			c.w.Bits(120, 0) // one closed access group, with every number at its least
		}
	})
}

func (n *Network) code(c *coder, mcc *string) {
	extended, hasTAC, hasRANAC := c.flag(n.TACList), c.flag(n.TAC != nil), c.maybe()
	list(c, &n.PLMNs, maxPLMNs, func(p *PLMN, c *coder) {
		if c.flag(p.MCC != *mcc || p == &n.PLMNs[0]) {
			*mcc = codeDigits(c, p.MCC, 3)
		}
		p.MCC, p.MNC = *mcc, codeDigits(c, p.MNC, c.number(len(p.MNC), 2, 3))
	})
	optional(c, hasTAC, &n.TAC, func(tac *int, c *coder) { *tac = c.bits(*tac, 24) })
	c.passIf(hasRANAC, number(0, 255))
	n.CellID = int64(c.bits(int(n.CellID>>18), 18))<<18 | int64(c.bits(int(n.CellID&(1<<18-1)), 18))
	n.Reserved = !c.flag(!n.Reserved)
	c.addition(extended, 1, func(c *coder) {
		if n.TACList = c.flag(true); !c.reading() {
			c.w.Bits(1+4+24, 0) // no gNB-ID-Length, and one code
		}
	})
}

// codeDigits shows a digit above 9 in hex: a slip there should not cost the schedule.
func codeDigits(c *coder, digits string, n int) string {
	v, _ := strconv.ParseInt(digits, 16, 0) // it is empty when reading
	digits = strconv.FormatInt(int64(c.bits(int(v), 4*n)), 16)
	return strings.Repeat("0", n-len(digits)) + digits
}

func (s *SIB1) codeSchedule(c *coder) {
	extended, hasRequest, hasRequestSUL, hasArea := c.extension(), c.maybe(), c.maybe(), c.maybe()
	list(c, &s.Schedule, maxSIMessages, (*SchedulingInfo).code)
	s.WindowSlots = oneOf(c, s.WindowSlots, 5, 10, 20, 40, 80, 160, 320, 640, 1280)
	c.passIf(hasRequest, siRequestConfig())
	c.passIf(hasRequestSUL, siRequestConfig())
	c.passIf(hasArea, uper.BitString(24))
	c.end(extended)
}

func (m *SchedulingInfo) code(c *coder) {
	m.OnRequest, m.PeriodFrames = c.flag(m.OnRequest), oneOf(c, m.PeriodFrames, 8, 16, 32, 64, 128, 256, 512)
	list(c, &m.SIBs, maxSIBs, func(sib *int, c *coder) {
		hasValueTag := c.maybe()
		c.maybe() // areaScope
		if c.flag(false) {
			*sib = lastSpareSIB + 1 + c.r.Small()
		} else {
			*sib = c.number(*sib, firstListedSIB, lastSpareSIB)
		}
		c.passIf(hasValueTag, number(0, 31))
	})
}
