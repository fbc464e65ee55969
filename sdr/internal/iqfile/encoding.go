package iqfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

type kind byte

const (
	signed   kind = 's'
	unsigned kind = 'u'
	float    kind = 'f'
	text     kind = 't'
)

// An Encoding says how a file stores one value, an I or a Q. The zero Encoding is unknown.
type Encoding struct {
	kind      kind
	size      int // bytes
	bigEndian bool
}

// The encodings in which samples are delivered.
var (
	CS8  = Encoding{kind: signed, size: 1}
	CU8  = Encoding{kind: unsigned, size: 1}
	CS16 = Encoding{kind: signed, size: 2}
	CF32 = Encoding{kind: float, size: 4}
)

var (
	cu16 = Encoding{kind: unsigned, size: 2}
	cs32 = Encoding{kind: signed, size: 4}
	cf64 = Encoding{kind: float, size: 8}
	csv  = Encoding{kind: text}
)

// aliases are the names that follow no pattern. Universal Radio Hacker's count both halves of a sample.
var aliases = map[string]Encoding{
	"complex16s": CS8, "complex16u": CU8, "complex32s": CS16, "complex32u": cu16,
	"complex": CF32, "complex64": CF32, "complex128": cf64, "cfile": CF32,
	"short": CS16, "float": CF32, "double": cf64, "sc16q11": CS16, "sc8q7": CS8, "csv": csv, "text": csv,
}

var encodingName = units.Pattern(`^c?(s|i|int|u|uint|f|float)c?(8|16|32|64)(?:_?([lb])e)?$`)

// ParseEncoding reads a sample type's name in the spelling of SigMF, UHD or SoapySDR, in any case.
func ParseEncoding(name string) (Encoding, error) {
	lower := strings.ToLower(strings.TrimSpace(name))
	if e, ok := aliases[lower]; ok {
		return e, nil
	}
	if m := encodingName().FindStringSubmatch(lower); m != nil {
		bits, _ := strconv.Atoi(m[2])
		e := Encoding{kind(m[1][0]), bits / 8, m[3] == "b" && bits > 8}
		if e.kind == 'i' {
			e.kind = signed
		}
		if e.valid() {
			return e, nil
		}
	}
	return Encoding{}, fmt.Errorf("unknown sample type %.40q; the usual ones are cs8, cu8, cs16 and cf32", name)
}

func (e Encoding) valid() bool {
	if e.kind == float {
		return e.size == 4 || e.size == 8
	}
	return e.size >= 1 && e.size <= 4
}

func (e Encoding) String() string {
	name := fmt.Sprintf("c%c%d", e.kind, 8*e.size)
	switch {
	case e == csv:
		return "text"
	case e.bigEndian:
		return name + "_be"
	}
	return name
}

// delivered returns the encoding that e is converted to.
func (e Encoding) delivered() Encoding {
	switch e.size {
	case 1:
		return e
	case 2:
		return CS16
	}
	return CF32
}

// convert writes the values in src to dst in the delivered encoding. It overwrites src.
func (e Encoding) convert(dst, src []byte) {
	if e.bigEndian {
		for i := 0; i < len(src); i += e.size {
			slices.Reverse(src[i : i+e.size])
		}
		e.bigEndian = false
	}
	if e.kind == unsigned && e.size > 1 && e.size < 8 {
		for i := e.size - 1; i < len(src); i += e.size {
			src[i] ^= 0x80
		}
		e.kind = signed
	}
	if e == e.delivered() {
		copy(dst, src)
		return
	}
	for ; len(src) > 0; dst, src = dst[4:], src[e.size:] {
		var v float32
		if e.size == 8 { // no converter fills such an integer, so it keeps its scale
			v = float32(e.value(src))
		} else {
			v = float32(e.integer(src)) / float32(int64(1)<<(8*e.size-1))
		}
		binary.LittleEndian.PutUint32(dst, math.Float32bits(v))
	}
}

// value returns the first value in b as it is stored, neither centred nor scaled.
func (e Encoding) value(b []byte) float64 {
	var word uint64
	for i := range e.size {
		if !e.bigEndian {
			i = e.size - 1 - i
		}
		word = word<<8 | uint64(b[i])
	}
	switch spare := 64 - 8*e.size; {
	case e.kind == unsigned:
		return float64(word)
	case e.kind == signed:
		return float64(int64(word<<spare) >> spare)
	case e.size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return math.Float64frombits(word)
}

// integer returns the first value in b, centred on zero.
func (e Encoding) integer(b []byte) int32 {
	var v uint32
	for i := range e.size {
		if e.bigEndian {
			i = e.size - 1 - i
		}
		v = v>>8 | uint32(b[i])<<24
	}
	if e.kind == unsigned {
		v ^= 1 << 31
	}
	return int32(v) >> (32 - 8*e.size)
}
