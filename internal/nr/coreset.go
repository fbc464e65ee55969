package nr

import "math/bits"

// A Coreset is a control resource set (TS 38.211 7.3.2.2). Its resource blocks,
// like all in this package, are numbered from the lowest of CORESET 0.
type Coreset struct {
	RBs     []int // rising
	Symbols int
	// Bundle is the REGs in a bundle. Rows is the interleaver's size, and 1 where there is none.
	Bundle, Rows, Shift int
	// ScramblingID seeds the reference signals, which count from block -ReferenceRB.
	ScramblingID, ReferenceRB int
}

// REGsPerCCE is how many groups of one resource block by one symbol make a control channel element.
const REGsPerCCE = 6

// CCEs returns how many control channel elements c has.
func (c *Coreset) CCEs() int { return len(c.RBs) * c.Symbols / REGsPerCCE }

// Place returns the resource blocks, as places in c.RBs, that some CCEs take in each of c's symbols.
func (c *Coreset) Place(firstCCE, count int) (set RBSet) {
	bundles, width := len(c.RBs)*c.Symbols/c.Bundle, c.Bundle/c.Symbols
	for x := firstCCE * REGsPerCCE / c.Bundle; x < (firstCCE+count)*REGsPerCCE/c.Bundle; x++ {
		bundle := (x%c.Rows*(bundles/c.Rows) + x/c.Rows + c.Shift) % bundles
		set.AddRange(bundle*width, width)
	}
	return set
}

// An RBSet is a set of up to MaxRBs resource blocks.
type RBSet [2]uint64

// AddRange adds n blocks from first, but for those that no CORESET 0 has.
func (s *RBSet) AddRange(first, n int) {
	for rb := max(first, 0); rb < min(first+n, MaxRBs); rb++ {
		s[rb/64] |= 1 << (rb % 64)
	}
}

// Has reports whether a block is in the set.
func (s RBSet) Has(rb int) bool { return s[rb/64]>>(rb%64)&1 == 1 }

// Meets reports whether two sets share a block.
func (s RBSet) Meets(t RBSet) bool { return s[0]&t[0]|s[1]&t[1] != 0 }

// With returns the union of two sets.
func (s RBSet) With(t RBSet) RBSet { return RBSet{s[0] | t[0], s[1] | t[1]} }

