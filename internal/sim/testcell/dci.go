package testcell

import (
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// fields is a message being written, one bit to a byte.
type fields []byte

func (f *fields) put(value, width int) {
	for i := width - 1; i >= 0; i-- {
		*f = append(*f, byte(value>>i&1))
	}
}

func (f *fields) flag(set bool) {
	if set {
		f.put(1, 1)
	} else {
		f.put(0, 1)
	}
}

// A blockSize is a transport block size and the way a grant names it.
type blockSize struct{ bits, index, column int }

// smallestBlock returns the least size that holds a message.
func smallestBlock(octets int, compact bool) (blockSize, bool) {
	tables := [][]int{lte.TBS1A[0][:], lte.TBS1A[1][:]}
	if compact {
		tables = [][]int{lte.TBS1C[:]}
	}
	var best blockSize
	for column, sizes := range tables {
		i := slices.IndexFunc(sizes, func(size int) bool { return size >= 8*octets })
		if i >= 0 && (best.bits == 0 || sizes[i] < best.bits) {
			best = blockSize{sizes[i], i, column}
		}
	}
	return best, best.bits > 0
}

// indication returns the resource indication value of a among n blocks (TS 36.213 7.1.6.3).
func indication(a allocation, n int) int {
	if a.length-1 <= n/2 {
		return n*(a.length-1) + a.start
	}
	return n*(n-a.length+1) + n - 1 - a.start
}

func indicationBits(n int) int { return bits.Len(uint(n*(n+1)/2 - 1)) }

// allocationStep returns the blocks that a grant counts in (TS 36.213 table 7.1.6.3-1).
func (c Config) allocationStep() int {
	switch {
	case !c.Grants.Compact:
		return 1
	case c.Cell.PRB < 50:
		return 2
	}
	return 4
}

// dci1A follows TS 36.212 5.3.3.1.3. The bits reserved with a broadcast RNTI come from spare.
func (c Config) dci1A(t *transmission, spare int) fields {
	var f fields
	f.flag(true)
	f.flag(c.Grants.Distributed)
	f.put(indication(t.allocation, c.Cell.PRB), indicationBits(c.Cell.PRB))
	f.put(t.size.index, 5)
	f.put(spare, 3) // HARQ process
	if c.Cell.TDD {
		f.put(spare>>3, 1)
	}
	if c.Grants.Distributed && c.Cell.PRB >= 50 {
		f.flag(c.Grants.SecondGap)
	} else {
		f.put(spare>>4, 1) // new data indicator
	}
	f.put(t.rv, 2)
	f.put(spare>>5, 1) // TPC
	f.put(t.size.column, 1)
	if c.Cell.TDD {
		f.put(spare>>6, 2) // downlink assignment index
	}
	// Format 0 is always shorter, so only the sizes of table 5.3.3.1.2-1 need padding.
	if slices.Contains([]int{12, 14, 16, 20, 24, 26, 32, 40, 44, 56}, len(f)) {
		f.put(0, 1)
	}
	return f
}

// dci1C follows TS 36.212 5.3.3.1.4, for a cell with so many virtual blocks.
func (c Config) dci1C(t *transmission, virtual int) fields {
	var f fields
	if c.Cell.PRB >= 50 {
		f.flag(c.Grants.SecondGap)
	}
	step, gap := c.allocationStep(), firstGaps[c.Cell.PRB]
	steps := allocation{t.start / step, t.length / step}
	f.put(indication(steps, virtual/step), indicationBits(2*min(gap, c.Cell.PRB-gap)/step))
	f.put(t.size.index, 5)
	return f
}
