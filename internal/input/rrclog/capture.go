package rrclog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// Link types, as tcpdump.org numbers them.
const (
	linkNull     = 0
	linkEthernet = 1
	linkRaw      = 101
	linkLoop     = 108
	linkSLL      = 113
	linkIPv4     = 228
	linkIPv6     = 229
	linkUpperPDU = 252
	linkSLL2     = 276
)

// linkHeaders gives the bytes that precede the IP header.
var linkHeaders = map[int]int{linkNull: 4, linkEthernet: 14, linkRaw: 0, linkLoop: 4, linkSLL: 16, linkIPv4: 0, linkIPv6: 0, linkSLL2: 20}

const (
	gsmtapPort  = 4729
	maxChannels = 256
)

var errPacketCut = errors.New("it was not captured whole")

// capture picks the broadcast messages out of packets, and passes over all others.
type capture struct {
	packets  packetReader
	number   int
	found    bool
	start    time.Time
	t        float64
	channels []channel
}

// A channel is what a capture tells of the carrier of a message.
type channel struct {
	modem  byte // SCAT numbers a phone's radios in the last octet of the IP address
	number uint32
}

func (c *capture) next() (Message, error) {
	for {
		p, err := c.packets.next()
		if errors.Is(err, io.EOF) && !c.found {
			return Message{}, fmt.Errorf("none of its %d packets is an LTE BCCH-DL-SCH or PCCH message in GSMTAP or MAC-LTE framing", c.number)
		} else if err != nil {
			return Message{}, err
		}
		c.number++
		m := Message{Place: Place{"packet", c.number}, PCI: -1, SFN: -1}
		c.stamp(&m, p.time)
		ch, err := m.unwrap(p)
		if err == nil && m.Data == nil {
			continue
		}
		if c.found = true; err == nil {
			m.Carrier, err = c.carrier(ch)
		}
		if err != nil {
			return Message{}, &SkipError{m.Place, err}
		}
		return m, nil
	}
}

// stamp counts time from the first packet. A time before LTE is no date, but itself a count from the start.
func (c *capture) stamp(m *Message, at time.Time) {
	switch year := at.UTC().Year(); {
	case year < 1970 || year > 2200:
	case year < 1980:
		c.t = float64(at.UnixMicro()) / 1e6
	case year > 2000: // a modem says 1980 until it has the network's time
		if c.start.IsZero() {
			c.start = at
		}
		c.t, m.Time = max(0, at.Sub(c.start).Seconds()), at.UTC()
	}
	m.T = c.t
}

func (c *capture) carrier(ch channel) (int, error) {
	if !slices.Contains(c.channels, ch) {
		if len(c.channels) == maxChannels {
			return 0, fmt.Errorf("the capture has more than %d channels", maxChannels)
		}
		c.channels = append(c.channels, ch)
	}
	return slices.Index(c.channels, ch), nil
}

// unwrap leaves m.Data nil if the packet is of another kind.
func (m *Message) unwrap(p packet) (channel, error) {
	if p.link == linkUpperPDU {
		return m.unwrapUpperPDU(p.data), nil
	}
	header, known := linkHeaders[p.link]
	if p.link == linkEthernet && len(p.data) > header && bytes.HasPrefix(p.data[12:], []byte{0x81, 0}) { // a VLAN tag
		header += 4
	}
	if !known || len(p.data) <= header {
		return channel{}, nil
	}
	udp, modem := udpOf(p.data[header:])
	if len(udp) < 8 || be16(udp) != gsmtapPort && be16(udp[2:]) != gsmtapPort {
		return channel{}, nil
	}
	length := max(be16(udp[4:]), 8)
	number := m.unwrapGSMTAP(udp[8:min(length, len(udp))])
	if m.Data != nil && length > len(udp) {
		return channel{}, errPacketCut
	}
	return channel{modem, number}, nil
}

// udpOf returns the UDP datagram in an IP packet, if there is one, and the last octet of its destination.
func udpOf(ip []byte) (udp []byte, host byte) {
	const protocolUDP, v4Header, v6Header = 17, 20, 40
	switch {
	case ip[0]>>4 == 4 && len(ip) >= v4Header && ip[9] == protocolUDP && be16(ip[6:])&0x1FFF == 0:
		return ip[min(4*int(ip[0]&0xF), len(ip)):], ip[v4Header-1]
	case ip[0]>>4 == 6 && len(ip) >= v6Header && ip[6] == protocolUDP:
		return ip[v6Header:], ip[v6Header-1]
	}
	return nil, 0
}

func be16(b []byte) int { return int(binary.BigEndian.Uint16(b)) }
