package cbs

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// Content is what the pages of a message say.
type Content struct {
	Encoding Encoding
	// Text is nil if the encoding gives none or no page could be found.
	Text     *string
	Language string // ISO 639-1, where known
	Pages    int
	// Split says that a character lies across two pages, which many phones show wrongly.
	Split bool
	// Caveats holds a sentence for each other way in which phones may show it differently.
	Caveats []string
}

// A textReader joins the units of pages before it decodes them, since a character may span two.
type textReader struct {
	Content
	scheme       scheme
	text         string
	units        []unit // not yet in text
	shifts       shifts
	littleEndian bool
}

// Decode reads CB data. With an error it still returns all that could be read,
// so it also serves for the start of a message.
func Decode(data []byte, dcs int) (Content, error) {
	s := schemeOf(dcs)
	pages, err := cutPages(data)
	r := textReader{Content: Content{Encoding: s.encoding, Language: s.language, Pages: len(pages)}, scheme: s}
	if len(pages) == 0 || s.opaque {
		return r.Content, err
	}
	if s.header {
		r.caveat("Its pages have a user data header, and Android refuses such a message.")
	}
	if s.encoding == EightBit {
		r.caveat("It is 8-bit data, read here in the GSM alphabet as Android reads it. Other phones may show nothing.")
	}
	for i, page := range pages {
		if pageErr := r.addPage(page, i == 0, i == len(pages)-1); pageErr != nil && err == nil {
			err = fmt.Errorf("page %d %w", i+1, pageErr)
		}
	}
	r.flush()
	r.Text = &r.text
	return r.Content, err
}

func (r *textReader) caveat(sentence string) {
	if !slices.Contains(r.Caveats, sentence) {
		r.Caveats = append(r.Caveats, sentence)
	}
}

func (r *textReader) flush() {
	if r.scheme.encoding == UCS2 {
		r.text += string(utf16.Decode(r.units))
	} else {
		r.text += r.shifts.decode(r.units)
	}
	r.units = nil
}

func (r *textReader) addPage(p page, first, last bool) error {
	octets := p.octets[:p.length]
	if p.length == 0 && bytes.Count(p.octets, p.octets[:1]) < len(p.octets) { // not mere filling
		octets = p.octets
	}
	units, err := r.readPage(octets, first, last || p.length == 0)
	if p.length == 0 {
		if err = nil; len(units) > 0 {
			err = errors.New("holds text and gives its length as 0, so phones show none of it")
		}
	}
	if n := len(r.units); n > 0 && len(units) > 0 && opensCharacter(r.Encoding, r.units[n-1]) {
		r.Split = true
	}
	r.units = append(r.units, units...)
	return err
}

func opensCharacter(e Encoding, u unit) bool {
	return e != UCS2 && u == escape || u >= 0xD800 && u < 0xDC00
}

// readPage returns a page's units, less header, language and padding.
func (r *textReader) readPage(page []byte, first, last bool) ([]unit, error) {
	s, header := r.scheme, 0
	if s.header && len(page) > 0 { // TS 23.040 9.2.3.24
		if header = 1 + int(page[0]); header > len(page) {
			return nil, errors.New("is shorter than its user data header")
		}
	}
	switch {
	case s.encoding == UCS2:
		return r.readUCS2(page[header:], first)
	case s.encoding == EightBit:
		return readOctets(page[header:]), nil
	case header > 0:
		r.shift(readShifts(page[1:header]))
	}
	septets := unpack(page)
	// A lone zero septet is an "@", unless it lies where the length cannot exclude it.
	mayBeSpare := len(page)%7 == 0 || last && len(page) == pageOctets
	septets = septets[min((8*header+6)/7, len(septets)):]
	if s.prefixed && len(septets) >= 3 && septets[2] == carriageReturn && r.takeLanguage(septets[:2], first) {
		septets = septets[3:]
	}
	if bare := trimRight(septets, 0); mayBeSpare || len(septets)-len(bare) > 1 {
		septets = bare
	}
	return trimRight(septets, carriageReturn), nil
}

func (r *textReader) shift(s shifts) {
	if s != r.shifts {
		r.flush()
		r.shifts = s
	}
	for _, id := range [...]int{s.locking, s.single} {
		if id != 0 {
			r.caveat("It uses the " + nationalTables[id].language + " national table, and a phone without that shows other letters.")
		}
	}
}

// readOctets reads a character from each octet, as a SIM stores text (TS 31.101 annex A).
func readOctets(page []byte) (units []unit) {
	page, _, _ = bytes.Cut(page, []byte{0xFF})
	for _, b := range page {
		if b > 0x7F {
			b = ' '
		}
		units = append(units, unit(b))
	}
	return trimRight(units, 0, carriageReturn)
}

func (r *textReader) readUCS2(page []byte, first bool) (units []unit, err error) {
	if r.scheme.prefixed && len(page) >= 2 && (r.takeLanguage(unpack(page[:2]), first) || first) {
		page = page[2:]
	}
	if bytes.HasPrefix(page, []byte{0xFF, 0xFE}) || bytes.HasPrefix(page, []byte{0xFE, 0xFF}) {
		r.littleEndian, page = page[0] == 0xFF, page[2:]
	}
	order, padding := binary.ByteOrder(binary.BigEndian), []unit{0, carriageReturn}
	if r.littleEndian {
		order, padding = binary.LittleEndian, append(padding, carriageReturn<<8)
		r.caveat("It is little-endian, against the standard. Android follows the byte order mark on a page that has one, and other phones may garble it.")
	}
	for ; len(page) >= 2; page = page[2:] {
		units = append(units, order.Uint16(page))
	}
	if len(page) > 0 && page[0] != 0 && page[0] != carriageReturn {
		err = errors.New("ends in half a UCS-2 character")
	}
	return trimRight(units, padding...), err
}

// takeLanguage reports whether two septets are a language prefix. Some senders
// put it on the first page only, so on later ones it must match.
func (c *Content) takeLanguage(septets []unit, first bool) bool {
	code := strings.ToLower(string([]rune{rune(septets[0]), rune(septets[1])}))
	if first && strings.Trim(code, "abcdefghijklmnopqrstuvwxyz") == "" {
		c.Language = code
	}
	return code == c.Language
}

func trimRight(units []unit, padding ...unit) []unit {
	for len(units) > 0 && slices.Contains(padding, units[len(units)-1]) {
		units = units[:len(units)-1]
	}
	return units
}
