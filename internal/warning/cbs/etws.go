package cbs

import "github.com/lte-warnmon/lte-warnmon/event"

// PrimaryETWS reads SIB10's warningType (TS 23.041 9.3.24).
func PrimaryETWS(warningType int) *event.ETWS {
	return &event.ETWS{Type: etwsType(warningType >> 9), UserAlert: warningType&0x100 != 0, Popup: warningType&0x80 != 0}
}

// SecondaryETWS reads the same from an identifier and the top of its message
// code (TS 23.041 9.4.1.2.1). It returns nil if the identifier is not for ETWS.
func SecondaryETWS(id int, s Serial) *event.ETWS {
	if id < firstETWS || id > lastETWS {
		return nil
	}
	return &event.ETWS{Type: etwsType(id - firstETWS), UserAlert: s&0x2000 != 0, Popup: s&0x1000 != 0}
}

func etwsType(n int) string {
	if n >= len(etwsTypes) {
		return "reserved"
	}
	return etwsTypes[n]
}
