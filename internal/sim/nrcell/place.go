package nrcell

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// ownCandidates is how many the cell's own search space has.
const ownCandidates = 4

// A coreset has its blocks numbered from the lowest of CORESET 0.
type coreset struct {
	rbs                          []int
	symbols, bundle, rows, shift int
	// Its reference signals have this identity, and begin at block origin.
	id, origin int
}

func (s *scheduler) coresets() (zero, other *coreset) {
	zero = &coreset{symbols: s.region.Symbols, bundle: 6, rows: 2, shift: s.PCI, id: s.PCI}
	for rb := range s.region.RBs {
		zero.rbs = append(zero.rbs, rb)
	}
	given := s.Control.Coreset
	if given == nil {
		return zero, zero
	}
	other = &coreset{symbols: given.Symbols, bundle: given.Bundle, rows: given.Rows, shift: s.PCI, id: s.PCI, origin: -s.PointARBs}
	if given.Shift != nil {
		other.shift = *given.Shift
	}
	if given.ScramblingID != nil {
		other.id = *given.ScramblingID
	}
	for rb := range s.region.RBs {
		if group := (s.PointARBs+rb)/6 - (s.PointARBs+5)/6; group >= 0 && given.Groups>>group&1 == 1 {
			other.rbs = append(other.rbs, rb)
		}
	}
	return zero, other
}

// blocksOf returns the blocks that some CCEs take, in rising order (TS 38.211 7.3.2.2).
func (c *coreset) blocksOf(first, count int) (rbs []int) {
	size, bundles := 6, len(c.rbs)*c.symbols/6
	if c.rows > 0 {
		size, bundles = c.bundle, len(c.rbs)*c.symbols/c.bundle
	}
	order := make([]int, 0, bundles)
	for column := range bundles / max(c.rows, 1) {
		for row := range c.rows {
			order = append(order, (row*bundles/c.rows+column+c.shift)%bundles)
		}
		if c.rows == 0 {
			order = append(order, column)
		}
	}
	for _, bundle := range order[first*6/size : (first+count)*6/size] {
		for reg := bundle * size; reg < (bundle+1)*size; reg += c.symbols {
			rbs = append(rbs, c.rbs[reg/c.symbols])
		}
	}
	slices.Sort(rbs)
	return rbs
}

// A place is an occasion of a search space.
type place struct {
	*coreset
	symbol int
	// Each of its candidates has size CCEs.
	candidates, size int
	beam             Beam
}

// A control is a DCI, and the blocks that carry it.
type control struct {
	place
	taken []int
	bits  []byte
	rnti  uint16
}

// A shared is a transport block, and the blocks that carry it in the order of filling.
type shared struct {
	nr.Grant
	prbs []int
	data []byte
	beam Beam
}

func (s *scheduler) ownPlace(b Beam) place {
	return place{s.other, s.Control.Symbol, ownCandidates, s.Control.CCEs, b}
}

// zeroPlace uses an aggregation level that search space 0 has, and that fits (TS 38.213 table 10.1-1).
func (s *scheduler) zeroPlace(b Beam, symbol int) place {
	size := max(s.Control.CCEs, 4)
	for 6*size > s.region.RBs*s.region.Symbols {
		size /= 2
	}
	return place{s.zero, symbol, 16 / size, size, b}
}

func (sl *slot) isFree(rbs []int, from, to int, but *[nr.SymbolsPerSlot]nr.RBSet) bool {
	for l := from; l < to; l++ {
		if slices.ContainsFunc(rbs, func(rb int) bool { return sl.used[l].Has(rb) && (but == nil || !but[l].Has(rb)) }) {
			return false
		}
	}
	return true
}

func (sl *slot) take(rbs []int, from, to int) {
	for l := from; l < to; l++ {
		for _, rb := range rbs {
			sl.used[l].AddRange(rb, 1)
		}
	}
}

// findCandidate returns the blocks of a free candidate, or nil (TS 38.213 10.1).
func (s *scheduler) findCandidate(sl *slot, at place) []int {
	size, cces := at.size, len(at.rbs)*at.symbols/6
	if size > cces || at.symbol+at.symbols > s.downlink(sl.number) {
		return nil
	}
	for _, m := range s.rng.Perm(at.candidates) {
		if rbs := at.blocksOf(size*(m*cces/(size*at.candidates)%(cces/size)), size); sl.isFree(rbs, at.symbol, at.symbol+at.symbols, nil) {
			return rbs
		}
	}
	return nil
}

func (s *scheduler) addControl(sl *slot, at place, rbs []int, dci nr.DCI) {
	sl.take(rbs, at.symbol, at.symbol+at.symbols)
	sl.controls = append(sl.controls, control{at, rbs, dci.Bits(s.region.RBs), dci.RNTI})
}

func (s *scheduler) sendShort(sl *slot, at place) bool {
	rbs := s.findCandidate(sl, at)
	if rbs != nil {
		s.addControl(sl, at, rbs, nr.DCI{RNTI: nr.PRNTI, HasShort: true, Short: nr.Warning})
		s.note(sl, at.beam, "paging", nil, nil)
	}
	return rbs != nil
}

// addSubscriber sends a DCI that differs from a broadcast one only in its RNTI and content.
func (s *scheduler) addSubscriber(sl *slot) {
	at := s.ownPlace(s.Beams[s.rng.IntN(len(s.Beams))])
	if rbs := s.findCandidate(sl, at); rbs != nil {
		s.addControl(sl, at, rbs, nr.DCI{RNTI: uint16(1 + s.rng.IntN(0xFFEF)), Frequency: s.rng.IntN(256), Time: s.rng.IntN(16), MCS: s.rng.IntN(32)})
	}
}

