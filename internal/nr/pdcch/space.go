package pdcch

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// A REG has QPSK on the elements that are no reference signals.
const (
	dataPerREG = 9
	bitsPerCCE = 2 * dataPerREG * nr.REGsPerCCE
)

// A Space is the places in a CORESET at which a common search space may hold a DCI.
type Space struct {
	Coreset    *nr.Coreset
	candidates []candidate
	rbs        []int // of them all
}

type candidate struct {
	set   nr.RBSet
	rbs   []int
	level int
	code  *fec.PolarCode
	score float32 // in the occasion in hand
}

// NewSpace lists a search space's candidates, in a cell whose CORESET 0 is regionRBs wide.
func NewSpace(c *nr.Coreset, counts nr.Candidates, regionRBs int) *Space {
	s := &Space{Coreset: c}
	var all nr.RBSet
	for level, count := range counts {
		size := 1 << level
		code, err := fec.NewPolarDCI(nr.DCIBits(regionRBs), size*bitsPerCCE)
		for m := 0; m < count && size <= c.CCEs() && err == nil; m++ {
			var set nr.RBSet
			for i := range c.Place(c.FirstCCE(size, m, count), size).All {
				set.AddRange(c.RBs[i], 1)
			}
			if !slices.ContainsFunc(s.candidates, func(d candidate) bool { return d.set == set }) {
				s.candidates, all = append(s.candidates, candidate{set: set, rbs: slices.Collect(set.All), level: level, code: code}), all.With(set)
			}
		}
	}
	s.rbs = slices.Collect(all.All)
	return s
}
