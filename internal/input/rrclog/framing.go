package rrclog

import (
	"bytes"
	"encoding/binary"
)

// unwrapGSMTAP takes LTE RRC from GSMTAP, and returns its channel number. The
// frame number is left unknown: a modem logs only some of what it receives.
func (m *Message) unwrapGSMTAP(b []byte) (arfcn uint32) {
	const header, typeLTERRC, bcch, pcch = 16, 13, 5, 6
	if len(b) >= 8 && b[0] == 3 {
		return m.unwrapGSMTAPv3(b)
	}
	if len(b) < header || b[0] != 2 || b[2] != typeLTERRC || b[12] != bcch && b[12] != pcch {
		return 0
	}
	m.Paging, m.Data = b[12] == pcch, b[min(max(4*int(b[1]), header), len(b)):]
	return uint32(be16(b[4:]) & 0x3FFF)
}

// unwrapGSMTAPv3 reads the draft of version 3 as SCAT writes it: tagged values, then the payload with no padding.
func (m *Message) unwrapGSMTAPv3(b []byte) (arfcn uint32) {
	const typeLTERRC, bcch, pcch = 0x0403, 3, 7
	const tagChannel, tagPCI, tagEnd = 2, 5, 0xFFFE
	subtype := be16(b[6:])
	if be16(b[4:]) != typeLTERRC || subtype != bcch && subtype != pcch {
		return 0
	}
	at, end := 8, min(4*be16(b[2:]), len(b))
	for at+4 <= end && be16(b[at:]) != tagEnd {
		value := b[at+4 : min(at+4+be16(b[at+2:]), len(b))]
		if tag := be16(b[at:]); tag == tagChannel && len(value) == 4 {
			arfcn = binary.BigEndian.Uint32(value)
		} else if tag == tagPCI && len(value) == 2 && be16(value) <= maxPCI {
			m.PCI = be16(value)
		}
		at += 4 + len(value)
	}
	if at+2 <= end && be16(b[at:]) == tagEnd {
		at += 2
	}
	m.Paging, m.Data = subtype == pcch, b[at:]
	return arfcn
}

// unwrapUpperPDU reads Wireshark's exported PDUs, of the kind that --pcap writes.
func (m *Message) unwrapUpperPDU(b []byte) channel {
	const tagEnd, tagDissector = 0, 12
	framed := false
	for len(b) >= 4 {
		tag, value := be16(b), b[4:min(4+be16(b[2:]), len(b))]
		b = b[4+len(value):]
		if tag == tagEnd && framed {
			return m.unwrapMAC(b)
		}
		framed = framed || tag == tagDissector && string(bytes.TrimRight(value, "\x00")) == "mac-lte-framed"
	}
	return channel{}
}

// unwrapMAC reads Wireshark's MAC-LTE framing, with the cell in the UE identifier.
func (m *Message) unwrapMAC(b []byte) (ch channel) {
	const downlink, pRNTI, siRNTI = 1, 1, 4
	const tagPayload, tagRNTI, tagUEID, tagFrame = 1, 2, 3, 4
	const carrierStep = 1000
	if len(b) < 3 || b[1] != downlink || b[2] != pRNTI && b[2] != siRNTI {
		return ch
	}
	m.Paging = b[2] == pRNTI
	for b = b[3:]; len(b) >= 3 && b[0] >= tagRNTI && b[0] <= tagFrame; b = b[3:] {
		if v := be16(b[1:]); b[0] == tagUEID && v%carrierStep <= maxPCI {
			m.PCI, ch.number = v%carrierStep, uint32(v/carrierStep)
		} else if b[0] == tagFrame && v>>4 < 1024 && v&0xF < 10 {
			m.SFN, m.Subframe = v>>4, v&0xF
		}
	}
	if len(b) > 0 && b[0] == tagPayload {
		m.Data = b[1:]
	}
	return ch
}
