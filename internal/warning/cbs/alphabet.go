package cbs

import (
	"fmt"
	"slices"
)

// A unit is one septet, or one 16-bit unit of UCS-2.
type unit = uint16

const (
	carriageReturn = 0x0D // in both alphabets
	escape         = 0x1B
)

// The default alphabet and its extension table (TS 23.038 6.2.1). An escape that escapes nothing shows as a space.
var (
	alphabet = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
		"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")
	extension = [128]rune{0x0A: '\f', 0x14: '^', 0x28: '{', 0x29: '}', 0x2F: '\\', 0x3C: '[', 0x3D: '~', 0x3E: ']', 0x40: '|', 0x65: '€'}
)

func decodeSeptets(septets []unit) string {
	text := make([]rune, 0, len(septets))
	for i := 0; i < len(septets); i++ {
		r := alphabet[septets[i]]
		if septets[i] == escape && i+1 < len(septets) {
			i++
			if r = extension[septets[i]]; r == 0 {
				r = alphabet[septets[i]]
			}
		}
		text = append(text, r)
	}
	return string(text)
}

func encodeSeptets(r rune) ([]unit, error) {
	if r == ' ' {
		return []unit{' '}, nil
	}
	if i := slices.Index(alphabet, r); i >= 0 {
		return []unit{unit(i)}, nil
	}
	if i := slices.Index(extension[:], r); i > 0 {
		return []unit{escape, unit(i)}, nil
	}
	return nil, fmt.Errorf("the 7-bit alphabet has no %q", r)
}

// unpack returns every whole septet. They fill octets from the low bit (TS 23.038 6.1.2.2).
func unpack(octets []byte) []unit {
	septets := make([]unit, len(octets)*8/7)
	for i := range septets {
		at, shift := 7*i/8, 7*i%8
		v := unit(octets[at])
		if shift > 1 {
			v |= unit(octets[at+1]) << 8
		}
		septets[i] = v >> shift & 0x7F
	}
	return septets
}

func pack(septets []unit) []byte {
	octets := make([]byte, (7*len(septets)+7)/8)
	for i, s := range septets {
		at, shift := 7*i/8, 7*i%8
		octets[at] |= byte(s << shift)
		if shift > 1 {
			octets[at+1] |= byte(s << shift >> 8)
		}
	}
	return octets
}
