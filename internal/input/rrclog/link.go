package rrclog

import (
	"bytes"
	"encoding/binary"
)

// Link types, as tcpdump.org numbers them. The three from 147 are private ones, as srsRAN uses them.
const (
	linkNull     = 0
	linkEthernet = 1
	linkRaw      = 101
	linkLoop     = 108
	linkSLL      = 113
	linkMACLTE   = 147
	linkUDP      = 149
	linkMACNR    = 157
	linkIPv4     = 228
	linkIPv6     = 229
	linkUpperPDU = 252
	linkSLL2     = 276
)

// linkHeaders gives the bytes that precede the IP header.
var linkHeaders = map[int]int{linkNull: 4, linkEthernet: 14, linkRaw: 0, linkLoop: 4, linkSLL: 16, linkIPv4: 0, linkIPv6: 0, linkSLL2: 20}

const gsmtapPort = 4729

// unwrap finds the message in a packet, or says in Passed what it holds.
func unwrap(link int, b []byte) *frame {
	f := &frame{Message: Message{PCI: -1, SFN: -1, Passed: otherTraffic}}
	switch header, carriesIP := linkHeaders[link]; {
	case link == linkUpperPDU:
		f.unwrapUpperPDU(b)
	case link == linkUDP:
		f.unwrapUDP(b)
	case link == linkMACLTE:
		f.unwrapMAC(b, &macLTE)
	case link == linkMACNR:
		f.unwrapMAC(b, &macNR)
	case carriesIP && len(b) > header:
		if link == linkEthernet && bytes.HasPrefix(b[12:], []byte{0x81, 0}) { // a VLAN tag
			header = min(header+4, len(b))
		}
		f.unwrapIP(b[header:])
	}
	if f.PCI > f.Channel.maxPCI() {
		f.PCI = -1
	}
	return f
}

// isIPPacket reports whether octets of an unknown link type hold an IP header whose length is that of the rest.
func isIPPacket(b []byte) bool {
	const v4Opening, v6Header, shortestEthernet = 0x45, 40, 60
	for _, header := range linkHeaders {
		ip := b[min(header, len(b)):]
		isV4 := len(ip) >= 4 && ip[0] == v4Opening && be16(ip[2:]) == len(ip)
		isV6 := len(ip) > v6Header && ip[0]>>4 == 6 && be16(ip[4:]) == len(ip)-v6Header
		if isV4 || isV6 {
			return true
		}
	}
	return len(b) == shortestEthernet && bytes.HasPrefix(b[12:], []byte{0x08, 0, v4Opening}) // it may be padded
}

func (f *frame) unwrapIP(ip []byte) {
	const protocolUDP, v4Header, v6Header = 17, 20, 40
	switch {
	case len(ip) >= v4Header && ip[0]>>4 == 4 && ip[9] == protocolUDP && be16(ip[6:])&0x1FFF == 0:
		f.source.modem = ip[v4Header-1]
		f.unwrapUDP(ip[min(4*int(ip[0]&0xF), len(ip)):])
	case len(ip) >= v6Header && ip[0]>>4 == 6 && ip[6] == protocolUDP:
		f.source.modem = ip[v6Header-1]
		f.unwrapUDP(ip[v6Header:])
	}
}

func (f *frame) unwrapUDP(udp []byte) {
	const header = 8
	if len(udp) < header {
		return
	}
	length := max(be16(udp[4:]), header)
	payload := udp[header:min(length, len(udp))]
	if f.cut = length > len(udp); !f.unwrapSignedMAC(payload) && (be16(udp) == gsmtapPort || be16(udp[2:]) == gsmtapPort) {
		f.unwrapGSMTAP(payload)
	}
}

func be16(b []byte) int { return int(binary.BigEndian.Uint16(b)) }
