package dlsch

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
)

// CRCBits follow a transport block. A broadcast is always one code block (TS 36.212 5.3.2).
const CRCBits = 24

// An Encoder codes blocks again, to compare them with what was received. Its zero value is ready.
type Encoder struct {
	packed, coded []byte
}

// Encode returns a block's turbo code, a bit to a byte. It lasts until the next call.
func (e *Encoder) Encode(block []byte) []byte {
	crc := fec.CRC24A(block)
	e.packed = append(append(e.packed[:0], block...), byte(crc>>16), byte(crc>>8), byte(crc))
	n := fec.TurboLen(8 * len(e.packed))
	e.coded = slices.Grow(e.coded[:0], n)[:n]
	fec.TurboEncode(e.coded, e.packed)
	return e.coded
}
