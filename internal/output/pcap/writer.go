// Package pcap writes decoded blocks as a capture that Wireshark dissects with no set-up.
package pcap

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// fileHeader is pcap 2.4: little-endian, in microseconds, of Wireshark's exported PDUs (link type 252).
const fileHeader = "\xd4\xc3\xb2\xa1\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff\x00\x00\xfc\x00\x00\x00"

// dissector is an exported PDU's tags: 12 names the dissector in 16 bytes, and 0 ends the list.
const dissector = "\x00\x0c\x00\x10mac-lte-framed\x00\x00\x00\x00\x00\x00"

// The context that mac-lte-framed takes before a block.
const (
	radioFDD, radioTDD = 1, 2
	downlink           = 1
	typePRNTI          = 1
	typeSIRNTI         = 4

	tagPayload, tagRNTI, tagUEID, tagFrame = 1, 2, 3, 4

	pRNTI, siRNTI = 0xfffe, 0xffff // TS 36.321 7.1

	// The context has no field for a cell, so the UEID holds its PCI and, in thousands, its carrier.
	carrierStep = 1000
	maxCarriers = 65
)

type carrier struct {
	input  string
	number int
}

// A Writer is a sink that writes each block as one packet, at once.
type Writer struct {
	file     io.WriteCloser
	carriers []carrier
	tdd      map[uint16]bool // by UEID
	failed   bool
}

// NewWriter begins a capture. It closes file if that fails.
func NewWriter(file io.WriteCloser) (*Writer, error) {
	if _, err := io.WriteString(file, fileHeader); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &Writer{file: file, tdd: map[uint16]bool{}}, nil
}

// Write takes the next event. After a failure it writes no more, since half a packet would spoil the rest.
func (w *Writer) Write(e event.Event) error {
	switch e := e.(type) {
	case *event.Cell:
		if ueid := w.ueid(e.Head()); e.RAT != event.NR {
			w.tdd[ueid] = e.Duplex == "tdd"
		}
	case *event.Block:
		if w.failed {
			return nil
		}
		packet, err := w.packet(e)
		if err == nil {
			_, err = w.file.Write(append(recordHeader(e.Head(), len(packet)), packet...))
		}
		if w.failed = err != nil; w.failed {
			return fmt.Errorf("the capture ends at %.3f s: %w", e.T, err)
		}
	}
	return nil
}

// Close closes the file.
func (w *Writer) Close() error { return w.file.Close() }

// number numbers the carriers of all inputs, in the order met.
func (w *Writer) number(h *event.Header) int {
	c := carrier{h.Input, h.Carrier}
	if !slices.Contains(w.carriers, c) {
		w.carriers = append(w.carriers, c)
	}
	return slices.Index(w.carriers, c)
}

func (w *Writer) ueid(h *event.Header) uint16 {
	id := w.number(h) % maxCarriers * carrierStep
	if h.PCI != nil {
		id += *h.PCI
	}
	return uint16(id)
}

func (w *Writer) packet(b *event.Block) ([]byte, error) {
	block, err := hex.DecodeString(b.Hex)
	if err != nil {
		return nil, err
	}
	if b.RAT == event.NR {
		return nrPacket(b, block, w.number(b.Head())), nil
	}
	ueid := w.ueid(b.Head())
	radio, rntiType, rnti := byte(radioFDD), byte(typeSIRNTI), uint16(siRNTI)
	if w.tdd[ueid] {
		radio = radioTDD
	}
	if b.Channel == "paging" {
		// The records name subscribers, so the message is made anew from its flags.
		rntiType, rnti = typePRNTI, pRNTI
		block = rrcenc.Paging(rrc.Paging{ETWS: b.ETWS, CMAS: b.CMAS, SIChange: b.SIChange})
	}
	packet := append([]byte(dissector), radio, downlink, rntiType)
	packet = binary.BigEndian.AppendUint16(append(packet, tagRNTI), rnti)
	packet = binary.BigEndian.AppendUint16(append(packet, tagUEID), ueid)
	if b.SFN >= 0 {
		packet = binary.BigEndian.AppendUint16(append(packet, tagFrame), uint16(b.SFN<<4|b.Subframe))
	}
	return append(append(packet, tagPayload), block...), nil
}

func recordHeader(h *event.Header, size int) (header []byte) {
	at := h.Time
	if at.IsZero() {
		at = time.Unix(0, int64(max(h.T, 0)*float64(time.Second)))
	}
	at = at.Round(time.Microsecond)
	for _, field := range []int64{at.Unix(), int64(at.Nanosecond() / 1000), int64(size), int64(size)} {
		header = binary.LittleEndian.AppendUint32(header, uint32(field))
	}
	return header
}
