package rrc

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// MaxSegments is the most segments that a warning may have.
const MaxSegments = 64

// SIB10 is an ETWS primary notification.
type SIB10 struct {
	MessageID, Serial int
	WarningType       int // 16 bits (TS 23.041 9.3.24)
	// Security is the 50 octets of warningSecurityInfo that early releases could add, or nil.
	Security []byte
}

// A Segment is a SIB11 or a SIB12: one piece of a warning.
type Segment struct {
	SIB               int
	MessageID, Serial int
	Number            int
	Last              bool
	Data              []byte
	DCS               *int
	// Area is SIB12's warningAreaCoordinatesSegment-r15: nil if absent, which differs from empty.
	Area []byte
}

func (m *BCCH) readSIB10(r *uper.Reader) {
	extended, hasSecurity := r.Bool(), r.Bool()
	s := SIB10{MessageID: r.Bits(16), Serial: r.Bits(16), WarningType: r.Bits(16)}
	for hasSecurity && len(s.Security) < rrcspec.SecurityOctets {
		s.Security = append(s.Security, byte(r.Bits(8)))
	}
	if r.Err() == nil {
		m.Primaries = append(m.Primaries, s)
	}
	if extended {
		r.SkipAdditions()
	}
}

// readSegment keeps a segment whose root is whole, even if its extensions are not.
func (m *BCCH) readSegment(r *uper.Reader, sib int) {
	extended, hasDCS, hasLate := r.Bool(), r.Bool(), sib == 12 && r.Bool()
	s := Segment{SIB: sib, MessageID: r.Bits(16), Serial: r.Bits(16), Last: r.Bool(), Number: r.Int(0, MaxSegments-1), Data: r.Octets()}
	if hasDCS {
		s.DCS = new(r.Bits(8))
	}
	if r.Err() != nil {
		return
	}
	if hasLate {
		r.SkipOctets()
	}
	if extended {
		if group := uper.NewReader(r.Additions(0)); sib == 12 && group.Bool() {
			s.Area = group.Octets()
			r.Fail(group.Err())
		}
	}
	m.Segments = append(m.Segments, s)
}
