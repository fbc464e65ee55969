package cbs

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unicode/utf16"
)

// Encode returns text as CB data. The language is used only by the schemes
// 0x10 and 0x11, which put it on every page. No character is split.
func Encode(text string, dcs int, language string) ([]byte, error) {
	s := schemeOf(dcs)
	if s.opaque || s.encoding == EightBit || s.header {
		return nil, fmt.Errorf("coding scheme %#02x is not for plain text", dcs)
	}
	prefix, err := s.prefix(language)
	if err != nil {
		return nil, err
	}
	room := pageSeptets
	if s.encoding == UCS2 {
		room = pageOctets / 2
	}
	data, page := []byte{1}, slices.Clone(prefix)
	for _, r := range text {
		units := utf16.AppendRune(nil, r)
		if s.encoding == GSM7 {
			if units, err = encodeSeptets(r); err != nil {
				return nil, err
			}
		}
		if len(page)+len(units) > room {
			data, page = appendPage(data, s.encoding, page, room), slices.Clone(prefix)
			if data[0]++; data[0] > maxPages {
				return nil, fmt.Errorf("the text needs more than %d pages", maxPages)
			}
		}
		page = append(page, units...)
	}
	return appendPage(data, s.encoding, page, room), nil
}

func (s scheme) prefix(language string) ([]unit, error) {
	if !s.prefixed {
		return nil, nil
	}
	if len(language) != 2 {
		return nil, fmt.Errorf("the language is %q, not two letters", language)
	}
	letters := []unit{unit(language[0]), unit(language[1])}
	if s.encoding == GSM7 {
		return append(letters, carriageReturn), nil
	}
	return []unit{binary.BigEndian.Uint16(pack(letters))}, nil
}

func appendPage(data []byte, e Encoding, units []unit, room int) []byte {
	padded := slices.Concat(units, slices.Repeat([]unit{carriageReturn}, room-len(units)))
	if e == GSM7 {
		return append(append(data, pack(padded)...), byte((7*len(units)+7)/8))
	}
	for _, u := range padded {
		data = binary.BigEndian.AppendUint16(data, u)
	}
	return append(data, byte(2*len(units)))
}
