package rrclog

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxLineBytes = 64 << 10
	maxPCI       = 503
	// maxSeconds admits a Unix time, and keeps sums of times exact to the millisecond.
	maxSeconds = 1e11
)

// lines reads "[t=SECONDS] [pci=N] [bcch|pcch] HEX".
type lines struct {
	in      *bufio.Reader
	number  int
	afterCR bool
	t       float64 // a line without a time has that of the one before
}

func openLines(in *bufio.Reader) (reader, error) {
	// Only what has already arrived is looked at, so that a live pipe is not kept waiting.
	start, _ := in.Peek(min(in.Buffered(), 512))
	fallback := textunicode.UTF8
	if order, ok := utf16Order(start); ok {
		fallback = textunicode.UTF16(order, textunicode.IgnoreBOM)
	} else if bytes.Count(start, []byte{0}) > 0 && !bytes.HasPrefix(start, []byte("\xFF\xFE")) && !bytes.HasPrefix(start, []byte("\xFE\xFF")) {
		return nil, errors.New("it is neither text nor a pcap or pcapng file; an IQ recording is read without \"decode\"")
	}
	return &lines{in: bufio.NewReader(transform.NewReader(in, textunicode.BOMOverride(fallback.NewDecoder())))}, nil
}

// utf16Order recognises UTF-16 that has no byte order mark by its first two characters, if they are ASCII.
func utf16Order(b []byte) (order textunicode.Endianness, ok bool) {
	isText := func(c byte) bool { return c >= '\t' && c <= '~' }
	if len(b) < 4 {
		return order, false
	}
	if b[0]|b[2] == 0 {
		return textunicode.BigEndian, isText(b[1]) && isText(b[3])
	}
	return textunicode.LittleEndian, b[1]|b[3] == 0 && isText(b[0]) && isText(b[2])
}

func (l *lines) next() (Message, error) {
	for {
		line, err := l.readLine()
		if err != nil {
			return Message{}, err
		}
		l.number++
		m := Message{Place: Place{"line", l.number}, T: l.t, PCI: -1, SFN: -1}
		line, _, _ = strings.Cut(line, "#")
		if len(line) > maxLineBytes {
			return Message{}, &SkipError{m.Place, fmt.Errorf("it is longer than %d bytes", maxLineBytes)}
		}
		fields := strings.FieldsFunc(strings.ToLower(line), isBlank)
		if len(fields) == 0 {
			continue
		}
		if err := m.parse(fields); err != nil {
			return Message{}, &SkipError{m.Place, err}
		}
		l.t = m.T
		return m, nil
	}
}

// isBlank also covers the byte order marks inside joined files, and the zero-width spaces of web pages.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' }

// readLine takes LF, CR LF or CR for a line's end. It keeps at most one byte over the limit.
func (l *lines) readLine() (string, error) {
	var line []byte
	for {
		c, err := l.in.ReadByte()
		if errors.Is(err, io.EOF) && len(line) > 0 {
			return string(line), nil
		} else if err != nil {
			return "", err
		}
		secondHalf := l.afterCR && c == '\n'
		switch l.afterCR = c == '\r'; {
		case secondHalf:
		case c == '\r' || c == '\n':
			return string(line), nil
		case len(line) <= maxLineBytes:
			line = append(line, c)
		}
	}
}

func (m *Message) parse(fields []string) (err error) {
	for i, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		switch {
		case name == "t":
			if m.T, err = strconv.ParseFloat(value, 64); err != nil || !(m.T >= 0 && m.T <= maxSeconds) {
				return errors.New("t= needs a number of seconds, 0 or more")
			}
		case name == "pci":
			if m.PCI, err = strconv.Atoi(value); err != nil || m.PCI < 0 || m.PCI > maxPCI {
				return fmt.Errorf("pci= needs a number from 0 to %d", maxPCI)
			}
		case field == "bcch" || field == "pcch":
			m.Paging = field == "pcch"
		default:
			m.Data, err = parseHex(strings.Join(fields[i:], " "))
			return err
		}
	}
	return errors.New("there is no message on it")
}

// parseHex takes octets run together, or set apart by spaces, colons, commas or hyphens, with or without "0x".
func parseHex(text string) ([]byte, error) {
	var digits []byte
	for _, group := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" :,-", r) }) {
		group, prefixed := strings.CutPrefix(group, "0x")
		if prefixed && len(group) == 1 {
			digits = append(digits, '0')
		}
		digits = append(digits, group...)
	}
	data, err := hex.AppendDecode(nil, digits)
	if errors.Is(err, hex.ErrLength) {
		return nil, errors.New("it has an odd number of hex digits")
	} else if err != nil || len(data) == 0 {
		return nil, errors.New("it is not of the form [t=SECONDS] [pci=N] [bcch|pcch] HEX")
	}
	return data, nil
}
