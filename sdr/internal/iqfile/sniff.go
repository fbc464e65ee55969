package iqfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"
)

const (
	sniffSize  = 256 << 10
	sniffReach = 64 << 20 // how far to look for that much signal
)

// sniff tells the encoding from the samples that *r starts with.
func sniff(r *io.Reader) (Encoding, error) {
	for size := sniffSize; ; size *= 4 {
		head, err := peek(r, size)
		if err != nil {
			return Encoding{}, err
		}
		if signal := withoutSilence(head); len(signal) >= sniffSize/4 || len(head) < size || size >= sniffReach {
			return classify(signal)
		}
	}
}

// withoutSilence returns the first bytes of b that are not in a constant
// stretch. An idle, noise-free cell is mostly such, and they suit any encoding.
func withoutSilence(b []byte) (signal []byte) {
	const largestSample = 16
	for block := range slices.Chunk(b, largestSample) {
		if len(signal) < sniffSize && bytes.Count(block, block[:1]) < len(block) {
			signal = append(signal, block...)
		}
	}
	return signal
}

var foreignMagic = map[string]string{"\xfd7zXZ": "xz", "BZh": "bzip2", "PK\x03\x04": "zip", "7z\xbc\xaf": "7z", "\x89HDF\r\n": "HDF5"}

func classify(b []byte) (Encoding, error) {
	for magic, name := range foreignMagic {
		if bytes.HasPrefix(b, []byte(magic)) {
			return Encoding{}, fmt.Errorf("it is packed with %s; unpack it first", name)
		}
	}
	var text []byte
	if r, err := asUTF8(bytes.NewReader(b)); err == nil {
		text, _ = peek(&r, textHead) // bytes in memory do not fail
	}
	switch {
	case len(b) < 64:
		return Encoding{}, fmt.Errorf("%w, and there is too little signal to tell it by", ErrNoEncoding)
	case isText(text):
		// A sample takes under 64 characters even at full precision.
		if findLayout(text).numbers*64 > len(text) {
			return csv, nil
		}
		return Encoding{}, errors.New("it holds text, not samples")
	}
	for _, e := range []Encoding{CF32, cf64, {float, 4, true}, {float, 8, true}} {
		if looksFloat(b, e) {
			return e, nil
		}
	}
	if e := bestInteger(b); e != (Encoding{}) {
		return e, nil
	}
	return Encoding{}, fmt.Errorf("%w, and the samples do not show it", ErrNoEncoding)
}

// isText allows a title in any language, and little else that is not plain ASCII.
func isText(b []byte) bool {
	const title = 64
	foreign := 0
	for _, c := range bytes.ReplaceAll(b, unicodeMinus, nil) {
		switch {
		case separators[c] || isLineEnd(c):
		case c < ' ':
			return false
		case c > '~':
			foreign++
		}
	}
	return foreign <= min(title, len(b)/10)
}

// looksFloat reports whether I and Q both have the magnitudes of a signal.
// Integers read as floats have exponents near the extremes.
func looksFloat(b []byte, e Encoding) bool {
	var sane [2]int
	wild := 0
	for i := range len(b) / e.size {
		if v := math.Abs(e.value(b[i*e.size:])); v > 1e-20 && v < 1e12 {
			sane[i%2]++
		} else if v != 0 {
			wild++
		}
	}
	return min(sane[0], sane[1]) > 20*wild
}

// bestInteger returns the integer encoding under which b takes the fewest bits
// to describe. The right one sees a signal around zero; a wrong one sees low
// bytes, which are nearly random, as large values.
func bestInteger(b []byte) Encoding {
	const random = 7.9 // bits a byte
	best, least := Encoding{}, random
	for _, e := range []Encoding{CS8, CU8, CS16, {signed, 2, true}, cu16, cs32} {
		if cost := bitsPerByte(b, e); cost < least {
			best, least = e, cost
		}
	}
	if best.size == 0 || best.size > 2 || best.bigEndian {
		return best
	}
	if best.kind = signedness(b[best.size-1:], best.size); best.kind == 0 {
		return Encoding{}
	}
	return best
}

// bitsPerByte is the cost of naming each value's sign and octave by their
// frequency, and its remaining bits outright.
func bitsPerByte(b []byte, e Encoding) float64 {
	const clipped = 32 // a class of its own, with no bits remaining
	var counts [2][clipped + 1]int
	var used int32
	values := len(b) / e.size
	for i := range values {
		v := e.integer(b[i*e.size:])
		used |= v
		magnitude := uint32(v ^ v>>31)
		length := bits.Len32(magnitude)
		if magnitude == 1<<(8*e.size-1)-1 {
			length = clipped
		}
		counts[uint32(v)>>31][length]++
	}
	padding := bits.TrailingZeros32(uint32(used)) // of a converter narrower than its word
	cost := 0.0
	for _, side := range counts {
		for length, n := range side {
			if share := float64(n) / float64(values); n > 0 {
				cost += share * (float64(max(0, length%clipped-1-padding)) - math.Log2(share))
			}
		}
	}
	return cost / float64(e.size)
}

// signedness tells whether the high bytes, a stride apart, gather around 0 or 128.
// The centre of one is the rail of the other, so the bytes right there, which
// may be clipped, count only if there are hardly any others.
func signedness(b []byte, stride int) kind {
	var slope, peak [2]int // signed, unsigned
	for i := 0; i < len(b); i += stride {
		v := b[i]
		side := (v + 64) >> 7
		if distance := (v + 64) & 127; distance >= 62 && distance <= 65 {
			peak[side]++
		} else {
			slope[side]++
		}
	}
	if slope[0]+slope[1] < len(b)/stride/100 {
		slope = peak
	}
	const margin = 1.05
	switch {
	case float64(slope[0]) > margin*float64(slope[1]):
		return signed
	case float64(slope[1]) > margin*float64(slope[0]):
		return unsigned
	}
	return 0
}
