package cbs

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// CB data is a count and that many pages, each followed by its length (TS 23.041 9.4.2.2.5).
const (
	maxPages    = 15
	pageOctets  = 82
	pageSeptets = 93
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
}

// Decode reads CB data. With an error it still returns all that could be read,
// so it also serves for the start of a message.
func Decode(data []byte, dcs int) (Content, error) {
	s := schemeOf(dcs)
	pages, err := cutPages(data)
	c := Content{Encoding: s.encoding, Language: s.language, Pages: len(pages)}
	if len(pages) == 0 || !s.encoding.IsText() {
		return c, err
	}
	// Units are joined before they are decoded, since a character may span two pages.
	var units []unit
	for i, page := range pages {
		more, pageErr := c.readPage(s, page, i == 0, i == len(pages)-1)
		if pageErr != nil && err == nil {
			err = fmt.Errorf("page %d %w", i+1, pageErr)
		}
		if n := len(units); n > 0 && len(more) > 0 && opensCharacter(s.encoding, units[n-1]) {
			c.Split = true
		}
		units = append(units, more...)
	}
	if s.encoding == GSM7 {
		c.Text = new(decodeSeptets(units))
	} else {
		c.Text = new(string(utf16.Decode(units)))
	}
	return c, err
}

func opensCharacter(e Encoding, u unit) bool {
	return e == GSM7 && u == escape || u >= 0xD800 && u < 0xDC00
}

// cutPages returns the useful octets of each page.
func cutPages(data []byte) (pages [][]byte, err error) {
	if len(data) == 0 {
		return nil, errors.New("there is no page count")
	}
	count, rest := int(data[0]), data[1:]
	if count < 1 || count > maxPages {
		err = fmt.Errorf("the page count is %d, not 1 to %d", count, maxPages)
		if len(rest)%(pageOctets+1) != 0 {
			return nil, err
		}
	}
	// Whole pages beyond the count are read too: a wrong count must not hide text.
	for len(rest) > pageOctets && (len(pages) < count || !isZero(rest)) {
		length := int(rest[pageOctets])
		if length > pageOctets {
			err = cmp.Or(err, fmt.Errorf("page %d claims %d octets, of at most %d", len(pages)+1, length, pageOctets))
		}
		pages, rest = append(pages, rest[:min(length, pageOctets)]), rest[pageOctets+1:]
	}
	if len(pages) != count || !isZero(rest) {
		err = cmp.Or(err, fmt.Errorf("a page count of %d needs %d octets, and there are %d", count, 1+count*(pageOctets+1), len(data)))
	}
	if len(pages) < count && len(rest) > 0 {
		pages = append(pages, rest)
	}
	return pages, err
}

func isZero(octets []byte) bool { return len(bytes.TrimLeft(octets, "\x00")) == 0 }

// readPage returns a page's units, less header, language and padding.
func (c *Content) readPage(s scheme, page []byte, first, last bool) ([]unit, error) {
	header := 0
	if s.header && len(page) > 0 { // TS 23.040 9.2.3.24
		if header = 1 + int(page[0]); header > len(page) {
			return nil, errors.New("is shorter than its user data header")
		}
	}
	if s.encoding == UCS2 {
		return c.readUCS2(page[header:], s.prefixed, first)
	}
	septets := unpack(page)
	// A lone zero septet is an "@", unless it lies where the length cannot exclude it.
	mayBeSpare := len(page)%7 == 0 || last && len(page) == pageOctets
	septets = septets[min((8*header+6)/7, len(septets)):]
	if s.prefixed && len(septets) >= 3 && septets[2] == carriageReturn && c.takeLanguage(septets[:2], first) {
		septets = septets[3:]
	}
	if bare := trimRight(septets, 0); mayBeSpare || len(septets)-len(bare) > 1 {
		septets = bare
	}
	return trimRight(septets, carriageReturn), nil
}

func (c *Content) readUCS2(page []byte, prefixed, first bool) (units []unit, err error) {
	if prefixed && len(page) >= 2 && (c.takeLanguage(unpack(page[:2]), first) || first) {
		page = page[2:]
	}
	for ; len(page) >= 2; page = page[2:] {
		units = append(units, binary.BigEndian.Uint16(page))
	}
	if len(page) > 0 && page[0] != 0 && page[0] != carriageReturn {
		err = errors.New("ends in half a UCS-2 character")
	}
	return trimRight(units, 0, carriageReturn), err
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
