package mac

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/dlsch"
	"github.com/lte-warnmon/lte-warnmon/pdsch"
)

const (
	// Failed windows are kept up to these numbers, and for a minute.
	maxFailures     = 128
	maxSIB1Failures = 24
	maxAgeSubframes = 60_000

	// maxCombined is the most windows added together.
	maxCombined = 24
	// akinSigmas is the least correlation at which a window joins a sum.
	akinSigmas = 1.5
	// memberShare is how well a window must fit a decoded block, against the
	// mean of those that were combined, to count as a reception of it.
	memberShare = 0.7
)

// A failure is what one SI window, or one period of SIB1, delivered without decoding.
type failure struct {
	window window
	tbs    int
	soft   pdsch.Buffer
	energy float32
	joined bool
}

// combiner decodes blocks from several receptions. Those of one window hold
// the same block. Of earlier windows it adds those that correlate with this
// one, best first, and lets the CRC decide.
type combiner struct {
	decoder  pdsch.Decoder
	encoder  dlsch.Encoder
	failures []*failure // oldest first
	spare    []*failure
	sum      pdsch.Buffer
}

// add takes in a reception that did not decode alone. It returns the block if
// it now does, and whether that needed earlier windows.
func (c *combiner) add(w window, tbs int, soft pdsch.Buffer) (block []byte, repeats bool) {
	f, retransmitted := c.failure(w, tbs)
	dsp.AddFloats(f.soft, soft)
	f.energy = dsp.Dot(f.soft, f.soft)
	if retransmitted {
		if block = c.decoder.Decode(f.soft, tbs); block != nil {
			c.drop(func(g *failure) bool { return g == f })
			return block, false
		}
	}
	return c.combineRepeats(f), true
}

// failure returns the entry for a window, and whether there was one already.
func (c *combiner) failure(w window, tbs int) (f *failure, found bool) {
	kin := 0
	for _, f := range c.failures {
		if f.window == w && f.tbs == tbs {
			return f, true
		}
		if f.window.message == w.message {
			kin++
		}
	}
	oldest := -1
	if w.message == sib1Message && kin >= maxSIB1Failures {
		oldest = slices.IndexFunc(c.failures, func(f *failure) bool { return f.window.message == w.message })
	} else if len(c.failures) >= maxFailures {
		oldest = 0
	}
	c.drop(func(f *failure) bool {
		oldest--
		return oldest == -1 || w.start-f.window.start > maxAgeSubframes
	})
	if n := len(c.spare); n > 0 {
		f, c.spare = c.spare[n-1], c.spare[:n-1]
	} else {
		f = new(failure)
	}
	f.window, f.tbs = w, tbs
	f.soft.Reset(tbs)
	c.failures = append(c.failures, f)
	return f, false
}

// drop recycles the failures for which gone, called on each in order, is true.
func (c *combiner) drop(gone func(*failure) bool) {
	kept := c.failures[:0]
	for _, f := range c.failures {
		if gone(f) {
			c.spare = append(c.spare, f)
		} else {
			kept = append(kept, f)
		}
	}
	c.failures = kept
}

// forget drops what a window left, once its block is known.
func (c *combiner) forget(w window) {
	c.drop(func(f *failure) bool { return f.window == w })
}

func (c *combiner) combineRepeats(newest *failure) []byte {
	for _, f := range c.failures {
		f.joined = f == newest
	}
	c.sum.Reset(newest.tbs)
	copy(c.sum, newest.soft)
	for n, tried := 1, 1; ; {
		var next *failure
		if n < maxCombined {
			next = c.mostAkin(newest)
		}
		if next != nil {
			next.joined = true
			dsp.AddFloats(c.sum, next.soft)
			n++
		}
		// Try again whenever the sum has grown by a third, and at the end.
		if n > tried && (next == nil || 3*n >= 4*tried) {
			tried = n
			if block := c.decoder.Decode(c.sum, newest.tbs); block != nil {
				return c.settle(newest, block)
			}
		}
		if next == nil {
			return nil
		}
	}
}

// mostAkin returns the window not yet joined that correlates best with the sum, if any does.
func (c *combiner) mostAkin(newest *failure) *failure {
	var best *failure
	most, energy := akinSigmas, float64(dsp.Dot(c.sum, c.sum))/float64(len(c.sum))
	for _, f := range c.failures {
		if f.joined || !f.resembles(newest) {
			continue
		}
		if sigmas := float64(dsp.Dot(c.sum, f.soft)) / math.Sqrt(energy*float64(f.energy)+1e-30); sigmas > most {
			best, most = f, sigmas
		}
	}
	return best
}

func (f *failure) resembles(g *failure) bool {
	return f.tbs == g.tbs && f.window.message == g.window.message
}

// settle drops the windows that carried a decoded block. It returns the block
// only if the newest is among them: else it was sent earlier, and not now.
func (c *combiner) settle(newest *failure, block []byte) []byte {
	var fit, energy float32
	signs := &c.sum
	lte.Signs(*signs, c.encoder.Encode(block))
	for _, f := range c.failures {
		if f.joined {
			fit, energy = fit+dsp.Dot(f.soft, *signs), energy+f.energy
		}
	}
	carried := func(f *failure) bool {
		return f.resembles(newest) && dsp.Dot(f.soft, *signs) >= memberShare*fit/energy*f.energy
	}
	if !carried(newest) {
		block = nil
	}
	c.drop(carried)
	return block
}
