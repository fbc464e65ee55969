package rrclog

import "bytes"

// The tags of Wireshark's MAC framing. Those after tagFrame are LTE's.
const (
	tagPayload, tagRNTI, tagUEID, tagFrame    = 1, 2, 3, 4
	tagCRC, tagCarrier, tagPHY, tagNarrowband = 7, 10, 11, 15
)

// A macFraming is Wireshark's way to give a transport block its context, which srsRAN and OAI write.
type macFraming struct {
	signature string // opens it in a UDP datagram
	sizes     map[byte]int
}

var (
	macLTE = macFraming{"mac-lte", map[byte]int{2: 2, 3: 2, 4: 2, 5: 1, 6: 1, 7: 1, 8: 0, 9: 2, 10: 1, 11: 1, 12: 0, 13: 0, 14: 1, 15: 1, 16: 1}}
	macNR  = macFraming{"mac-nr", map[byte]int{2: 2, 3: 2, 4: 2, 5: 1, 6: 1, 7: 4}}
)

// unwrapSignedMAC reads a datagram that opens with a framing's signature, if it does.
func (f *frame) unwrapSignedMAC(b []byte) bool {
	for _, framing := range [...]*macFraming{&macLTE, &macNR} {
		if rest, ok := bytes.CutPrefix(b, []byte(framing.signature)); ok {
			f.unwrapMAC(rest, framing)
			return true
		}
	}
	return false
}

// hasMACContext reports whether octets open as srsRAN's MAC packets do: a radio type, a direction, an RNTI type and three tags.
func hasMACContext(b []byte) bool {
	return len(b) > 12 && b[0] <= 2 && b[1] <= 1 && b[3] == tagRNTI && b[6] == tagUEID && b[9] == tagFrame
}

// unwrapMAC returns the UE identifier or -1, and whether the context held no more than --pcap writes.
func (f *frame) unwrapMAC(b []byte, framing *macFraming) (ueid int, plain bool) {
	const fdd, tdd, downlink, pRNTI, siRNTI = 1, 2, 1, 1, 4
	if len(b) < 3 || b[0] != fdd && b[0] != tdd || b[1] > downlink {
		return -1, false
	}
	isLTE, direction, rntiType, passed := framing == &macLTE, b[1], b[2], ""
	ueid, plain = -1, true
	for b = b[3:]; len(b) > 0 && b[0] != tagPayload; {
		tag := b[0]
		size, known := framing.sizes[tag]
		if tag == tagPHY && len(b) > 1 {
			size += int(b[1])
		}
		if !known || len(b) <= size {
			return -1, false
		}
		value := b[1 : 1+size]
		switch b, plain = b[1+size:], plain && tag <= tagFrame; {
		case tag == tagUEID:
			ueid = be16(value)
		case tag == tagFrame && be16(value)>>4 < 1024 && value[1]&0xF < 10:
			f.SFN, f.Subframe = be16(value)>>4, int(value[1]&0xF)
		case !isLTE:
		case tag == tagCarrier:
			f.source.number = uint32(value[0])
		case tag == tagCRC && value[0] != 1:
			passed = failedCRC
		case tag == tagNarrowband && value[0] != 0:
			passed = narrowband
		}
	}
	switch {
	case len(b) == 0:
	case direction != downlink || rntiType != siRNTI && (rntiType != pRNTI || !isLTE): // NR's PCCH has no flags
		f.Passed = otherChannels
	case passed != "":
		f.Passed = passed
	case !isLTE:
		f.take(NRBCCH, b[1:])
	case rntiType == pRNTI:
		f.take(PCCH, b[1:])
	default:
		f.take(BCCH, b[1:])
	}
	return ueid, plain
}
