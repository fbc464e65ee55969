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

var foreignMagic = map[string]string{"\xfd7zXZ": "xz", "BZh": "bzip2", "PK\x03\x04": "zip", "7z\xbc\xaf": "7z"}

func classify(b []byte) (Encoding, error) {
	for magic, name := range foreignMagic {
		if bytes.HasPrefix(b, []byte(magic)) {
			return Encoding{}, fmt.Errorf("it is packed with %s; unpack it first", name)
		}
	}
	switch {
	case len(b) < 64:
		return Encoding{}, fmt.Errorf("%w, and there is too little signal to tell it by", ErrNoEncoding)
	case isText(b):
		lines := bytes.SplitN(b, []byte("\n"), 3)
		if _, _, ok := parseCSVLine(bytes.TrimSpace(lines[min(1, len(lines)-1)])); ok {
			return csv, nil
		}
		return Encoding{}, errors.New("it holds text, not samples")
	case looksFloat(b, CF32):
		return CF32, nil
	case looksFloat(b, cf64):
		return cf64, nil
	}
	if e := bestInteger(b); e != (Encoding{}) {
		return e, nil
	}
	return Encoding{}, fmt.Errorf("%w, and the samples do not show it", ErrNoEncoding)
}

func isText(b []byte) bool {
	return !bytes.ContainsFunc(bytes.TrimPrefix(b, byteOrderMark), func(r rune) bool {
		return r > '~' || r < ' ' && r != '\n' && r != '\r' && r != '\t'
	})
}

// looksFloat reports whether I and Q both have the magnitudes of a signal.
// Integers read as floats have exponents near the extremes.
func looksFloat(b []byte, e Encoding) bool {
	var sane [2]int
	wild := 0
	for i := range len(b) / e.size {
		v := float64(math.Float32frombits(le.Uint32(b[i*e.size:])))
		if e == cf64 {
			v = math.Float64frombits(le.Uint64(b[i*e.size:]))
		}
		if v = math.Abs(v); v > 1e-20 && v < 1e12 {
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
	for _, e := range []Encoding{CS8, CU8, CS16, {signed, 2, true}, cs32} {
		if cost := bitsPerByte(b, e); cost < least {
			best, least = e, cost
		}
	}
	if best.size == 1 {
		return signedness(b)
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

// signedness tells CS8 from CU8 by whether the bytes gather around 0 or 128.
// The centre of one is the rail of the other, so the bytes right there, which
// may be clipped, count only if there are hardly any others.
func signedness(b []byte) Encoding {
	var slope, peak [2]int // by CS8, CU8
	for _, v := range b {
		side := (v + 64) >> 7
		if distance := (v + 64) & 127; distance >= 62 && distance <= 65 {
			peak[side]++
		} else {
			slope[side]++
		}
	}
	if slope[0]+slope[1] < len(b)/100 {
		slope = peak
	}
	const margin = 1.05
	switch {
	case float64(slope[0]) > margin*float64(slope[1]):
		return CS8
	case float64(slope[1]) > margin*float64(slope[0]):
		return CU8
	}
	return Encoding{}
}
