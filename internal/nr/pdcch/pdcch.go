// Package pdcch finds the DCIs that are addressed to SI-RNTI and P-RNTI (TS 38.211
// 7.3.2, TS 38.213 10.1). It tries no other identifier.
package pdcch

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/chest"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
)

const (
	maxSymbols, maxCCEs = 3, 16
	// pilotPlace is where in each group of four subcarriers the reference signal lies.
	pilotPlace = 1
	// A candidate is decoded if its reference signals stand presentSigmas above noise.
	presentSigmas = 2.5
	// A larger candidate that holds a smaller one's DCI, and nothing else, scores 0.71 of it.
	nestedShare = 0.85
	// Noise reaches pagingScore less than once in 10^9 tries. A false grant of
	// system information needs no such guard, since its block then fails.
	pagingScore, grantScore = 10, 8
)

// dataPlaces are the subcarriers of a REG that carry no reference signal.
var dataPlaces = [dataPerREG]int{0, 2, 3, 4, 6, 7, 8, 10, 11}

// Found is one DCI, and where it lay.
type Found struct {
	nr.DCI
	Coreset *nr.Coreset
	Symbol  int
	RBs     nr.RBSet
	SNR     float64
}

// Powers are the least and the most power, in a resource element, of the candidates that held no reference signals.
type Powers struct{ Least, Most float32 }

// A Decoder searches one cell's PDCCH.
type Decoder struct {
	regionRBs int
	scramble  [maxCCEs * bitsPerCCE]float32

	sequence []complex64
	pilots   [maxSymbols][chest.GroupsPerRB * nr.MaxRBs]complex64 // as received, times the conjugate of those sent
	// For each block: the power of its pilots' sum over the sum of their powers, and the latter.
	coherence, energy [nr.MaxRBs]float32
	means             [nr.MaxRBs]complex64
	sieves            [nr.Levels]sieve // made when first needed
	likely            []*candidate

	estimator *chest.Estimator
	soft      [maxCCEs * bitsPerCCE]float32
	polar     fec.Polar
}

// NewDecoder returns a Decoder for a cell whose CORESET 0 is regionRBs wide.
func NewDecoder(pci, regionRBs int) *Decoder {
	d := &Decoder{regionRBs: regionRBs, estimator: chest.New(regionRBs * nr.RBSubcarriers)}
	fec.GoldSigns(d.scramble[:], uint32(pci)) // in a common search space, whatever the CORESET
	return d
}

// Search appends to found the DCIs of the occasion that begins at a symbol, other than those that
// it holds already. If the cell is strong, one symbol is enough to tell an empty
// candidate, and a sieve to tell a subscriber's.
func (d *Decoder) Search(found []Found, g *ofdm.Grid, s *Space, symbol int, strong bool, empty *Powers) []Found {
	symbols := s.Coreset.Symbols
	if strong {
		symbols = 1
	}
	d.readPilots(g, s, symbol, 0, symbols)
	if d.rank(s, symbols, empty); len(d.likely) == 0 {
		return found
	}
	d.readPilots(g, s, symbol, symbols, s.Coreset.Symbols)
	for i, c := range d.likely {
		taken := func(f Found) bool { return f.Symbol == symbol && f.RBs.Meets(c.set) }
		explained := func(e *candidate) bool {
			return len(e.rbs) < len(c.rbs) && e.set.Meets(c.set) && c.score < nestedShare*e.score
		}
		if slices.ContainsFunc(found, taken) || slices.ContainsFunc(d.likely[:i], explained) || strong && d.isForeign(g, s.Coreset, c, symbol) {
			continue
		}
		if dci, ok := d.decode(g, s.Coreset, c, symbol); ok {
			found = append(found, Found{dci, s.Coreset, symbol, c.set, float64(d.estimator.Signal / d.estimator.Noise)})
		}
	}
	return found
}

// readPilots fills pilots for some of an occasion's symbols (TS 38.211 7.4.1.3).
func (d *Decoder) readPilots(g *ofdm.Grid, s *Space, symbol, from, to int) {
	below := chest.GroupsPerRB * s.Coreset.ReferenceRB
	d.sequence = slices.Grow(d.sequence[:0], below+chest.GroupsPerRB*d.regionRBs)[:below+chest.GroupsPerRB*d.regionRBs]
	for l := from; l < to; l++ {
		nr.Reference(d.sequence, g.Spacing.DMRSInit(g.Slot, symbol+l, s.Coreset.ScramblingID))
		received, pilots := g.Symbol(symbol+l), d.pilots[l][:chest.GroupsPerRB*d.regionRBs]
		for i := range pilots {
			pilots[i] = received[chest.Group*i+pilotPlace]
		}
		dsp.MulConj(pilots, pilots, d.sequence[below:])
	}
}

