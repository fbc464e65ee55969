package testcell

import "github.com/lte-warnmon/lte-warnmon/internal/lte"

// A blockMap gives the physical block of each virtual one, in the two slots.
type blockMap [][2]int

// TS 36.211 table 6.2.3.2-1 and TS 36.213 table 7.1.6.1-1, by bandwidth.
var (
	firstGaps  = map[int]int{6: 3, 15: 8, 25: 12, 50: 27, 75: 32, 100: 48}
	secondGaps = map[int]int{50: 9, 75: 16, 100: 16}
	rbgSizes   = map[int]int{6: 1, 15: 2, 25: 2, 50: 3, 75: 4, 100: 4}
)

func newBlockMap(prb int, g Grants) blockMap {
	if g.Distributed {
		return distributedMap(prb, g.SecondGap)
	}
	m := make(blockMap, prb)
	for n := range m {
		m[n] = [2]int{n, n}
	}
	return m
}

// distributedMap builds the interleaver that TS 36.211 6.2.3.2 describes in
// words, rather than using the closed form that follows them.
func distributedMap(prb int, secondGap bool) blockMap {
	gap := firstGaps[prb]
	unit := 2 * min(gap, prb-gap)
	total := unit
	if secondGap {
		gap = secondGaps[prb]
		unit = 2 * gap
		total = prb / unit * unit
	}
	rows := ceilDiv(unit, 4*rbgSizes[prb]) * rbgSizes[prb]
	fullRows := rows - (4*rows-unit)/2
	columnStarts := [4]int{0, rows, rows + fullRows, 2*rows + fullRows}
	var readAt []int // where each number, written by rows, is read by columns
	for row := range rows {
		for column, start := range columnStarts {
			if row < fullRows || column%2 == 0 {
				readAt = append(readAt, start+row)
			}
		}
	}
	m := make(blockMap, total)
	for n := range m {
		for slot := range 2 {
			at := (readAt[n%unit]+slot*unit/2)%unit + n/unit*unit
			if at >= unit/2 {
				at += gap - unit/2
			}
			m[n][slot] = at
		}
	}
	return m
}

// An allocation is a run of virtual blocks.
type allocation struct{ start, length int }

// dataElements appends the elements of PDSCH in some virtual blocks, in the order of TS 36.211 6.3.5.
func dataElements(dst []element, c lte.Cell, sf *subframe, blocks blockMap) []element {
	var used [2][100]bool
	for _, physical := range blocks {
		used[0][physical[0]], used[1][physical[1]] = true, true
	}
	for l := sf.shape.span; l < sf.symbols; l++ {
		pilots, reserved := pilotMask(c, c.Ports, l), centreReserved(c, sf.number, l)
		for block, inUse := range used[l/slotSymbols(c)][:c.PRB] {
			for k := 12 * block; inUse && k < 12*block+12; k++ {
				inCentre := k >= 6*c.PRB-36 && k < 6*c.PRB+36
				if pilots>>(k%6)&1 == 0 && (!reserved || !inCentre) {
					dst = append(dst, element{l, k})
				}
			}
		}
	}
	return dst
}

// centreReserved reports whether PBCH or a synchronisation signal has the central 72 subcarriers of a symbol.
func centreReserved(c lte.Cell, subframe, l int) bool {
	inPBCH := subframe == 0 && l >= slotSymbols(c) && l < slotSymbols(c)+4
	return inPBCH || l == pssSymbol(c, subframe) || l == sssSymbol(c, subframe)
}

func slotSymbols(c lte.Cell) int { return c.Symbols() / 2 }