// sendBlock finds room for a block and its DCI, and reports whether there was any.
func (s *scheduler) sendBlock(sl *slot, at place, channel string, message entry, rv int) bool {
	rbs := s.findCandidate(sl, at)
	if rbs == nil {
		return false
	}
	dci := nr.DCI{RNTI: nr.SIRNTI, Interleaved: s.Grants.Interleaved, RV: rv, OtherSI: channel == "si"}
	allocations := nr.DefaultAllocations(s.MIB.TypeAPosition)
	if dci.OtherSI && s.Grants.Allocations != nil {
		allocations = s.Grants.Allocations
	}
	for dci.MCS = s.Grants.MCS; dci.MCS <= nr.MaxMCS; dci.MCS++ {
		for row, a := range allocations {
			target := [...]*slot{sl, s.ahead}[a.K0]
			if block, ok := s.fit(target, at, rbs, a, dci, message.data); ok {
				dci.Time, dci.Frequency = row, nr.SpanCode(block.FirstVRB, block.VRBs, s.region.RBs)
				s.addControl(sl, at, rbs, dci)
				target.take(block.prbs, a.Start, a.Start+a.Length)
				target.shared = append(target.shared, block)
				if dci.OtherSI {
					s.windowBits = block.TBS()
				}
				s.note(target, at.beam, channel, block.data, message.completes)
				return true
			}
		}
	}
	return false
}

// fit places a block in some symbols, on as few resource blocks as hold it.
func (s *scheduler) fit(sl *slot, at place, dciRBs []int, a nr.TimeAllocation, dci nr.DCI, data []byte) (b shared, ok bool) {
	b = shared{Grant: nr.Grant{TimeAllocation: a, MCS: dci.MCS, RV: dci.RV}, beam: at.beam}
	controlEnd := 0
	if a.K0 == 0 {
		// A block may begin inside its own CORESET, and then flows around its DCI.
		if controlEnd = at.symbol + at.symbols; a.Start < at.symbol || !a.TypeB && controlEnd > s.MIB.TypeAPosition {
			return b, false
		}
		for l := at.symbol; l < controlEnd; l++ {
			for _, rb := range dciRBs {
				b.Reserved[l].AddRange(rb, 1)
			}
		}
	}
	b.DMRS = a.DMRSSymbols(s.MIB.TypeAPosition, controlEnd)
	fixed := s.windowBits * nr.Bit(dci.OtherSI)
	b.VRBs = 1
	for b.VRBs <= s.region.RBs && b.TBS() < max(8*len(data), fixed) {
		b.VRBs++
	}
	if b.VRBs > s.region.RBs || fixed > 0 && b.TBS() != fixed || a.Start+a.Length > s.downlink(sl.number) {
		return b, false
	}
	var around *[nr.SymbolsPerSlot]nr.RBSet
	if dci.OtherSI {
		b.ReferenceRB = s.PointARBs
	}
	if dci.OtherSI && s.Grants.OverSSB {
		around = &sl.ssb
		for l, rbs := range sl.ssb {
			b.Reserved[l] = b.Reserved[l].With(rbs)
		}
	}
	order := s.physicalOrder(at.rbs[0], b.ReferenceRB)
	for _, b.FirstVRB = range s.rng.Perm(s.region.RBs - b.VRBs + 1) {
		if b.prbs = order[b.FirstVRB:][:b.VRBs]; slices.Max(b.prbs) < s.region.RBs && sl.isFree(b.prbs, a.Start, a.Start+a.Length, around) && b.keepsEnough() {
			b.data = append(slices.Clone(data), make([]byte, b.TBS()/8-len(data))...)
			return b, true
		}
	}
	return b, false
}

// keepsEnough reports whether what is reserved leaves each block some reference signals, and the code a rate under 3/4.
func (b *shared) keepsEnough() bool {
	bits := 0
	for _, rb := range b.prbs {
		hasPilots := false
		for l := b.Start; l < b.Start+b.Length; l++ {
			if free := !b.Reserved[l].Has(rb); free && b.DMRS>>l&1 == 1 {
				hasPilots, bits = true, bits+12*nr.Bit(b.Length == 2)
			} else if free {
				bits += 24
			}
		}
		if !hasPilots {
			return false
		}
	}
	return 4*b.TBS() < 3*bits
}

// physicalOrder returns the physical block of each virtual one, in a run as wide as CORESET 0 from block first.
// Bundles of two begin at even blocks, counted from block -reference (TS 38.211 7.3.1.6).
func (s *scheduler) physicalOrder(first, reference int) []int {
	var bundles [][]int
	for rb := first; rb < first+s.region.RBs; rb++ {
		if rb == first || (rb+reference)%2 == 0 {
			bundles = append(bundles, nil)
		}
		bundles[len(bundles)-1] = append(bundles[len(bundles)-1], rb)
	}
	virtual := slices.Clone(bundles)
	for j := 0; s.Grants.Interleaved && j < len(bundles)-1; j++ {
		const rows = 2
		column, row := j/rows, j%rows
		virtual[j] = bundles[row*(len(bundles)/rows)+column]
	}
	return slices.Concat(virtual...)
}
