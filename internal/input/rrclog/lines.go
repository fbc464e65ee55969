package rrclog

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxLineBytes = 64 << 10
	// maxSeconds admits a Unix time, and keeps sums of times exact to the millisecond.
	maxSeconds = 1e11
)

var errOddDigits = errors.New("it has an odd number of hex digits")

// lines reads "[t=SECONDS] [pci=N] [bcch|pcch|nr-bcch] HEX", and hex dumps.
type lines struct {
	in      *bufio.Reader
	number  int
	afterCR bool
	clock   clock // a line without a time has that of the one before
	sources sources
	// inEntry says that the lines may still be those of one entry in a program's log.
	inEntry bool
	// inPacket says that the latest dump was Wireshark's of a packet, or of one of its parts.
	inPacket bool

	// The next line, in lower case, once it has been looked at.
	ahead    string
	aheadErr error
	peeked   bool
}

func openLines(in *bufio.Reader) (reader, error) {
	// Only what has already arrived is looked at, so that a live pipe is not kept waiting.
	start, _ := in.Peek(in.Buffered())
	fallback := textunicode.UTF8
	if order, ok := utf16Order(start); ok {
		fallback = textunicode.UTF16(order, textunicode.IgnoreBOM)
	} else if isBinary(start) && !bytes.HasPrefix(start, []byte("\xFF\xFE")) && !bytes.HasPrefix(start, []byte("\xFE\xFF")) {
		return nil, refuseBinary(start)
	}
	return &lines{in: bufio.NewReader(transform.NewReader(in, textunicode.BOMOverride(fallback.NewDecoder())))}, nil
}

// isBinary looks at the start alone, since a text that a crash cut off may end in zeros.
func isBinary(start []byte) bool {
	start = start[:min(len(start), 512)]
	controls := 0
	for _, c := range start {
		if c < '\t' || c > '\r' && c < '\x1A' {
			controls++
		}
	}
	return bytes.IndexByte(start, 0) >= 0 || controls > 1+len(start)/32
}

// utf16Order recognises UTF-16 that has no byte order mark by its first two characters, if they are ASCII.
func utf16Order(b []byte) (order textunicode.Endianness, ok bool) {
	isText := func(c byte) bool { return c >= ' ' && c <= '~' || c >= '\t' && c <= '\r' }
	if len(b) < 4 {
		return order, false
	}
	if b[0]|b[2] == 0 {
		return textunicode.BigEndian, isText(b[1]) && isText(b[3])
	}
	return textunicode.LittleEndian, b[1]|b[3] == 0 && isText(b[0]) && isText(b[2])
}

// peek returns the next line, which is empty after an error.
func (l *lines) peek() string {
	if !l.peeked {
		l.ahead, l.aheadErr = l.readLine()
		l.ahead, l.peeked = strings.Map(fold, l.ahead), true
	}
	return l.ahead
}

// drop moves on from the line that peek gave.
func (l *lines) drop() { l.number, l.peeked = l.number+1, false }

func fold(r rune) rune {
	if isBlank(r) {
		return ' '
	}
	return unicode.ToLower(r)
}

func (l *lines) next() (Message, error) {
	for {
		whole := l.peek()
		if l.aheadErr != nil {
			return Message{}, l.aheadErr
		}
		l.drop()
		line, _, _ := strings.Cut(whole, "#")
		if strings.TrimSpace(line) == "" {
			continue
		}
		if err := refuseLine(line); err != nil {
			return Message{}, err
		}
		place := Place{Line, l.number}
		m, err := l.message(line)
		if m.Place = place; err != nil {
			return Message{}, &SkipError{place, err}
		}
		l.clock.t = m.T
		return m, nil
	}
}

// message reads the one that begins on a line.
func (l *lines) message(line string) (Message, error) {
	m := Message{PCI: -1, SFN: -1, T: l.clock.t}
	if len(line) > maxLineBytes {
		return m, fmt.Errorf("it is longer than %d bytes", maxLineBytes)
	}
	rest, err := m.parseLabels(line)
	if err != nil {
		return m, err
	}
	if first, ok := parseRow(rest); ok && first.data != nil {
		return l.dump(m, first, line[:len(line)-len(rest)])
	}
	m.Data, err = parseHex(rest)
	at, opensEntry := loggedAt(line)
	if opensEntry {
		m.T, _ = l.clock.read(at)
	}
	opensEntry = opensEntry || dissection().MatchString(line)
	// srsRAN follows a message with its fields in JSON, in which a bare number is indented.
	if l.inEntry = opensEntry || l.inEntry && rest == strings.TrimLeft(line, " ") && (err != nil || line[0] == ' '); l.inEntry {
		m.Passed = loggerLines
	}
	if err != nil && !errors.Is(err, errOddDigits) && opensDump(l.peek()) {
		first, _ := parseRow(l.peek())
		l.drop()
		return l.dump(m, first, line)
	}
	if m.Passed != "" {
		return Message{PCI: -1, SFN: -1, T: m.T, Passed: m.Passed}, nil
	}
	return m, err
}

// dump reads a hex dump. Its caption's labels are in m.
func (l *lines) dump(m Message, first row, caption string) (Message, error) {
	data, err := l.readDump(first)
	if err != nil {
		return m, err
	}
	isPacket := namesPacket().MatchString(caption)
	if l.inPacket = isPacket || l.inPacket && namesPart().MatchString(caption); l.inPacket && !isPacket {
		return Message{PCI: -1, SFN: -1, T: m.T, Passed: packetParts}, nil
	}
	f := dumpFrame(data, caption)
	if f.T = m.T; m.PCI >= 0 && m.PCI <= f.Channel.maxPCI() {
		f.PCI = m.PCI
	}
	if m, err = l.sources.finish(f); err != nil {
		return m, errors.Unwrap(err)
	}
	return m, nil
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

var channelLabels = map[string]Channel{"bcch": BCCH, "pcch": PCCH, "nr-bcch": NRBCCH}

// parseLabels reads what precedes the message on a line, and returns the rest.
func (m *Message) parseLabels(line string) (rest string, err error) {
	for rest = strings.TrimLeft(line, " "); ; {
		field, after, _ := strings.Cut(rest, " ")
		name, value, _ := strings.Cut(field, "=")
		switch channel, isChannel := channelLabels[field]; {
		case name == "t":
			if m.T, err = strconv.ParseFloat(value, 64); err != nil || !(m.T >= 0 && m.T <= maxSeconds) {
				return "", errors.New("t= needs a number of seconds, 0 or more")
			}
		case name == "pci":
			if m.PCI, err = strconv.Atoi(value); err != nil || m.PCI < 0 {
				m.PCI = math.MaxInt
			}
		case isChannel:
			m.Channel = channel
		case m.PCI > m.Channel.maxPCI():
			return "", fmt.Errorf("pci= needs a number from 0 to %d", m.Channel.maxPCI())
		default:
			return rest, nil
		}
		rest = strings.TrimLeft(after, " ")
	}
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
		return nil, errOddDigits
	} else if text == "" {
		return nil, errors.New("there is no message on it")
	} else if err != nil || len(data) == 0 {
		return nil, errors.New("it is not of the form [t=SECONDS] [pci=N] [bcch|pcch|nr-bcch] HEX")
	}
	return data, nil
}
