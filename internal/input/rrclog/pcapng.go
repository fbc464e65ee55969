package rrclog

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"time"
)

const (
	sectionBlock        = 0x0A0D0D0A
	interfaceBlock      = 1
	simplePacketBlock   = 3
	enhancedPacketBlock = 6

	byteOrderMagic   = 0x1A2B3C4D
	optionResolution = 9
	optionOffset     = 14
	maxInterfaces    = 1024
)

var errDamaged = errors.New("the capture is damaged: a block's fields do not fit together")

func isPcapng(magic []byte) bool { return orderOf(magic, sectionBlock) != nil }

// pcapng reads the block format, in which each section has its own byte order and interfaces.
type pcapng struct {
	in         io.Reader
	order      binary.ByteOrder
	interfaces []captureInterface
}

type captureInterface struct {
	link           int
	ticksPerSecond uint64
	offsetS        int64
}

func (p *pcapng) next() (packet, error) {
	for {
		kind, body, err := p.readBlock()
		switch {
		case err != nil:
			return packet{}, err
		case kind == interfaceBlock:
			if len(body) < 8 || len(p.interfaces) == maxInterfaces {
				return packet{}, errDamaged
			}
			p.interfaces = append(p.interfaces, p.readInterface(body))
		case kind == enhancedPacketBlock:
			return p.readPacket(body)
		case kind == simplePacketBlock:
			if len(body) < 4 || len(p.interfaces) == 0 {
				return packet{}, errDamaged
			}
			return packet{link: p.interfaces[0].link, data: body[4:][:min(p.order.Uint32(body), uint32(len(body)-4))]}, nil
		}
	}
}

// readBlock returns a block less its type and the length at each end.
func (p *pcapng) readBlock() (kind uint32, body []byte, err error) {
	const frame = 12
	start, err := readStart(p.in, frame)
	if err != nil {
		return 0, nil, err
	}
	if isPcapng(start) {
		p.order, p.interfaces = orderOf(start[8:], byteOrderMagic), nil
	}
	if p.order == nil || p.order.Uint32(start[4:]) < frame {
		return 0, nil, errDamaged
	}
	rest, err := readRest(p.in, p.order.Uint32(start[4:])-frame)
	return p.order.Uint32(start), append(start[8:], rest...)[:len(rest)], err
}

func (p *pcapng) readInterface(body []byte) captureInterface {
	c := captureInterface{link: int(p.order.Uint16(body)), ticksPerSecond: 1e6}
	for options := body[8:]; len(options) >= 4; {
		code, length := p.order.Uint16(options), int(p.order.Uint16(options[2:]))
		value := options[4:min(4+length, len(options))]
		if code == optionResolution && len(value) == 1 {
			c.ticksPerSecond = ticksPerSecond(value[0])
		} else if code == optionOffset && len(value) == 8 {
			c.offsetS = int64(p.order.Uint64(value))
		}
		options = options[min(4+(length+3)&^3, len(options)):]
	}
	return c
}

// ticksPerSecond reads if_tsresol: a power of 10 or, with the top bit set, of 2.
func ticksPerSecond(resolution byte) uint64 {
	if resolution >= 0x80 {
		return 1 << min(resolution-0x80, 63)
	}
	ticks := uint64(1)
	for range min(resolution, 19) {
		ticks *= 10
	}
	return ticks
}

func (p *pcapng) readPacket(body []byte) (packet, error) {
	const header = 20
	if len(body) < header || p.order.Uint32(body) >= uint32(len(p.interfaces)) || p.order.Uint32(body[12:]) > uint32(len(body)-header) {
		return packet{}, errDamaged
	}
	c := p.interfaces[p.order.Uint32(body)]
	ticks := uint64(p.order.Uint32(body[4:]))<<32 | uint64(p.order.Uint32(body[8:]))
	high, low := bits.Mul64(ticks%c.ticksPerSecond, 1e9)
	nanoseconds, _ := bits.Div64(high, low, c.ticksPerSecond)
	at := time.Unix(int64(ticks/c.ticksPerSecond)+c.offsetS, int64(nanoseconds))
	return packet{c.link, at, body[header:][:p.order.Uint32(body[12:])]}, nil
}
