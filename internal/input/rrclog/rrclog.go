// Package rrclog reads logged RRC broadcast messages: lines of hex, hex dumps and packet captures.
package rrclog

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"
)

// A Channel says how to read a message.
type Channel int

// The channels. LTE's BCCH is its BCCH-DL-SCH or BCCH-DL-SCH-BR, and NR's short message is one octet.
const (
	BCCH Channel = iota
	PCCH
	NRBCCH
	NRShortMessage
)

// IsNR reports whether the channel is one of 5G NR.
func (c Channel) IsNR() bool { return c >= NRBCCH }

func (c Channel) maxPCI() int {
	if c.IsNR() {
		return 1007
	}
	return 503
}

// A Message is one broadcast message, or something else that a log holds.
type Message struct {
	Place   Place
	Channel Channel
	Data    []byte
	// Passed, if not empty, names in the plural the kind of thing that stands here in place of a message.
	Passed string
	// Modem says that it may come from a modem, which logs only some of what it receives.
	Modem bool

	T    float64   // seconds from the start of the log
	Time time.Time // zero where unknown
	// PCI and SFN are -1 where unknown. Carrier numbers a capture's channels in the order met.
	PCI, Carrier  int
	SFN, Subframe int
}

// The units in which a log is counted.
const (
	Line   = "line"
	Packet = "packet"
)

// A Place is a line or a packet, numbered from 1.
type Place struct {
	Unit   string
	Number int
}

func (p Place) String() string { return fmt.Sprintf("%s %d", p.Unit, p.Number) }

// A SkipError is a line or a packet that could not be used. It never quotes
// one, since that might name a subscriber.
type SkipError struct {
	Place Place
	Cause error
}

func (e *SkipError) Error() string { return fmt.Sprintf("%s: %v", e.Place, e.Cause) }
func (e *SkipError) Unwrap() error { return e.Cause }

// A reader returns the next message, and io.EOF at the end.
type reader interface {
	next() (Message, error)
}

// Read yields the messages of a log, whose format it finds from the first
// bytes. It goes on after a *SkipError, and ends with any other error.
func Read(src io.Reader) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		r, err := open(src)
		if err != nil {
			yield(Message{}, err)
			return
		}
		for {
			m, err := r.next()
			_, skipped := errors.AsType[*SkipError](err)
			if errors.Is(err, io.EOF) || !yield(m, err) || err != nil && !skipped {
				return
			}
		}
	}
}

// sniffBytes is how much of a file may be looked at to tell its format.
const sniffBytes = 16 << 10

func open(src io.Reader) (reader, error) {
	in := bufio.NewReaderSize(src, sniffBytes)
	if magic, _ := in.Peek(2); bytes.Equal(magic, []byte{0x1F, 0x8B}) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("gzip: %w", err)
		}
		in = bufio.NewReaderSize(unzipped, sniffBytes)
	}
	magic, err := in.Peek(4)
	switch {
	case len(magic) == 0 && errors.Is(err, io.EOF):
		return nil, errors.New("it is empty")
	case len(magic) == 0:
		return nil, err
	case isPcapng(magic):
		return &capture{packets: &pcapng{in: in}}, nil
	case pcapOrder(magic) != nil:
		file, err := openPcap(in)
		return &capture{packets: file}, err
	}
	return openLines(in)
}
