package rrclog

import (
	"bytes"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// nrMessageOf wraps a SIB that a modem has logged bare in a BCCH-DL-SCH message (TS 38.331 6.2.1).
func nrMessageOf(number int, sib []byte) []byte {
	var w uper.Writer
	if w.Bool(false, number == 1); number > 1 {
		w.Bits(9, 0) // a SystemInformation of one SIB, from the root of the choice
		w.Int(2, 9, number)
	}
	for _, octet := range sib {
		w.Bits(8, int(octet))
	}
	return w.Bytes()
}

// shortMessageOf reads the sentence that --pcap writes for a short message.
func shortMessageOf(text []byte) byte {
	var m nr.ShortMessage
	if bytes.Contains(text, []byte("systemInfoModification=true")) {
		m |= nr.SIChange
	}
	if bytes.Contains(text, []byte("etwsAndCmasIndication=true")) {
		m |= nr.Warning
	}
	return byte(m)
}
