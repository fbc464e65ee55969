package testcell

import (
	"fmt"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const groupsPerCCE = 9

// An element is symbol l of a subframe on subcarrier k.
type element struct{ l, k int }

// A group is a resource element group: the four elements that carry a quadruplet.
type group [4]element

// A controlShape is what can change a cell's control region between subframes.
type controlShape struct {
	span        int  // OFDM symbols
	phichFactor int  // m_i
	short       bool // an MBSFN subframe, or subframe 1 or 6 of TDD
}

// A controlRegion lists each control channel's elements in the order of its symbols.
type controlRegion struct {
	pcfich, phich, pdcch []element
}

func (r *controlRegion) cces() int { return len(r.pdcch) / 4 / groupsPerCCE }

// groupWidth returns the subcarriers that a group spans in symbol l: six where
// two of them are kept for reference signals (TS 36.211 6.2.4).
func groupWidth(c lte.Cell, l int) int {
	if l == 0 || l == 1 && c.Ports == 4 || l == 3 && c.ExtendedCP {
		return 6
	}
	return 4
}

// groupAt returns the group that starts at e.
func groupAt(c lte.Cell, e element) group {
	var g group
	width, n := groupWidth(c, e.l), 0
	for k := e.k; k < e.k+width; k++ {
		if width == 4 || k%3 != c.PCI%3 {
			g[n] = element{e.l, k}
			n++
		}
	}
	return g
}

func groupElements(c lte.Cell, starts []element) []element {
	var elements []element
	for _, start := range starts {
		g := groupAt(c, start)
		elements = append(elements, g[:]...)
	}
	return elements
}

func newControlRegion(c lte.Cell, shape controlShape) (*controlRegion, error) {
	pcfich := pcfichGroups(c)
	phich := phichGroups(c, shape, pcfich)
	taken := map[element]bool{}
	for _, start := range slices.Concat(pcfich, phich) {
		if taken[start] {
			return nil, fmt.Errorf("%w for so many PHICH groups", ErrNoRoom)
		}
		taken[start] = true
	}
	// TS 36.211 6.8.5: the rest is filled symbol first.
	var free []element
	for k := range c.PRB * 12 {
		for l := range shape.span {
			if start := (element{l, k}); k%groupWidth(c, l) == 0 && !taken[start] {
				free = append(free, start)
			}
		}
	}
	order, pdcch := interleaved(len(free)), make([]element, len(free))
	for i, start := range free {
		pdcch[order[(i+c.PCI)%len(free)]] = start
	}
	return &controlRegion{groupElements(c, pcfich), groupElements(c, phich), groupElements(c, pdcch)}, nil
}

// pcfichGroups follows TS 36.211 6.7.4.
func pcfichGroups(c lte.Cell) []element {
	starts := make([]element, 4)
	for i := range starts {
		starts[i].k = (6*(c.PCI%(2*c.PRB)) + i*c.PRB/2*6) % (c.PRB * 12)
	}
	return starts
}

// phichGroups follows TS 36.211 6.9.3. The extended prefix has twice the
// groups but two to a mapping unit, so it takes the same place.
func phichGroups(c lte.Cell, shape controlShape, pcfich []element) []element {
	var free [3][]element
	for l := range free {
		for k := 0; k < c.PRB*12; k += groupWidth(c, l) {
			if start := (element{l, k}); !slices.Contains(pcfich, start) {
				free[l] = append(free[l], start)
			}
		}
	}
	var starts []element
	for unit := range shape.phichFactor * ceilDiv(c.NgSixths*c.PRB, 6*8) {
		for i := range 3 {
			l, divisor := 0, len(free[0])
			switch {
			case c.ExtendedPHICH && shape.short:
				l, divisor = (unit/2+i+1)%2, len(free[1])
			case c.ExtendedPHICH:
				l = i
			}
			n := len(free[l])
			starts = append(starts, free[l][(c.PCI*n/divisor+unit+i*n/3)%n])
		}
	}
	return starts
}

// interleaved returns 0 to n-1 as the sub-block interleaver of TS 36.212 5.1.4.2.1 orders them.
func interleaved(n int) []int {
	columns := [32]int{
		1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31,
		0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30,
	}
	rows := ceilDiv(n, 32)
	dummies := 32*rows - n
	var order []int
	for _, column := range columns {
		for row := range rows {
			if i := 32*row + column - dummies; i >= 0 {
				order = append(order, i)
			}
		}
	}
	return order
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
