package pdcch

import (
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A format is one of the two DCI formats that schedule broadcasts.
type format int

const (
	format1A format = iota
	format1C
	formats
)

const (
	crcBits = 16
	// maxBlockBits holds DCI 1A for TDD at 100 blocks, with its CRC.
	maxBlockBits = 31 + crcBits
)

// rivBits returns the width of a resource indication value over n blocks.
func rivBits(n int) int { return bits.Len(uint(n*(n+1)/2 - 1)) }

// step1C returns N_RB^step (TS 36.213 table 7.1.6.3-1).
func step1C(cell lte.Cell) int {
	if cell.PRB < 50 {
		return 2
	}
	return 4
}

func hasSecondGap(cell lte.Cell) bool { return cell.PRB >= 50 }

func harqBits(cell lte.Cell) int {
	if cell.TDD {
		return 4
	}
	return 3
}

// size returns the bits of a payload (TS 36.212 5.3.3.1.3 and 5.3.3.1.4).
func (f format) size(cell lte.Cell) int {
	if f == format1C {
		n := rivBits(cell.DistributedVRBs(false)/step1C(cell)) + 5
		if hasSecondGap(cell) {
			n++
		}
		return n
	}
	n := rvField(cell) + 2 + 2
	if cell.TDD {
		n += 2
	}
	// Table 5.3.3.1.2-1 lists the ambiguous sizes.
	if slices.Contains([]int{20, 24, 26}, n) {
		n++
	}
	return n
}

// rvField returns where DCI 1A's redundancy version starts.
func rvField(cell lte.Cell) int { return 2 + rivBits(cell.PRB) + 5 + harqBits(cell) + 1 }

// fields reads a payload from its front.
type fields []byte

func (f *fields) next(n int) int {
	v := lte.Number((*f)[:n])
	*f = (*f)[n:]
	return int(v)
}

// parse fills in what a payload says, and reports whether it is a valid grant.
func (f format) parse(g *lte.Grant, cell lte.Cell, payload fields) bool {
	if f == format1C {
		return parse1C(g, cell, payload)
	}
	if payload.next(1) == 0 {
		return false // format 0
	}
	g.Distributed = payload.next(1) == 1
	riv, mcs := payload.next(rivBits(cell.PRB)), payload.next(5)
	payload.next(harqBits(cell))
	// For these RNTIs the NDI bit selects the gap, and a TPC bit the column of sizes.
	g.SecondGap = payload.next(1) == 1 && g.Distributed && hasSecondGap(cell)
	g.RV = payload.next(2)
	sizes := &lte.TBS1A[payload.next(2)&1]
	if mcs >= len(sizes) || !parseRIV(g, riv, cell.PRB) {
		return false
	}
	g.TBS = sizes[mcs]
	return !g.Distributed || g.First+g.Count <= cell.DistributedVRBs(g.SecondGap)
}

func parse1C(g *lte.Grant, cell lte.Cell, payload fields) bool {
	g.Distributed, g.RV = true, -1
	g.SecondGap = hasSecondGap(cell) && payload.next(1) == 1
	step := step1C(cell)
	ok := parseRIV(g, payload.next(len(payload)-5), cell.DistributedVRBs(g.SecondGap)/step)
	g.First, g.Count = g.First*step, g.Count*step
	g.TBS = lte.TBS1C[payload.next(5)]
	return ok
}

// parseRIV inverts the resource indication value of TS 36.213 7.1.6.3.
func parseRIV(g *lte.Grant, riv, n int) bool {
	g.Count, g.First = riv/n+1, riv%n
	if g.First+g.Count > n {
		g.Count, g.First = n-g.Count+2, n-1-g.First
	}
	return riv < n*(n+1)/2
}
