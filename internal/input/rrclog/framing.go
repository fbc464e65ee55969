package rrclog

import (
	"bytes"
	"encoding/binary"
	"strings"
)

// What a log may hold besides the messages that are read. Each completes "Passed over:".
const (
	otherTraffic  = "packets of other protocols"
	otherChannels = "messages of other channels or radio technologies"
	narrowband    = "NB-IoT messages"
	failedCRC     = "blocks that failed their CRC"
	loggerLines   = "other lines of a program's log"
	packetParts   = "parts of packets that Wireshark has unpacked"
)

// A source is what a packet tells of the carrier of a message.
type source struct {
	modem  byte // SCAT numbers a phone's radios in the last octet of the IP address
	number uint32
	// reduced marks LTE-M, whose SIB1 and schedule are its own.
	reduced bool
}

// A frame is a packet's message, as it is being unwrapped.
type frame struct {
	Message
	source source
	cut    bool
}

func (f *frame) take(ch Channel, data []byte) { f.Channel, f.Data, f.Passed = ch, data, "" }

func (f *frame) unwrapGSMTAP(b []byte) {
	const header, typeLTERRC, typeLTEMACFramed = 16, 13, 15
	const bcch, pcch, bcchBR, firstNB = 5, 6, 9, 14
	if len(b) >= 8 && b[0] == 3 {
		f.unwrapGSMTAPv3(b)
		return
	}
	if len(b) < header || b[0] != 2 {
		return
	}
	payload := b[min(max(4*int(b[1]), header), len(b)):]
	f.Modem, f.Passed, f.source.number = true, otherChannels, uint32(be16(b[4:])&0x3FFF)
	switch subtype := b[12]; {
	case b[2] == typeLTEMACFramed:
		f.unwrapMAC(payload, &macLTE)
	case b[2] != typeLTERRC:
	case subtype == bcch || subtype == bcchBR:
		f.take(BCCH, payload)
		f.source.reduced = subtype == bcchBR
	case subtype == pcch:
		f.take(PCCH, payload)
	case subtype >= firstNB:
		f.Passed = narrowband
	}
}

// unwrapGSMTAPv3 reads the draft of version 3 as SCAT writes it: tagged values, then the payload with no padding.
func (f *frame) unwrapGSMTAPv3(b []byte) {
	const tagChannel, tagPCI, tagEnd = 2, 5, 0xFFFE
	// Each is a type and a subtype.
	const bcch, bcchBR, pcch, firstNB, lastNB = 0x0403_0003, 0x0403_0004, 0x0403_0007, 0x0403_0201, 0x0403_02FF
	const nrBCCH, nrSIB1, nrSIB6, nrSIB8 = 0x0503_0002, 0x0503_0207, 0x0503_020C, 0x0503_020E
	at, end := 8, min(4*be16(b[2:]), len(b))
	for at+4 <= end && be16(b[at:]) != tagEnd {
		value := b[at+4 : min(at+4+be16(b[at+2:]), len(b))]
		if tag := be16(b[at:]); tag == tagChannel && len(value) == 4 {
			f.source.number = binary.BigEndian.Uint32(value)
		} else if tag == tagPCI && len(value) == 2 {
			f.PCI = be16(value)
		}
		at += 4 + len(value)
	}
	if at+2 <= end && be16(b[at:]) == tagEnd {
		at += 2
	}
	f.Modem, f.Passed = true, otherChannels
	switch kind := binary.BigEndian.Uint32(b[4:]); {
	case kind == bcch || kind == bcchBR:
		f.take(BCCH, b[at:])
		f.source.reduced = kind == bcchBR
	case kind == pcch:
		f.take(PCCH, b[at:])
	case kind >= firstNB && kind <= lastNB:
		f.Passed = narrowband
	case kind == nrBCCH:
		f.take(NRBCCH, b[at:])
	case kind == nrSIB1 || kind >= nrSIB6 && kind <= nrSIB8:
		f.take(NRBCCH, nrMessageOf(int(kind-nrSIB1)+1, b[at:]))
	}
}

// unwrapUpperPDU reads Wireshark's exported PDUs: tags, of which one names the payload's dissector.
func (f *frame) unwrapUpperPDU(b []byte) {
	const tagEnd, tagDissector, tagHeuristic, tagSourcePort, tagDestinationPort, tagProtocolColumn = 0, 12, 13, 25, 26, 33
	// What --pcap writes has no other tags, and names the cell where Wireshark has room for it.
	name, ours, pci, carrier := "", true, -1, uint32(0)
	for tag := -1; tag != tagEnd; {
		if len(b) < 4 {
			return
		}
		value := b[4:min(4+be16(b[2:]), len(b))]
		switch tag, b = be16(b), b[4+len(value):]; {
		case tag == tagDissector || tag == tagHeuristic:
			name = strings.NewReplacer("_", ".", "-", ".", "\x00", "").Replace(string(value))
		case tag == tagSourcePort && len(value) == 4:
			pci = be16(value[2:])
		case tag == tagDestinationPort && len(value) == 4:
			carrier = binary.BigEndian.Uint32(value)
		case tag != tagEnd && tag != tagProtocolColumn:
			ours = false
		}
	}
	switch name {
	case "mac.lte.framed":
		if ueid, plain := f.unwrapMAC(b, &macLTE); ours && plain && ueid >= 0 {
			const carrierStep = 1000
			f.PCI, f.source.number = ueid%carrierStep, uint32(ueid/carrierStep)
		}
	case "mac.nr.framed":
		f.unwrapMAC(b, &macNR)
	case "udp":
		f.unwrapUDP(b)
	case "mac.lte.udp", "mac.nr.udp":
		f.unwrapSignedMAC(b)
	case "gsmtap":
		f.unwrapGSMTAP(b)
	case "ip", "ipv6":
		f.unwrapIP(b)
	default:
		if f.unwrapRRC(name, b); ours && f.Channel.IsNR() {
			f.PCI, f.source.number = pci, carrier
		}
	}
}

// unwrapRRC takes a message by the name of its dissector.
func (f *frame) unwrapRRC(name string, b []byte) {
	switch f.Modem = true; {
	case name == "lte.rrc.bcch.dl.sch" || name == "lte.rrc.bcch.dl.sch.br":
		f.take(BCCH, b)
		f.source.reduced = strings.HasSuffix(name, ".br")
	case name == "lte.rrc.pcch":
		f.take(PCCH, b)
	case name == "nr.rrc.bcch.dl.sch":
		f.take(NRBCCH, b)
	case name == "data.text.lines" && bytes.HasPrefix(b, []byte("NR short message:")):
		f.take(NRShortMessage, []byte{shortMessageOf(b)})
	case strings.HasSuffix(name, ".nb"):
		f.Passed = narrowband
	case strings.Contains(name, "rrc"):
		f.Passed = otherChannels
	}
}
