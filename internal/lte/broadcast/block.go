package broadcast

import (
	"encoding/hex"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// BCCHBlock returns the event for a block of system information.
func BCCHBlock(at warning.Moment, block []byte) *event.Block {
	e := blockAt(at, "si")
	if e.Hex = hex.EncodeToString(block); isSIB1(block) {
		e.Channel = "sib1"
	}
	return e
}

// isSIB1 reports whether the choices that open a BCCH-DL-SCH message select SIB1.
func isSIB1(block []byte) bool { return len(block) > 0 && block[0]>>6 == 1 }

// PCCHBlock returns the event for a paging block. It takes only the flags, since the octets name subscribers.
func PCCHBlock(at warning.Moment, flags rrc.Paging) *event.Block {
	e := blockAt(at, "paging")
	e.ETWS, e.CMAS, e.SIChange = flags.ETWS, flags.CMAS, flags.SIChange
	return e
}

func blockAt(at warning.Moment, channel string) *event.Block {
	return &event.Block{Header: event.Header{T: at.T}, Channel: channel, SFN: at.SFN, Subframe: at.Subframe}
}
