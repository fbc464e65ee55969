package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/chest"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
)

const (
	// PSS is sought over two symbols, whose spectrum has a line every half subcarrier.
	pssLines = 2 * (nr.SyncLength + 1)
	// reachLines is the furthest from an outline's centre that it is sought.
	reachLines = 44
	readLines  = pssLines + 2*reachLines
	// lags divides those two symbols. The first half of them hold a whole PSS.
	lags = 384

	// Both correlations have a mean power of 1 in noise, and reach x with probability exp(-x).
	minPSS, minSSS = 11, 12
)

// FoundSymbol is the number that a Find's timing gives to the symbol of PSS, in slot 0. It is that of a first beam.
const FoundSymbol = 2

// A correlator finds PSS and SSS of one spacing.
type correlator struct {
	spacing nr.Spacing
	comb    *ofdm.Comb
	grid    *ofdm.Grid
	channel *chest.Estimator
	fft     *dsp.FFT

	spectra [nr.Sectors][]complex64        // of each PSS, and then zeros
	lines   [lags + 2*reachLines]complex64 // those that are read, and then zeros
	sums    []complex64
	powers  [lags/2 + 1]float32
	peaks   []peak
}

// A peak is a PSS.
type peak struct {
	sector int
	power  float32
	timing ofdm.Timing
}

func newCorrelator(rate float64, s nr.Spacing) *correlator {
	c := &correlator{spacing: s, grid: ofdm.NewSSBGrid(rate, s), channel: chest.New(nr.SSBSubcarriers), fft: dsp.NewFFT(lags)}
	c.comb = ofdm.NewComb(rate, s.Hz()/2, readLines, 0)
	c.sums = dsp.Aligned(lags)
	fft := dsp.NewFFT(pssLines)
	for sector := range c.spectra {
		c.spectra[sector] = dsp.Aligned(lags)
		x := c.spectra[sector][:pssLines]
		for i, sign := range nr.PSS(sector) {
			x[2*i] = complex(sign*math.Sqrt2/pssLines, 0)
		}
		fft.Inverse(x, x)
		clear(x[pssLines/2:])
		fft.Forward(x, x)
	}
	return c
}

// findPSS returns each sector's best PSS, the strongest first. It looks within half
// a symbol of a position, and at the frequencies near one as sampled that wanted allows.
// Those are step lines apart: a step of 2 costs half as much, and up to 4 dB.
func (c *correlator) findPSS(input ofdm.Samples, position int64, sampledHz float64, step int, wanted func(mirrored bool, offsetHz float64) bool) []peak {
	s := c.spacing
	var best [nr.Sectors]peak
	for _, mirrored := range [...]bool{false, true} {
		t := ofdm.Timing{Input: input, Mirrored: mirrored, At: s.SymbolStart(0, FoundSymbol), Origin: position, OffsetHz: sampledHz}
		t.OffsetHz = t.SampledHz()
		c.comb.Read(c.lines[:readLines], &t, t.At-s.Useful()/2, -(pssLines/2+reachLines)*s.Hz()/2, 0)
		for sector := range best {
			shift, power := 0, max(best[sector].power, minPSS)
			for i := 2; i < 2*reachLines-1; i += step {
				if !wanted(mirrored, t.OffsetHz+float64(i-reachLines)*s.Hz()/2) {
					continue
				}
				if p := c.correlate(sector, i); p > power {
					shift, power = i, p
				}
			}
			if shift > 0 {
				best[sector] = peak{sector, power, c.refine(t, sector, shift)}
			}
		}
	}
	c.peaks = slices.DeleteFunc(append(c.peaks[:0], best[:]...), func(p peak) bool { return p.power == 0 })
	slices.SortFunc(c.peaks, func(a, b peak) int { return cmp.Compare(b.power, a.power) })
	return c.peaks
}

// correlate fills powers for one frequency, and returns the greatest against the noise.
func (c *correlator) correlate(sector, shift int) float32 {
	lines := c.lines[shift:][:pssLines]
	c.fft.Correlate(c.sums, c.lines[shift:], c.spectra[sector])
	clear(c.powers[:])
	dsp.AddPower(c.powers[:], c.sums)
	_, most := dsp.Max(c.powers[:])
	return most / max(dsp.Energy(lines)*nr.SyncLength/pssLines, 1e-30)
}

// refine moves t to a peak's own time and frequency.
func (c *correlator) refine(t ofdm.Timing, sector, shift int) ofdm.Timing {
	var around [5]float32
	for i := range around {
		around[i] = c.correlate(sector, shift+i-len(around)/2)
	}
	line := float64(shift-len(around)/2) + chest.Peak(around[:])
	c.correlate(sector, int(math.Round(line)))
	t.OffsetHz += (line - reachLines) * c.spacing.Hz() / 2
	t.Move(t.At, (2*chest.Peak(c.powers[:])/lags-0.5)/c.spacing.Hz())
	return t
}

// findSSS appends the cells whose SSS follows a PSS.
func (c *correlator) findSSS(dst []Find, p peak) []Find {
	c.grid.Seek(&p.timing, 0)
	pss, sss := c.grid.Symbol(FoundSymbol)[nr.SyncFirst:], c.grid.Symbol(FoundSymbol + 2)[nr.SyncFirst:]
	c.channel.Reset()
	for i, sign := range nr.PSS(p.sector) {
		c.channel.Add((nr.SyncFirst+i)/chest.Group, pss[i]*complex(sign, 0), 1)
	}
	c.channel.Solve(chest.Bundles{}, (chest.Group-1)/2.0)

	var re, im, sent [nr.SyncLength]float32
	var energy float32
	for i := range re {
		x := nr.TimesConj(sss[i], c.channel.Channel[nr.SyncFirst+i])
		re[i], im[i], energy = real(x), imag(x), energy+dsp.Power(x)
	}
	for pci := p.sector; pci <= nr.MaxPCI; pci += nr.Sectors {
		first, second := nr.SSSFactors(pci)
		dsp.MulFloats(sent[:], first, second)
		// The phase from PSS to SSS depends on the frequency on the air, so only the power counts.
		if dsp.Power(complex(dsp.Dot(re[:], sent[:]), dsp.Dot(im[:], sent[:]))) > minSSS*energy {
			dst = append(dst, Find{PCI: pci, Spacing: c.spacing, Timing: p.timing})
		}
	}
	return dst
}
