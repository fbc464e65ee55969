package nr

import (
	"math"
	"sync"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
)

// Sectors is how many PSSs there are. A PCI is 3·group + sector, and SSS tells the group (TS 38.211 7.4.2.1).
const Sectors = 3

// An mSequence holds two periods as signs, so that any shift is one slice.
type mSequence [2 * SyncLength]float32

// newMSequence runs x(i+7) = x(i+tap) + x(i) from a state whose lowest bit is x(0).
func newMSequence(state, tap int) *mSequence {
	var s mSequence
	for i := range s {
		s[i] = float32(1 - 2*(state&1))
		state = state>>1 | (state^state>>tap)&1<<6
	}
	return &s
}

var syncSequences = sync.OnceValue(func() [3]*mSequence {
	return [...]*mSequence{newMSequence(0b1110110, 4), newMSequence(1, 4), newMSequence(1, 1)}
})

// PSS returns a sector's primary synchronisation signal, which the caller must not change (TS 38.211 7.4.2.2.1).
func PSS(sector int) []float32 { return syncSequences()[0][43*sector:][:SyncLength] }

// SSSFactors returns the two sequences whose product is a cell's secondary
// synchronisation signal. The caller must not change them (TS 38.211 7.4.2.3.1).
func SSSFactors(pci int) (first, second []float32) {
	group, s := pci/Sectors, syncSequences()
	return s[1][15*(group/112)+5*(pci%Sectors):][:SyncLength], s[2][group%112:][:SyncLength]
}

// Reference fills dst with the QPSK of a Gold sequence, at unit power (TS 38.211 7.4.1).
func Reference(dst []complex64, cinit uint32) {
	parts := unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(dst))), 2*len(dst))
	fec.GoldSigns(parts, cinit)
	dsp.Rotate(dst, dst, math.Sqrt2/2, 1)
}

// DMRSInit seeds the reference signals of PDCCH and PDSCH in one symbol (TS 38.211 7.4.1.1.1, 7.4.1.3.1).
func (s Spacing) DMRSInit(slot, symbol, id int) uint32 {
	return (uint32(SymbolsPerSlot*Mod(slot, s.SlotsPerFrame())+symbol+1)*uint32(2*id+1)<<17 + uint32(2*id)) & (1<<31 - 1)
}

// TimesConj returns a·conj(b) in single precision, which Go's operator does not keep to.
func TimesConj(a, b complex64) complex64 {
	return complex(real(a)*real(b)+imag(a)*imag(b), imag(a)*real(b)-real(a)*imag(b))
}