// All yields the blocks in rising order.
func (s RBSet) All(yield func(int) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// A Region is the part of the carrier that CORESET 0 spans.
type Region struct {
	RBs, Symbols int
	// Offset is the blocks from its lowest to the one that holds the SSB's first subcarrier.
	Offset int
	// LowHz is where its first subcarrier lies from the SSB's centre.
	LowHz float64
}

type coreset0Row struct{ rbs, symbols, offset int8 }

// coreset0Tables are TS 38.213's tables 13-1 to 13-6.
var coreset0Tables = [...][]coreset0Row{
	{{24, 2, 0}, {24, 2, 2}, {24, 2, 4}, {24, 3, 0}, {24, 3, 2}, {24, 3, 4}, {48, 1, 12}, {48, 1, 16},
		{48, 2, 12}, {48, 2, 16}, {48, 3, 12}, {48, 3, 16}, {96, 1, 38}, {96, 2, 38}, {96, 3, 38}},
	{{24, 2, 5}, {24, 2, 6}, {24, 2, 7}, {24, 2, 8}, {24, 3, 5}, {24, 3, 6}, {24, 3, 7}, {24, 3, 8},
		{48, 1, 18}, {48, 1, 20}, {48, 2, 18}, {48, 2, 20}, {48, 3, 18}, {48, 3, 20}},
	{{48, 1, 2}, {48, 1, 6}, {48, 2, 2}, {48, 2, 6}, {48, 3, 2}, {48, 3, 6}, {96, 1, 28}, {96, 2, 28}, {96, 3, 28}},
	{{24, 2, 0}, {24, 2, 1}, {24, 2, 2}, {24, 2, 3}, {24, 2, 4}, {24, 3, 0}, {24, 3, 1}, {24, 3, 2},
		{24, 3, 3}, {24, 3, 4}, {48, 1, 12}, {48, 1, 14}, {48, 1, 16}, {48, 2, 12}, {48, 2, 14}, {48, 2, 16}},
	{{48, 1, 4}, {48, 2, 4}, {48, 3, 4}, {96, 1, 0}, {96, 1, 56}, {96, 2, 0}, {96, 2, 56}, {96, 3, 0}, {96, 3, 56}},
	{{24, 2, 0}, {24, 2, 4}, {24, 3, 0}, {24, 3, 4}, {48, 1, 0}, {48, 1, 28}, {48, 2, 0}, {48, 2, 28}, {48, 3, 0}, {48, 3, 28}},
}

// Region returns where CORESET 0 lies. It is not ok if the cell has none, or names a reserved row.
func (c Cell) Region(rules BandRules) (r Region, ok bool) {
	number := 2*int(c.SSB) + int(c.MIB.Common)
	if rules.Wide && c.SSB == KHz30 {
		number += 2
	}
	table := coreset0Tables[number]
	if !c.MIB.HasSIB1() || c.MIB.Coreset0 >= len(table) {
		return r, false
	}
	row := table[c.MIB.Coreset0]
	steps := c.MIB.KSSB%(RBSubcarriers<<c.MIB.Common) + int(row.offset)*RBSubcarriers<<c.MIB.Common
	return Region{int(row.rbs), int(row.symbols), int(row.offset), -SSBSubcarriers/2*c.SSB.Hz() - float64(steps)*KHz15.Hz()}, true
}

// Coreset0 returns the control resource set that fills a region.
func (r Region) Coreset0(pci int) *Coreset {
	c := &Coreset{RBs: make([]int, r.RBs), Symbols: r.Symbols, Bundle: REGsPerCCE, Rows: 2, Shift: pci, ScramblingID: pci}
	for i := range c.RBs {
		c.RBs[i] = i
	}
	return c
}

// Levels is how many aggregation levels there are: 1, 2, 4, 8 and 16 CCEs.
const Levels = 5

// Candidates counts a search space's candidates at each aggregation level.
type Candidates [Levels]int

// Candidates0 are those of search space 0 (TS 38.213 table 10.1-1).
var Candidates0 = Candidates{0, 0, 4, 2, 1}

// FirstCCE returns where candidate m of n begins in a common search space (TS 38.213 10.1). The CORESET must hold size CCEs.
func (c *Coreset) FirstCCE(size, m, n int) int {
	return size * (m * c.CCEs() / (size * n) % (c.CCEs() / size))
}

// A SearchSpace says when and where a CORESET is watched (TS 38.213 10.1).
type SearchSpace struct {
	ID, Coreset int
	// It is watched for Duration slots from Offset in each Period.
	Period, Offset, Duration int
	// Symbols has bit l set if an occasion begins at symbol l.
	Symbols    uint16
	Candidates Candidates
}

// Starts returns the symbols at which occasions begin in a slot, as in Symbols.
func (s *SearchSpace) Starts(slot int) uint16 {
	if Mod(slot-s.Offset, s.Period) < s.Duration {
		return s.Symbols
	}
	return 0
}

// Occasion0 returns where search space 0 lies for a beam: the first of two
// slots in every 20 ms, and the first symbol (TS 38.213 13, table 13-11).
func (m MIB) Occasion0(beam, coresetSymbols int) (slot, symbol int) {
	offsetMS := [...]int{0, 0, 2, 2, 5, 5, 7, 7, 0, 5, 0, 0, 2, 2, 5, 5}[m.SearchSpace0]
	switch row := m.SearchSpace0; {
	case row >= 10:
		slot, symbol = beam, 1+row%2
	case row >= 8:
		slot = 2 * beam
	case row%2 == 1:
		slot, symbol = beam/2, beam%2*coresetSymbols
	default:
		slot = beam
	}
	return (offsetMS<<m.Common + slot) % (2 * m.Common.SlotsPerFrame()), symbol
}