// rank lists the candidates that have reference signals, the plainest first.
func (d *Decoder) rank(s *Space, symbols int, empty *Powers) {
	for _, rb := range s.rbs {
		sum, energy := d.total(rb, symbols)
		d.coherence[rb], d.energy[rb] = dsp.Power(sum)/max(energy, 1e-30), energy
	}
	// In noise the coherence of n pilots has a mean of 1, and a variance of (n-1)/(n+1).
	n := float32(chest.GroupsPerRB * symbols)
	d.likely = d.likely[:0]
	for i := range s.candidates {
		c := &s.candidates[i]
		var coherence, energy float32
		for _, rb := range c.rbs {
			coherence, energy = coherence+d.coherence[rb], energy+d.energy[rb]
		}
		rbs := float32(len(c.rbs))
		if c.score = (coherence - rbs) / float32(math.Sqrt(float64(rbs*(n-1)/(n+1)))); c.score > presentSigmas {
			d.likely = append(d.likely, c)
		} else {
			empty.Least, empty.Most = min(empty.Least, energy/(rbs*n)), max(empty.Most, energy/(rbs*n))
		}
	}
	slices.SortFunc(d.likely, func(a, b *candidate) int { return cmp.Compare(b.score, a.score) })
}

// isForeign puts a candidate through the sieve, with the mean of each block's pilots for its channel.
func (d *Decoder) isForeign(g *ofdm.Grid, coreset *nr.Coreset, c *candidate, symbol int) bool {
	if d.sieves[c.level] == nil {
		d.sieves[c.level] = newSieve(c.code, nr.DCIBits(d.regionRBs), bitsPerCCE<<c.level)
	}
	n, scatter := float32(chest.GroupsPerRB*coreset.Symbols), float32(1e-30)
	for i, rb := range c.rbs {
		sum, energy := d.total(rb, coreset.Symbols)
		d.means[i], scatter = complex(real(sum)/n, imag(sum)/n), scatter+max(energy-dsp.Power(sum)/n, 1e-4*energy)
	}
	// The means have noise of their own.
	gain := 2 * math.Sqrt2 * float32(len(c.rbs)) * (n - 1) / scatter * n / (n + 1)
	var received [maxSymbols][]complex64
	for l := range coreset.Symbols {
		received[l] = g.Symbol(symbol + l)
	}
	rbs := uint32(len(c.rbs))
	return d.sieves[c.level].rejects(func(place int) float32 {
		reg := uint32(place) / (2 * dataPerREG)
		i := reg % rbs
		x := nr.TimesConj(received[reg/rbs][nr.RBSubcarriers*c.rbs[i]+dataPlaces[uint32(place)/2%dataPerREG]], d.means[i])
		return [2]float32{real(x), imag(x)}[place&1] * gain * d.scramble[place]
	})
}

// total returns the sum of a block's pilots in some symbols, and of their powers.
func (d *Decoder) total(rb, symbols int) (sum complex64, energy float32) {
	for l := range symbols {
		for _, p := range (*[chest.GroupsPerRB]complex64)(d.pilots[l][chest.GroupsPerRB*rb:]) {
			sum, energy = sum+p, energy+dsp.Power(p)
		}
	}
	return sum, energy
}

func (d *Decoder) decode(g *ofdm.Grid, coreset *nr.Coreset, c *candidate, symbol int) (dci nr.DCI, ok bool) {
	e := d.estimator
	e.Reset()
	for _, rb := range c.rbs {
		for group := chest.GroupsPerRB * rb; group < chest.GroupsPerRB*(rb+1); group++ {
			for l := range coreset.Symbols {
				e.Add(group, d.pilots[l][group], 1)
			}
		}
	}
	width := chest.GroupsPerRB * coreset.Bundle / coreset.Symbols
	e.Solve(chest.Bundles{Width: width, Offset: nr.Mod(-chest.GroupsPerRB*coreset.RBs[0], width)}, pilotPlace)

	soft, gain := d.soft[:0], e.Gain()
	for l := range coreset.Symbols {
		received := g.Symbol(symbol + l)
		for _, rb := range c.rbs {
			for _, k := range &dataPlaces {
				x := nr.TimesConj(received[nr.RBSubcarriers*rb+k], e.Channel[nr.RBSubcarriers*rb+k])
				soft = append(soft, gain*real(x), gain*imag(x))
			}
		}
	}
	dsp.MulFloats(soft, soft, d.scramble[:])
	var gathered [512]float32
	c.code.Dematch(gathered[:], soft)
	var bits [nr.MaxDCIBits]byte
	result, ok := d.polar.Decode(bits[:], gathered[:], c.code, nil, nr.SIRNTI, nr.PRNTI)
	if !ok || result.Score < grantScore || result.RNTI == nr.PRNTI && result.Score < pagingScore {
		return dci, false
	}
	return nr.ParseDCI(bits[:], result.RNTI, d.regionRBs), true
}
