package pcap

import (
	"encoding/binary"
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// The tags of an exported PDU.
const tagEnd, tagDissector, tagSourcePort, tagDestinationPort, tagProtocolColumn = 0, 12, 25, 26, 33

// nrPacket hands a block straight to the RRC dissector, since Wireshark 4.0
// reaches its NR MAC dissector only after set-up. The source port holds the PCI
// and the destination port the carrier. A short message is part of a DCI, which
// Wireshark does not dissect, so it is given as text.
func nrPacket(b *event.Block, block []byte, carrier int) (packet []byte) {
	tag := func(number uint16, value []byte) {
		padded := (len(value) + 3) &^ 3
		packet = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(packet, number), uint16(padded))
		packet = append(append(packet, value...), make([]byte, padded-len(value))...)
	}
	name := "nr-rrc.bcch.dl.sch"
	if b.Channel == "paging" {
		name = "data-text-lines"
		block = fmt.Appendf(nil, "NR short message: systemInfoModification=%t etwsAndCmasIndication=%t\n", b.SIChange, b.ETWS || b.CMAS)
	}
	tag(tagDissector, []byte(name))
	if b.Channel == "paging" {
		tag(tagProtocolColumn, []byte("NR short message"))
	}
	if b.PCI != nil {
		tag(tagSourcePort, binary.BigEndian.AppendUint32(nil, uint32(*b.PCI)))
	}
	tag(tagDestinationPort, binary.BigEndian.AppendUint32(nil, uint32(carrier)))
	tag(tagEnd, nil)
	return append(packet, block...)
}
