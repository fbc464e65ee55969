package search

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
)

const (
	screenLines = nr.SyncLength + reachLines + 2
	screenSize  = 256
	// minScreened is against a mean of 1 in noise. A PSS at -3 dB gives about 14, and one outline in 40 that has none passes.
	minScreened = 10
)

// A screen tells PSS from its look-alikes, such as a DCI with traffic after it, at a twentieth of the cost of a
// correlator. It correlates the products of neighbouring subcarriers, which do not depend on the timing.
type screen struct {
	spacing nr.Spacing
	comb    *ofdm.Comb
	fft     *dsp.FFT
	// spectra are of each PSS's products, upright and mirrored.
	spectra                  [2 * nr.Sectors][screenSize]complex64
	lines                    [screenLines]complex64
	products, spectrum, sums [screenSize]complex64
	powers                   [screenLines - nr.SyncLength + 1]float32
}

func newScreen(rate float64, s nr.Spacing) *screen {
	c := &screen{spacing: s, comb: ofdm.NewComb(rate, s.Hz(), screenLines, ofdm.Lead), fft: dsp.NewFFT(screenSize)}
	for sector := range nr.Sectors {
		pss, upright, mirrored := nr.PSS(sector), c.spectra[2*sector][:], c.spectra[2*sector+1][:]
		for i := range nr.SyncLength - 1 {
			upright[i] = complex(pss[i]*pss[i+1]/screenSize, 0)
			mirrored[nr.SyncLength-2-i] = upright[i]
		}
		c.fft.Forward(upright, upright)
		c.fft.Forward(mirrored, mirrored)
	}
	return c
}

// passes reports whether the symbol at a position may be a PSS near a frequency of the input as sampled.
func (c *screen) passes(input ofdm.Samples, position int64, sampledHz float64) bool {
	t := ofdm.Timing{Input: input, Origin: position, OffsetHz: sampledHz}
	for _, half := range [...]float64{0, 0.5} {
		c.comb.Read(c.lines[:], &t, 0, (half-screenLines/2)*c.spacing.Hz(), 0)
		dsp.MulConj(c.products[:], c.lines[1:], c.lines[:])
		// Nearly all of this energy is the middle's, whatever that holds.
		noise := dsp.Energy(c.products[reachLines/2:][:nr.SyncLength])
		c.fft.Forward(c.spectrum[:], c.products[:])
		for i := range c.spectra {
			c.fft.Correlate(c.sums[:], c.spectrum[:], c.spectra[i][:])
			clear(c.powers[:])
			dsp.AddPower(c.powers[:], c.sums[:])
			if _, most := dsp.Max(c.powers[:]); most > minScreened*noise {
				return true
			}
		}
	}
	return false
}
