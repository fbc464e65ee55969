package rrclog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
)

// maxRecordBytes bounds one packet or block of a capture file.
const maxRecordBytes = 1 << 20

var errCut = errors.New("the capture is cut short")

// A packet is a frame of a capture.
type packet struct {
	link int
	time time.Time // zero where unknown
	data []byte
}

// A packetReader returns the next packet, and io.EOF at the end.
type packetReader interface {
	next() (packet, error)
}

// pcap reads the classic format.
type pcap struct {
	in    io.Reader
	order binary.ByteOrder
	tick  time.Duration
	link  int
}

const pcapMicro, pcapNano = 0xA1B2C3D4, 0xA1B23C4D

// orderOf returns the byte order in which b starts with one of the magic numbers, or nil.
func orderOf(b []byte, magics ...uint32) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, magic := range magics {
			if len(b) >= 4 && order.Uint32(b) == magic {
				return order
			}
		}
	}
	return nil
}

func pcapOrder(magic []byte) binary.ByteOrder { return orderOf(magic, pcapMicro, pcapNano) }

func openPcap(in io.Reader) (*pcap, error) {
	header, err := readRest(in, 24)
	if err != nil {
		return nil, err
	}
	p := &pcap{in: in, order: pcapOrder(header), tick: time.Microsecond}
	if p.order.Uint32(header) == pcapNano {
		p.tick = time.Nanosecond
	}
	p.link = int(p.order.Uint32(header[20:]) & 0xFFFF)
	return p, nil
}

func (p *pcap) next() (packet, error) {
	header, err := readStart(p.in, 16)
	if err != nil {
		return packet{}, err
	}
	at := time.Unix(int64(p.order.Uint32(header)), int64(p.order.Uint32(header[4:]))*int64(p.tick))
	data, err := readRest(p.in, p.order.Uint32(header[8:]))
	return packet{p.link, at, data}, err
}

// readStart reads the first n bytes of a record, before which the file may end.
func readStart(in io.Reader, n uint32) ([]byte, error) {
	if n > maxRecordBytes {
		return nil, fmt.Errorf("the capture is damaged: a record claims %d bytes, and the limit is %d", n, maxRecordBytes)
	}
	b := make([]byte, n)
	_, err := io.ReadFull(in, b)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCut
	}
	return b, err
}

// readRest reads n bytes that must be there.
func readRest(in io.Reader, n uint32) ([]byte, error) {
	b, err := readStart(in, n)
	if errors.Is(err, io.EOF) {
		err = errCut
	}
	return b, err
}
