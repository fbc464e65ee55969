package cancel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// degrees are the terms of a tap's course over a subframe: mean, slope and bend.
	degrees = 3
	// maxPilotSymbols is the most in a subframe, for one port.
	maxPilotSymbols = 4
	// powerMemory is the fits over which each term's power is averaged.
	powerMemory = 32
	// chanceSigmas is how far above the noise a term's power must stand to be believed.
	chanceSigmas = 2
	// presentShare of the first symbol's channel must show in a later one's pilots.
	// Less means that they were not sent, as in an MBSFN subframe.
	presentShare = 0.4
	// tinyPower stands in for the power of silence.
	tinyPower = 1e-20
)

// channel fits a strong cell's channel over one subframe, from its pilots alone, so that
// subframes can be rebuilt in any order. Unlike a decoder's estimate it must be right to
// 30 dB, up to the band's edges, and take in little of the cells beneath.
type channel struct {
	cell      lte.Cell
	sequences lte.Pilots
	shifts    [6][]complex64 // refer the pilots at each offset to subcarrier 0
	fade      []float32      // across the padding
	short     *dsp.FFT       // from pilots to taps
	long      *dsp.FFT       // from taps to subcarriers

	// power is each term's in each tap, and weights are what is kept of it.
	power, weights [degrees][]float32
	fits           [degrees]int

	ports     [lte.MaxPorts]portFit
	snapshots [maxPilotSymbols][]complex64
	taps      []complex64
	padded    []complex64
}

// A portFit is one port's channel over the subframe in hand.
type portFit struct {
	symbols   []int // that have its pilots
	course    polynomials
	terms     [degrees][]complex64 // taps
	responses grid
}

func newChannel(cell lte.Cell) *channel {
	pilots := 2 * cell.PRB
	taps := 1 << bits.Len(uint(pilots*5/4)) // the padding has room to join the band's edges
	c := &channel{
		cell: cell, short: dsp.NewFFT(taps), long: dsp.NewFFT(6 * taps),
		fade: make([]float32, taps-pilots), taps: make([]complex64, taps), padded: make([]complex64, 6*taps),
	}
	for i := range c.fade {
		c.fade[i] = float32(0.5 - 0.5*math.Cos(math.Pi*float64(i+1)/float64(len(c.fade)+1)))
	}
	for offset := range c.shifts {
		c.shifts[offset] = lte.PilotShift(taps, offset)
	}
	for d := range degrees {
		c.power[d], c.weights[d] = make([]float32, taps), slices.Repeat([]float32{1}, taps)
		for port := range cell.Ports {
			c.ports[port].terms[d] = make([]complex64, taps)
		}
	}
	for i := range c.snapshots {
		c.snapshots[i] = make([]complex64, taps)
	}
	return c
}

func (c *channel) pilots(subframe, l int) []complex64 {
	return c.sequences.Of(c.cell, subframe, l)
}

// pilotSymbols returns those in which a port's pilots were found.
func (c *channel) pilotSymbols(port int) []int { return c.ports[port].symbols }

// fit takes the pilots of a subframe's first so many symbols.
func (c *channel) fit(subframe, symbols int, received func(l int) []complex64) {
	for port := range c.cell.Ports {
		p := &c.ports[port]
		p.symbols, p.responses.used = p.symbols[:0], [lte.MaxSymbols]bool{}
		for l := range symbols {
			offset := c.cell.CRSOffset(port, l)
			if offset < 0 {
				continue
			}
			snapshot := c.snapshots[len(p.symbols)]
			c.snapshot(snapshot, received(l)[offset:], c.pilots(subframe, l))
			dsp.Mul(snapshot, snapshot, c.shifts[offset])
			if len(p.symbols) == 0 || subframe%5 == 0 || c.resemblesFirst(snapshot) {
				p.symbols = append(p.symbols, l)
			}
		}
		p.course.span(p.symbols)
		for d := range p.course.count {
			clear(p.terms[d])
			for i, l := range p.symbols {
				dsp.AddScaled(p.terms[d], c.snapshots[i], p.course.at(d, l))
			}
			c.learn(d, p.terms[d])
		}
	}
	c.weigh()
	for port := range c.cell.Ports {
		for d, term := range c.ports[port].terms[:c.ports[port].course.count] {
			dsp.Weigh(term, term, c.weights[d])
		}
	}
}

