package nr

import (
	"math/bits"
	"slices"
)

// A TimeAllocation says which symbols a PDSCH takes (TS 38.214 5.1.2.1).
type TimeAllocation struct {
	K0            int // slots after its DCI
	TypeB         bool
	Start, Length int
}

// DefaultAllocations returns default table A (TS 38.214 table 5.1.2.1.1-2).
func DefaultAllocations(typeAPosition int) []TimeAllocation {
	late := typeAPosition - 2
	a := func(start, end int) TimeAllocation { return TimeAllocation{Start: start, Length: end - start} }
	b := func(start, length int) TimeAllocation {
		return TimeAllocation{TypeB: true, Start: start, Length: length}
	}
	return []TimeAllocation{
		a(2+late, 14), a(2+late, 12), a(2+late, 11), a(2+late, 9), a(2+late, 7), b(9+late, 4), b(4+2*late, 4), b(5, 7),
		b(5, 2), b(9, 2), b(12, 2), a(1, 14), a(1, 7), a(2, 6), b(4, 7), b(8, 4),
	}
}

// Span undoes the coding of a run of length things from start, among n, as one
// number: the RIV of TS 38.214 5.1.2.2.2 and the SLIV of 5.1.2.1.
func Span(code, n int) (start, length int, ok bool) {
	start, length = code%n, code/n+1
	if start+length > n {
		start, length = n-1-start, n+2-length
	}
	return start, length, length > 0 && start+length <= n && SpanCode(start, length, n) == code
}

// SpanCode is the inverse of Span.
func SpanCode(start, length, n int) int {
	if length-1 <= n/2 {
		return n*(length-1) + start
	}
	return n*(n-length+1) + n - 1 - start
}

// DMRSSymbols returns the symbols that carry reference signals, as a bit for
// each (TS 38.211 table 7.4.1.1.2-3 with two additional positions, TS 38.214
// 5.1.6.2). Type B's move behind a CORESET that ends at controlEnd.
func (a TimeAllocation) DMRSSymbols(typeAPosition, controlEnd int) (symbols uint16) {
	end := a.Start + a.Length
	if a.TypeB {
		switch {
		case a.Length >= 12:
			symbols = 1 | 1<<5 | 1<<9
		case a.Length == 11:
			symbols = 1 | 1<<4 | 1<<8
		case a.Length >= 9:
			symbols = 1 | 1<<4 | 1<<7
		case a.Length == 8:
			symbols = 1 | 1<<3 | 1<<6
		case a.Length >= 5:
			symbols = 1 | 1<<4
		default:
			symbols = 1
		}
		// TS 38.211 7.4.1.1.2 drops the additional ones that would move too far.
		moved := max(controlEnd-a.Start, 0)
		if a.Length == 7 && moved > 1 {
			symbols = 1
		}
		if symbols <<= a.Start + moved; a.Length >= 12 && moved > 0 {
			symbols &= 1<<12 - 1
		}
	} else {
		switch symbols = 1 << typeAPosition; {
		case end >= 13:
			symbols |= 1<<7 | 1<<11
		case end >= 10:
			symbols |= 1<<6 | 1<<9
		case end >= 8:
			symbols |= 1 << 7
		}
	}
	return symbols & (1<<end - 1<<a.Start)
}

// A Grant is one transmission of system information on PDSCH.
type Grant struct {
	TimeAllocation
	DMRS           uint16 // a bit for each symbol with reference signals
	FirstVRB, VRBs int
	Interleaved    bool
	MCS, RV        int
	RegionRBs      int // the width of CORESET 0, over which blocks are interleaved
	FirstRB        int // of the CORESET that carried the DCI, where VRB 0 lies
	// ReferenceRB is the blocks from the origin of the reference signals and of
	// the interleaver's bundles to CORESET 0. It is 0 for SIB1 (TS 38.211 7.4.1.1.2).
	ReferenceRB int
	// Reserved holds for each symbol the blocks that an SSB or the DCI takes (TS 38.214 5.1.4).
	Reserved [SymbolsPerSlot]RBSet
}

// SharesDMRSSymbols reports whether data fills the subcarriers between the reference signals (TS 38.214 5.1.6.2).
func (g *Grant) SharesDMRSSymbols() bool { return g.Length == 2 }

// PRB returns the physical block of the grant's i-th virtual one (TS 38.211 7.3.1.6).
func (g *Grant) PRB(i int) int {
	vrb := g.FirstVRB + i
	if !g.Interleaved {
		return g.FirstRB + vrb
	}
	odd := (g.ReferenceRB + g.FirstRB) % 2
	bundles, bundle := (g.RegionRBs+odd+1)/2, (vrb+odd)/2
	if bundle < bundles-1 {
		bundle = bundle%2*(bundles/2) + bundle/2
	}
	return g.FirstRB + 2*bundle + (vrb+odd)%2 - odd
}

// MaxMCS is the last that is QPSK, as all system information is (TS 38.214 5.1.3.1).
const MaxMCS = 9

// codeRates are those of TS 38.214 table 5.1.3.1-1, times 1024.
var codeRates = [MaxMCS + 1]int{120, 157, 193, 251, 308, 379, 449, 526, 602, 679}

// blockSizes is TS 38.214 table 5.1.3.2-1, as far as system information may go (TS 38.331 5.2.1).
var blockSizes = [...]int{
	24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120, 128, 136, 144, 152, 160, 168, 176, 184, 192, 208, 224, 240,
	256, 272, 288, 304, 320, 336, 352, 368, 384, 408, 432, 456, 480, 504, 528, 552, 576, 608, 640, 672, 704, 736, 768,
	808, 848, 888, 928, 984, 1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352, 1416, 1480, 1544, 1608, 1672,
	1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536, 2600, 2664, 2728, 2792, 2856, 2976,
}

// TBS returns the bits in the transport block (TS 38.214 5.1.3.2), or 0 if it cannot be system information.
func (g *Grant) TBS() int {
	if g.MCS > MaxMCS || g.DMRS == 0 {
		return 0
	}
	overhead := RBSubcarriers * bits.OnesCount16(g.DMRS)
	if g.SharesDMRSSymbols() {
		overhead /= 2
	}
	info := min(156, RBSubcarriers*g.Length-overhead) * g.VRBs * 2 * codeRates[g.MCS] / 1024
	step := max(3, bits.Len(uint(info))-7)
	if i, _ := slices.BinarySearch(blockSizes[:], info>>step<<step); i < len(blockSizes) {
		return blockSizes[i]
	}
	return 0
}
