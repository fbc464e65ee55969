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

// shifts names the national tables in force, by identifier. 0 is the default.
type shifts struct{ locking, single int }

// readShifts finds the national tables in a user data header (TS 23.040
// 9.2.3.24.15 and 16). One that the standard does not define is ignored.
func readShifts(header []byte) (s shifts) {
	const singleShift, lockingShift = 0x24, 0x25
	for ; len(header) >= 3; header = header[min(2+int(header[1]), len(header)):] {
		switch id := int(header[2]); {
		case header[1] != 1 || id >= len(nationalTables):
		case header[0] == singleShift:
			s.single = id
		case header[0] == lockingShift && nationalTables[id].locking != "":
			s.locking = id
		}
	}
	return s
}

func (s shifts) decode(septets []unit) string {
	plain, escaped := alphabet, extension[:]
	if s.locking != 0 {
		plain = []rune(fmt.Sprintf("%-128s", nationalTables[s.locking].locking))
	}
	if s.single != 0 {
		escaped = []rune(fmt.Sprintf("%-128s", nationalTables[s.single].single))
	}
	text := make([]rune, 0, len(septets))
	for i := 0; i < len(septets); i++ {
		r := plain[septets[i]]
		if septets[i] == escape && i+1 < len(septets) {
			i++
			if r = escaped[septets[i]]; r == 0 || r == ' ' {
				r = plain[septets[i]]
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
