package rrcenc

import (
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// SIB10 is a primary notification.
func SIB10(s rrc.SIB10) SIB { return func(w *uper.Writer) { writeSIB10(w, s) } }

// Segment is a SIB11 or a SIB12.
func Segment(s rrc.Segment) SIB { return func(w *uper.Writer) { writeSegment(w, s) } }

func writeSIB10(w *uper.Writer, s rrc.SIB10) {
	Root(w, 10)
	w.Bool(false, s.Security != nil)
	w.Bits(16, s.MessageID)
	w.Bits(16, s.Serial)
	w.Bits(16, s.WarningType)
	for _, b := range s.Security {
		w.Bits(8, int(b))
	}
}

func writeSegment(w *uper.Writer, s rrc.Segment) {
	if s.SIB == 11 {
		Root(w, 11)
		w.Bool(false, s.DCS != nil)
		writeSegmentRoot(w, s)
		return
	}
	var inner uper.Writer
	inner.Bool(s.Area != nil, s.DCS != nil, false)
	writeSegmentRoot(&inner, s)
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

func writeSegmentRoot(w *uper.Writer, s rrc.Segment) {
	w.Bits(16, s.MessageID)
	w.Bits(16, s.Serial)
	w.Bool(s.Last)
	w.Int(0, rrc.MaxSegments-1, s.Number)
	w.Octets(s.Data)
	if s.DCS != nil {
		w.Bits(8, *s.DCS)
	}
}

// Split cuts a whole warning, given as one segment, into segments of at most
// size octets of Data. The area is shared out evenly among them.
func Split(s rrc.Segment, size int) []rrc.Segment {
	segments := make([]rrc.Segment, max(1, (len(s.Data)+size-1)/size))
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
