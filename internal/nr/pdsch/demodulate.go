// Package pdsch decodes the blocks of system information (TS 38.211 7.3.1, TS 38.212
// 7.2), and combines those that fail with their repeats.
package pdsch

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/chest"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
)

const (
	maxDMRSSymbols = 3
	// Every second subcarrier has a pilot, so each group has two.
	pilotsPerGroup = chest.Group / 2
	pilotsPerRB    = nr.RBSubcarriers / 2
	// bundleRBs share a precoder (TS 38.214 5.1.2.3).
	bundleRBs = 2
	rbBits    = 2 * nr.RBSubcarriers
)

// A Demodulator turns grants of one cell into soft bits.
type Demodulator struct {
	pci, regionRBs int
	scramble       []float32

	prbs      []int // in the order in which they are filled
	low, high int   // the subcarriers that they span
	sequence  []complex64
	pilots    [maxDMRSSymbols][chest.GroupsPerRB * nr.MaxRBs]complex64
	// The symbols with reference signals, and the cycles by which each has turned from the first.
	symbols []int
	turns   []float64

	estimator *chest.Estimator
	channel   []complex64
	matched   []float32
	soft      []float32
}

// NewDemodulator returns a Demodulator for a cell whose CORESET 0 is regionRBs wide.
func NewDemodulator(pci, regionRBs int) *Demodulator {
	subcarriers := regionRBs * nr.RBSubcarriers
	d := &Demodulator{
		pci: pci, regionRBs: regionRBs, scramble: make([]float32, nr.SymbolsPerSlot*2*subcarriers),
		estimator: chest.New(subcarriers), channel: make([]complex64, subcarriers), matched: make([]float32, 2*subcarriers),
	}
	fec.GoldSigns(d.scramble, uint32(nr.SIRNTI)<<15+uint32(pci))
	return d
}

// Estimate learns a grant's channel from its reference signals (TS 38.211 7.4.1.1), and returns their ratio of signal to noise.
func (d *Demodulator) Estimate(g *ofdm.Grid, grant *nr.Grant) float64 {
	d.prbs, d.low, d.high = d.prbs[:0], d.regionRBs*nr.RBSubcarriers, 0
	for i := range grant.VRBs {
		rb := grant.PRB(i)
		if d.prbs = append(d.prbs, rb); rb < d.regionRBs {
			d.low, d.high = min(d.low, rb*nr.RBSubcarriers), max(d.high, (rb+1)*nr.RBSubcarriers)
		}
	}
	d.low = min(d.low, d.high)
	d.estimator.Reset()
	d.symbols, d.turns = d.symbols[:0], d.turns[:0]
	for mask := grant.DMRS; mask != 0; mask &= mask - 1 {
		d.addPilots(g, grant, bits.TrailingZeros16(mask))
	}
	d.estimator.Solve(chest.Bundles{Width: bundleRBs * chest.GroupsPerRB, Offset: grant.ReferenceRB % bundleRBs * chest.GroupsPerRB}, 1)
	return float64(d.estimator.Signal / d.estimator.Noise)
}

// addPilots gives the estimator one symbol's, less the phase by which they have turned since the symbol before.
func (d *Demodulator) addPilots(g *ofdm.Grid, grant *nr.Grant, l int) {
	below, j := pilotsPerRB*grant.ReferenceRB, len(d.symbols)
	d.sequence = slices.Grow(d.sequence[:0], below+d.high/2)[:below+d.high/2]
	nr.Reference(d.sequence, g.Spacing.DMRSInit(g.Slot, l, d.pci))
	received, sent, pilots := g.Symbol(l), d.sequence[below:], &d.pilots[j]
	usable := func(rb int) bool { return rb < d.regionRBs && !grant.Reserved[l].Has(rb) }

	clear(pilots[:])
	var change complex64
	for _, rb := range d.prbs {
		var now, before complex64
		for group := chest.GroupsPerRB * rb; usable(rb) && group < chest.GroupsPerRB*(rb+1); group++ {
			k := chest.Group * group
			pilots[group] = nr.TimesConj(received[k], sent[k/2]) + nr.TimesConj(received[k+2], sent[k/2+1])
			now, before = now+pilots[group], before+d.pilots[max(j-1, 0)][group]
		}
		change += nr.TimesConj(now, before)
	}
	// The symbol before has already been turned back.
	turn := 0.0
	if j > 0 {
		turn = d.turns[j-1] + math.Remainder(dsp.Cycles(complex128(change))-d.turns[j-1], 1)
	}
	d.symbols, d.turns = append(d.symbols, l), append(d.turns, turn)
	span := pilots[d.low/chest.Group : d.high/chest.Group]
	dsp.Rotate(span, span, dsp.Turn(-turn), 1)
	for _, rb := range d.prbs {
		for group := chest.GroupsPerRB * rb; usable(rb) && group < chest.GroupsPerRB*(rb+1); group++ {
			d.estimator.Add(group, pilots[group], pilotsPerGroup)
		}
	}
}

// turnAt returns the cycles by which the channel has turned at a symbol.
func (d *Demodulator) turnAt(l int) float64 {
	if len(d.symbols) == 1 {
		return 0
	}
	j := 1
	for j < len(d.symbols)-1 && d.symbols[j] < l {
		j++
	}
	return d.turns[j-1] + (d.turns[j]-d.turns[j-1])*float64(l-d.symbols[j-1])/float64(d.symbols[j]-d.symbols[j-1])
}

// Soft returns the descrambled soft bits of the grant that was last estimated. They last until the next call.
func (d *Demodulator) Soft(g *ofdm.Grid, grant *nr.Grant) []float32 {
	gain := d.estimator.Gain()
	if !grant.SharesDMRSSymbols() {
		gain /= math.Sqrt2 // the pilots have the power of the empty subcarriers too (TS 38.214 table 4.1-1)
	}
	var erased [rbBits]float32
	d.soft = d.soft[:0]
	for l := grant.Start; l < grant.Start+grant.Length; l++ {
		hasPilots := grant.DMRS>>l&1 == 1
		if hasPilots && !grant.SharesDMRSSymbols() {
			continue
		}
		dsp.Rotate(d.channel[d.low:d.high], d.estimator.Channel[d.low:], dsp.Turn(d.turnAt(l)), 1)
		dsp.Match(d.matched[2*d.low:], g.Symbol(l)[d.low:d.high], d.channel[d.low:], gain)
		for _, rb := range d.prbs {
			soft := erased[:]
			if rb < d.regionRBs {
				soft = d.matched[rb*rbBits:][:rbBits]
			}
			switch {
			case rb < d.regionRBs && grant.Reserved[l].Has(rb):
			case hasPilots:
				for k := 1; k < nr.RBSubcarriers; k += 2 {
					d.soft = append(d.soft, soft[2*k], soft[2*k+1])
				}
			default:
				d.soft = append(d.soft, soft...)
			}
		}
	}
	dsp.MulFloats(d.soft, d.soft, d.scramble)
	return d.soft
}
