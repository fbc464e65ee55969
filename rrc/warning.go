package rrc

import "github.com/lte-warnmon/lte-warnmon/internal/uper"

// MaxSegments is the most segments that a warning may have.
const MaxSegments = 64

// SIB10 is an ETWS primary notification.
type SIB10 struct {
	MessageID, Serial int
	WarningType       int // 16 bits (TS 23.041 9.3.24)
	// Security is the 50 octets of warningSecurityInfo that early releases could add, or nil.
	Security []byte
}

const securityOctets = 50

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
	for hasSecurity && len(s.Security) < securityOctets {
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

func (s SIB10) write(w *uper.Writer) {
	writeRootChoice(w, 10)
	w.Bool(false, s.Security != nil)
	w.Bits(16, s.MessageID)
	w.Bits(16, s.Serial)
	w.Bits(16, s.WarningType)
	for _, b := range s.Security {
		w.Bits(8, int(b))
	}
}

func (s Segment) write(w *uper.Writer) {
	if s.SIB == 11 {
		writeRootChoice(w, 11)
		w.Bool(false, s.DCS != nil)
		s.writeRoot(w)
		return
	}
	var inner uper.Writer
	inner.Bool(s.Area != nil, s.DCS != nil, false)
	s.writeRoot(&inner)
	if s.Area != nil {
		var group uper.Writer
		group.Bool(true)
		group.Octets(s.Area)
		inner.Additions(group.Bytes())
	}
	w.Bool(true)
	w.Small(0)
	w.Octets(inner.Bytes())
}

func (s Segment) writeRoot(w *uper.Writer) {
	w.Bits(16, s.MessageID)
	w.Bits(16, s.Serial)
	w.Bool(s.Last)
	w.Int(0, MaxSegments-1, s.Number)
	w.Octets(s.Data)
	if s.DCS != nil {
		w.Bits(8, *s.DCS)
	}
}

// Split cuts a whole warning, given as one segment, into segments of at most
// size octets of Data. The area is shared out evenly among them.
func (s Segment) Split(size int) []Segment {
	segments := make([]Segment, max(1, (len(s.Data)+size-1)/size))
	areaSize := (len(s.Area) + len(segments) - 1) / len(segments)
	for i := range segments {
		part := s
		part.Number, part.Last = i, i == len(segments)-1
		part.Data, part.Area = s.Data[i*size:min((i+1)*size, len(s.Data))], nil
		if i*areaSize < len(s.Area) {
			part.Area = s.Area[i*areaSize : min((i+1)*areaSize, len(s.Area))]
		}
		if i > 0 {
			part.DCS = nil
		}
		segments[i] = part
	}
	return segments
}
