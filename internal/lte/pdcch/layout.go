package pdcch

import (
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	regsPerCCE = 9
	cceBits    = 8 * regsPerCCE
	// commonCCEs is the size of the common search space (TS 36.213 9.1.1).
	commonCCEs = 16
)

// A reg is a resource element group, named by its symbol and first subcarrier.
type reg struct{ l, k int }

// A shape is what fixes the layout of one subframe's control region.
type shape struct {
	symbols     int
	phichFactor int
	special     bool // TDD subframe 1 or 6
}

// regs returns the groups of symbol l (TS 36.211 6.2.4).
func regs(cell lte.Cell, l int) []reg {
	width := 4
	if reserved(cell, l) != 0 {
		width = 6
	}
	var all []reg
	for k := 0; k < cell.Subcarriers(); k += width {
		all = append(all, reg{l, k})
	}
	return all
}

// reserved returns the CRS mask of symbol l, in which one port counts as two.
func reserved(cell lte.Cell, l int) uint { return cell.CRSMask(max(cell.Ports, 2), l) }

// elements returns the four elements of each group, in order.
func elements(cell lte.Cell, groups []reg) []lte.RE {
	var res []lte.RE
	for i, g := range groups {
		mask := reserved(cell, g.l)
		for k := g.k; len(res) < 4*(i+1); k++ {
			if mask>>(k%6)&1 == 0 {
				res = append(res, lte.RE{L: uint16(g.l), K: uint16(k)})
			}
		}
	}
	return res
}

// pcfichREGs follows TS 36.211 6.7.4.
func pcfichREGs(cell lte.Cell) []reg {
	groups := make([]reg, 4)
	for i := range groups {
		groups[i].k = 6 * (cell.PCI + i*cell.PRB/2) % cell.Subcarriers()
	}
	return groups
}

// phichREGs picks PHICH's groups from those that PCFICH leaves in each symbol (TS 36.211 6.9.3).
func phichREGs(cell lte.Cell, s shape, free [][]reg) []reg {
	var groups []reg
	for m := range s.phichFactor * ((cell.NgSixths*cell.PRB + 47) / 48) {
		for i := range 3 {
			l, reference := 0, len(free[0])
			switch {
			case cell.ExtendedPHICH && s.special:
				l, reference = (m/2+i+1)%2, len(free[1])
			case cell.ExtendedPHICH:
				l = i
			}
			n := len(free[l])
			groups = append(groups, free[l][(cell.PCI*n/reference+m+i*n/3)%n])
		}
	}
	return groups
}

// commonSpace returns the elements of the common search space's CCEs, in order (TS 36.211 6.8.5).
func commonSpace(cell lte.Cell, s shape) []lte.RE {
	pcfich := pcfichREGs(cell)
	free := make([][]reg, s.symbols)
	for l := range free {
		free[l] = slices.DeleteFunc(regs(cell, l), func(g reg) bool { return slices.Contains(pcfich, g) })
	}
	phich := phichREGs(cell, s, free)
	groups := slices.DeleteFunc(slices.Concat(free...), func(g reg) bool { return slices.Contains(phich, g) })
	slices.SortStableFunc(groups, func(a, b reg) int { return a.k - b.k })

	common := make([]reg, min(len(groups)/regsPerCCE, commonCCEs)*regsPerCCE)
	order := interleaving(len(groups))
	for i, g := range groups {
		if quadruplet := order[(i+cell.PCI)%len(groups)]; quadruplet < len(common) {
			common[quadruplet] = g
		}
	}
	return elements(cell, common)
}

// interleaving returns the order in which n items leave the sub-block interleaver (TS 36.212 5.1.4.2.1).
func interleaving(n int) []int {
	const columns = 32
	order := make([]int, 0, n)
	dummies := (columns - n%columns) % columns
	for c := range uint8(columns) {
		// Table 5.1.4-2 is the bit reversal with odd and even columns swapped.
		for i := int(bits.Reverse8(c)>>3^1) - dummies; i < n; i += columns {
			if i >= 0 {
				order = append(order, i)
			}
		}
	}
	return order
}
