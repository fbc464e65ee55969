package pdsch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	crcBits       = 24
	maxIterations = 16
)

// A Buffer holds the soft bits of a block's turbo code. Receptions of one
// block combine by adding their buffers, whatever their redundancy versions.
type Buffer []float32

// Reset empties b for a block of tbs bits, keeping its memory if it can.
func (b *Buffer) Reset(tbs int) {
	n := fec.TurboLen(tbs + crcBits)
	if cap(*b) < n {
		*b = make(Buffer, n)
	}
	*b = (*b)[:n]
	clear(*b)
}

// Add adds one transmission's soft bits.
func (b Buffer) Add(soft []float32, rv int) { fec.TurboDematch(b, soft, rv) }

// A Decoder decodes transport blocks. Its zero value is ready.
type Decoder struct {
	turbo  fec.Turbo
	packed [(lte.MaxTBS + crcBits) / 8]byte
	size   int // of the last block, with its CRC
	coded  []byte
}

// Decode returns the block of tbs bits in b, or nil. It lasts until the next call.
func (d *Decoder) Decode(b Buffer, tbs int) []byte {
	d.size = (tbs + crcBits) / 8
	if !d.turbo.Decode(d.packed[:d.size], b, maxIterations) {
		return nil
	}
	return d.packed[:tbs/8]
}

// Encode writes into b the signs of the block just decoded.
func (d *Decoder) Encode(b *Buffer) {
	b.Reset(8*d.size - crcBits)
	if len(d.coded) < len(*b) {
		d.coded = make([]byte, len(*b))
	}
	fec.TurboEncode(d.coded[:len(*b)], d.packed[:d.size])
	lte.Signs(*b, d.coded[:len(*b)])
}
