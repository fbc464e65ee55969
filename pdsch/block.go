package pdsch

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/dlsch"
)

// maxIterations, of half the turbo decoder each, is where more stop helping.
const maxIterations = 16

// A Buffer holds the soft bits of a block's turbo code. Receptions of one
// block combine by adding their buffers, whatever their redundancy versions.
type Buffer []float32

// Reset empties b for a block of tbs bits, keeping its memory if it can.
// If no broadcast has that size, b holds nothing and never decodes.
func (b *Buffer) Reset(tbs int) {
	n := 0
	if isSize(tbs) {
		n = fec.TurboLen(tbs + dlsch.CRCBits)
	}
	*b = slices.Grow((*b)[:0], n)[:n]
	clear(*b)
}

func isSize(tbs int) bool {
	return slices.Contains(lte.TBS1C[:], tbs) || slices.Contains(lte.TBS1A[0][:], tbs) || slices.Contains(lte.TBS1A[1][:], tbs)
}

// Add adds the soft bits of one transmission, whose redundancy version is from 0 to 3.
func (b Buffer) Add(soft []float32, rv int) {
	if len(b) > 0 && rv >= 0 && rv <= 3 {
		fec.TurboDematch(b, soft, rv)
	}
}

// A Decoder decodes transport blocks. Its zero value is ready.
type Decoder struct {
	turbo  fec.Turbo
	packed [(lte.MaxTBS + dlsch.CRCBits) / 8]byte
}

// Decode returns the block of tbs bits in b, or nil. It lasts until the next call.
func (d *Decoder) Decode(b Buffer, tbs int) []byte {
	size := tbs + dlsch.CRCBits
	if !isSize(tbs) || len(b) != fec.TurboLen(size) || !d.turbo.Decode(d.packed[:size/8], b, maxIterations) {
		return nil
	}
	return d.packed[:tbs/8]
}
