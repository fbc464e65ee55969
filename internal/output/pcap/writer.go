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
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// fileHeader is pcap 2.4: little-endian, in microseconds, of Wireshark's exported PDUs (link type 252).
const fileHeader = "\xd4\xc3\xb2\xa1\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff\x00\x00\xfc\x00\x00\x00"

// These are the tags of an exported PDU: 12 names the dissector in 16 bytes, and 0 ends the list.
const (
	lteDissector = "\x00\x0c\x00\x10mac-lte-framed\x00\x00\x00\x00\x00\x00"
	nrDissector  = "\x00\x0c\x00\x10mac-nr-framed\x00\x00\x00\x00\x00\x00\x00"
	// textDissector shows a line of text.
	textDissector = "\x00\x0c\x00\x10data-text-lines\x00\x00\x00\x00\x00"
)

// The context that mac-lte-framed and mac-nr-framed take before a block.
const (
	radioFDD, radioTDD = 1, 2
	downlink           = 1
	typePRNTI          = 1
	typeSIRNTI         = 4

	tagPayload, tagRNTI, tagUEID, tagFrame, tagFrameAndSlot = 1, 2, 3, 4, 7

	pRNTI, siRNTI = 0xfffe, 0xffff // TS 36.321 7.1, TS 38.321 7.1

	// The context has no field for a cell, so the UEID holds its PCI and, in
	// thousands, its carrier. NR's PCIs pass 999, so its carriers count in two thousands.
	carrierStep, nrCarrierStep = 1000, 2000
	maxUEID                    = 65000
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

func (w *Writer) ueid(h *event.Header) uint16 {
	c := carrier{h.Input, h.Carrier}
	if !slices.Contains(w.carriers, c) {
		w.carriers = append(w.carriers, c)
	}
	step := carrierStep
	if h.RAT == event.NR {
		step = nrCarrierStep
	}
	id := slices.Index(w.carriers, c) % (maxUEID / step) * step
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
	ueid := w.ueid(b.Head())
	if b.RAT == event.NR {
		return nrPacket(b, block, ueid), nil
	}
	radio, rntiType, rnti := byte(radioFDD), byte(typeSIRNTI), uint16(siRNTI)
	if w.tdd[ueid] {
		radio = radioTDD
	}
	if b.Channel == "paging" {
		// The records name subscribers, so the message is made anew from its flags.
		rntiType, rnti = typePRNTI, pRNTI
		block = rrc.Paging{ETWS: b.ETWS, CMAS: b.CMAS, SIChange: b.SIChange}.Encode()
	}
	packet := append([]byte(lteDissector), radio, downlink, rntiType)
	packet = binary.BigEndian.AppendUint16(append(packet, tagRNTI), rnti)
	packet = binary.BigEndian.AppendUint16(append(packet, tagUEID), ueid)
	if b.SFN >= 0 {
		packet = binary.BigEndian.AppendUint16(append(packet, tagFrame), uint16(b.SFN<<4|b.Subframe))
	}
	return append(append(packet, tagPayload), block...), nil
}

// nrPacket gives a short message as text: it is part of a DCI, which Wireshark does not dissect.
// No event tells an NR cell's duplex mode, and no broadcast's dissection depends on it.
func nrPacket(b *event.Block, block []byte, ueid uint16) []byte {
	if b.Channel == "paging" {
		return fmt.Appendf([]byte(textDissector), "NR short message, UEId %d: systemInfoModification=%t etwsAndCmasIndication=%t\n", ueid, b.SIChange, b.ETWS || b.CMAS)
	}
	packet := append([]byte(nrDissector), radioFDD, downlink, typeSIRNTI)
	packet = binary.BigEndian.AppendUint16(append(packet, tagRNTI), siRNTI)
	packet = binary.BigEndian.AppendUint16(append(packet, tagUEID), ueid)
	if b.SFN >= 0 && b.Slot != nil {
		packet = binary.BigEndian.AppendUint16(append(packet, tagFrameAndSlot), uint16(b.SFN))
		packet = binary.BigEndian.AppendUint16(packet, uint16(*b.Slot))
	}
	return append(append(packet, tagPayload), block...)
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
