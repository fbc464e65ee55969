package nr

import "math"

// MaxPCI is the highest physical cell identity.
const MaxPCI = 1007

// The shape of an SS/PBCH block (TS 38.211 7.4.3.1).
const (
	SSBSubcarriers = 240
	SSBSymbols     = 4
	// PSS and SSS are SyncLength long, from subcarrier SyncFirst.
	SyncFirst  = 56
	SyncLength = 127
	// MaxBeams is the most blocks in one of FR1's bursts.
	MaxBeams = 8
	// BurstPeriod is the time between bursts that a phone assumes when it looks for a cell (TS 38.213 4.1).
	BurstPeriod = 2 * Frame
)

// MIB is what PBCH says of a cell, but for the time (TS 38.331 6.2.2).
type MIB struct {
	Common Spacing // of SIB1, other SI and paging
	// KSSB is how many steps of 15 kHz the SSB lies above the common grid. Above 23 there is no SIB1.
	KSSB                      int
	TypeAPosition             int // the symbol of the first DMRS, 2 or 3
	Coreset0, SearchSpace0    int
	Barred, ReselectionBarred bool
	Spare                     bool
}

// HasSIB1 reports whether the SSB leads to a SIB1 (TS 38.213 4.1).
func (m MIB) HasSIB1() bool { return m.KSSB <= 23 }

// A Cell is what its SSB tells of a cell.
type Cell struct {
	PCI int
	SSB Spacing
	MIB MIB
}

// BandRules are what a phone knows from the band, and no SSB tells.
type BandRules struct {
	// CaseB says that 30 kHz blocks follow case B of TS 38.213 4.1, and not case C.
	CaseB bool
	// Wide says that CORESET 0 comes from the tables for channels of at least 40 MHz.
	Wide bool
}

// RulesAt returns the rules for an SSB's frequency (TS 38.104 table 5.4.3.3-1).
// Case B is that of bands n5, n24, n66 and n255, and the wide channels those of n79 and n104.
func RulesAt(hz float64) BandRules {
	return BandRules{CaseB: hz >= 869e6 && hz <= 894e6 || hz >= 1525e6 && hz <= 1559e6 || hz >= 2110e6 && hz <= 2200e6, Wide: hz >= 4400e6}
}

// BeamSymbol returns where block i of a burst begins, in symbols from the start of its half frame (TS 38.213 4.1).
func (r BandRules) BeamSymbol(s Spacing, i int) int {
	if r.CaseB && s == KHz30 {
		return [...]int{4, 8, 16, 20}[i%4] + i/4*28
	}
	return [...]int{2, 8}[i%2] + i/2*SymbolsPerSlot
}

// RasterNear appends the frequencies of the synchronisation raster that lie
// within toleranceHz of hz, which must be under 500 kHz (TS 38.104 5.4.3.1).
func RasterNear(dst []float64, hz, toleranceHz float64) []float64 {
	add := func(point float64) {
		if math.Abs(point-hz) <= toleranceHz {
			dst = append(dst, point)
		}
	}
	if hz >= 3000e6 {
		add(3000e6 + math.Round((hz-3000e6)/1.44e6)*1.44e6)
		return dst
	}
	middle := math.Round((hz-150e3)/1.2e6)*1.2e6 + 150e3
	add(middle - 100e3)
	add(middle)
	add(middle + 100e3)
	return dst
}