// snapshot writes the impulse response that every sixth subcarrier shows.
func (c *channel) snapshot(dst, subcarriers, sent []complex64) {
	z, last := dst[:len(sent)], len(sent)-1
	for m := range z {
		z[m] = subcarriers[6*m]
	}
	dsp.MulConj(z, z, sent)
	// Zeros would spread every echo over all the taps. So each edge goes on as its own
	// image, which keeps its value and slope, and one fades into the other.
	for i, share := range c.fade {
		above := z[last] + z[last] - z[max(last-1-i, 0)]
		below := z[0] + z[0] - z[min(len(c.fade)-i, last)]
		dst[last+1+i] = above + times(below-above, complex(share, 0))
	}
	c.short.Inverse(dst, dst)
}

func (c *channel) resemblesFirst(snapshot []complex64) bool {
	dsp.Weigh(c.taps, c.snapshots[0], c.weights[0])
	return dsp.Power(dsp.DotConj(snapshot, c.taps)/(dsp.DotConj(c.snapshots[0], c.taps)+tinyPower)) > presentShare*presentShare
}

func (c *channel) learn(degree int, term []complex64) {
	c.fits[degree] = min(c.fits[degree]+1, powerMemory)
	gain, power := 1/float32(c.fits[degree]), c.power[degree]
	for i, v := range term {
		power[i] += (dsp.Power(v) - power[i]) * gain
	}
}

// weigh gives each term of each tap its Wiener weight. The noise is what the
// farther half of the taps holds, in the term that has least there.
func (c *channel) weigh() {
	n, noise := len(c.taps), float32(math.MaxFloat32)
	for d, power := range c.power {
		var sum float32
		for _, v := range power[n/4 : 3*n/4] {
			sum += v
		}
		if c.fits[d] > 0 {
			noise = min(noise, sum/float32(n/2))
		}
	}
	for d, power := range c.power {
		limit := noise * float32(1+chanceSigmas/math.Sqrt(float64(max(c.fits[d], 1))))
		for i, v := range power {
			c.weights[d][i] = max(v-limit, 0) / (v + tinyPower)
		}
	}
}

// response returns a port's channel on each subcarrier of symbol l.
func (c *channel) response(port, l int) []complex64 {
	p := &c.ports[port]
	h, fresh := p.responses.symbol(l, len(c.padded))
	if fresh {
		clear(c.taps)
		for d := range p.course.count {
			dsp.AddScaled(c.taps, p.terms[d], p.course.at(d, l)/float32(len(c.taps)))
		}
		half := len(c.taps) / 2
		copy(c.padded, c.taps[:half])
		copy(c.padded[len(c.padded)-half:], c.taps[half:])
		c.long.Forward(h, c.padded)
	}
	return h
}

// polynomials are orthonormal over some symbols, so that noise falls equally on each.
type polynomials struct {
	count  int
	values [degrees][lte.MaxSymbols]float32
}

// span makes as many as the symbols can tell apart, by Gram and Schmidt's method.
func (p *polynomials) span(symbols []int) {
	p.count = min(len(symbols), degrees)
	dot := func(a, b *[lte.MaxSymbols]float32) (sum float32) {
		for _, l := range symbols {
			sum += a[l] * b[l]
		}
		return sum
	}
	for d := range p.count {
		v := &p.values[d]
		for l := range v {
			if v[l] = 1; d > 0 {
				v[l] = float32(l) * p.values[d-1][l]
			}
		}
		for lower := range d {
			share := dot(v, &p.values[lower])
			for l := range v {
				v[l] -= share * p.values[lower][l]
			}
		}
		norm := float32(math.Sqrt(float64(dot(v, v))))
		for l := range v {
			v[l] /= norm
		}
	}
}

func (p *polynomials) at(degree, l int) float32 { return p.values[degree][l] }
