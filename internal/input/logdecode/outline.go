package logdecode

import (
	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
	lte "github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
	nrbroadcast "github.com/lte-warnmon/lte-warnmon/internal/nr/broadcast"
	nr "github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// An identity is what a SIB1 says of its cell. The zero value stands for none.
type identity struct {
	plmn   string
	cellID int64
	tac    int
}

// An outline is what must be known of a message before it is given to a cell.
type outline struct {
	id identity
	// segment is its first piece of a warning, or nil.
	segment *warning.Segment
	// unreadable says that it does not parse, and unknown that it is of a kind whose content is not checked.
	unreadable, unknown bool
}

func outlineOf(m rrclog.Message) (o outline) {
	var err error
	switch m.Channel {
	case rrclog.PCCH:
		_, err = rrc.DecodePCCH(m.Data)
		return outline{unreadable: err != nil}
	case rrclog.BCCH:
		var b rrc.BCCH
		if b, err = rrc.DecodeBCCH(m.Data); b.SIB1 != nil {
			o.id = identity{b.SIB1.PLMNs[0].String(), int64(b.SIB1.CellID), b.SIB1.TAC}
		} else if segments := lte.SegmentsOf(b); segments != nil {
			o.segment = segments[0]
		}
	case rrclog.NRBCCH:
		var b nr.BCCH
		if b, err = nr.DecodeBCCH(m.Data); b.SIB1 != nil {
			first := b.SIB1.Networks[0]
			if o.id = (identity{plmn: first.PLMNs[0].String(), cellID: first.CellID}); first.TAC != nil {
				o.id.tac = *first.TAC
			}
		} else if segments := nrbroadcast.SegmentsOf(b); segments != nil {
			o.segment = segments[0]
		}
	default:
		return o
	}
	// In LTE and NR alike, these three bits open positioning SIBs or a later release's.
	o.unreadable, o.unknown = err != nil, len(m.Data) > 0 && m.Data[0]>>5 == 1
	return o
}
