package search

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

const (
	// In noise, about ten outlines in a period at 20 Msps score above minScore standard deviations.
	minScore, promiseScore = 4, 3.5
	// slackSigmas is how far a part of an outline may fall short by chance.
	slackSigmas = 2
	// independence is the share of a spectrogram's values that its window leaves independent.
	independence = 0.85
	// Sides with emptyShare of the power count as empty. Were emptier ones better, an outline would slide towards the silence before it.
	emptyShare = 0.15
	// maxOutlines bounds the work where traffic draws many.
	maxOutlines = 192
)

// An outline is a place in the spectrogram that is shaped like an SSB: one symbol
// with power in the middle and none at the sides, and then three that are full.
// It shows among a loaded carrier's traffic by those empty sides, and on an idle one by its power.
type outline struct {
	spacing  nr.Spacing
	row, bin int // of the first symbol's start, and of the centre
	score    float32
	// contrast is the power of its full parts over that of the empty ones.
	contrast float32
}

// A stencil is an SSB's shape in bins and rows.
type stencil struct {
	symbolRows int
	// From the centre, PSS reaches to middle, and each side runs from inner to outer.
	middle, inner, outer int
	// The relative standard deviations in noise: of one side for one symbol, of the middle, of all that is full, and of that over the sides.
	sideSigma, middleSigma, fullSigma, contrastSigma float32
}

func (s *spectrogram) stencil(spacing nr.Spacing) stencil {
	bins := func(subcarriers float64) float64 { return subcarriers * spacing.Hz() / s.binHz }
	t := stencil{symbolRows: 4 >> spacing, middle: int(bins(nr.SyncLength / 2.0)), outer: int(bins(nr.SSBSubcarriers / 2))}
	t.inner = int(bins(nr.SyncLength/2.0) + 1.25)
	sigma := func(bins int) float64 {
		return 1 / math.Sqrt(independence*float64(bins*t.symbolRows*transformsPerRow*max(s.periods, 1)))
	}
	side, full := sigma(t.outer-t.inner), sigma(2*t.middle+6*t.outer)
	t.sideSigma, t.middleSigma, t.fullSigma = float32(side), float32(sigma(2*t.middle)), float32(full)
	t.contrastSigma = float32(math.Hypot(side/math.Sqrt2, full))
	return t
}

// A scanner slides the stencil of one spacing over the spectrogram.
type scanner struct {
	stencil
	spacing nr.Spacing
	// centres are the bins that are tried first, every second step. Those between are tried where one shows promise.
	centres []int
	step    int
	// Promise is full parts with overSides times the power of the sides, or with more than overMean.
	overSides, overMean float32
}

// prepare lists the centres at which the input can hold an SSB, and that are not skipped.
func (c *scanner) prepare(g *spectrogram, spacing nr.Spacing, skips func(sampledHz float64) bool) {
	t := g.stencil(spacing)
	c.stencil, c.spacing, c.step, c.centres = t, spacing, 1<<spacing, c.centres[:0]
	for bin := t.outer; bin-c.step+t.outer <= g.bins && 2*t.outer <= g.bins; bin += 2 * c.step {
		if skips == nil || !skips(g.hz(bin)) {
			c.centres = append(c.centres, min(bin, g.bins-t.outer))
		}
	}
	fullBins, sideBins := float32(2*t.middle+6*t.outer), float32(2*(t.outer-t.inner))
	c.overSides = float32(math.Exp(promiseScore*float64(t.contrastSigma))) * fullBins / sideBins
	c.overMean = (1 + promiseScore*t.fullSigma) * fullBins * float32(t.symbolRows)
}

// scan keeps the outlines that end with a row.
func (s *Searcher) scan(c *scanner, last int) {
	g, t := s.spectrogram, &c.stencil
	row := last + 1 - nr.SSBSymbols*t.symbolRows
	if row < 0 || row >= periodRows || len(c.centres) == 0 {
		return
	}
	first, rest := g.symbol(c.spacing, row), s.rest
	copy(rest, g.symbol(c.spacing, row+t.symbolRows))
	dsp.AddFloats(rest, g.symbol(c.spacing, row+2*t.symbolRows))
	dsp.AddFloats(rest, g.symbol(c.spacing, row+3*t.symbolRows))
	middle, inner, outer := t.middle, t.inner, t.outer
	for _, at := range c.centres {
		pss := first[at+middle] - first[at-middle]
		sides := first[at+outer] - first[at+inner] + first[at-inner] - first[at-outer]
		full := pss + rest[at+outer] - rest[at-outer]
		if full <= c.overSides*sides && full <= c.overMean || pss*float32(outer-inner) <= sides*float32(middle) {
			continue
		}
		for bin := at - c.step; bin <= at+c.step; bin += c.step {
			if bin >= outer && bin+outer <= g.bins {
				score, contrast := t.score(first, rest, bin)
				s.keep(outline{c.spacing, row, bin, score, contrast})
			}
		}
	}
}

// score says by how many standard deviations the full parts exceed the empty ones, or the mean.
// Each part must bear it out, so that the edges of other signals score little.
func (t *stencil) score(first, rest []float32, c int) (score, contrast float32) {
	mean := func(totals []float32, from, to, symbols int) float32 {
		return (totals[c+to] - totals[c+from]) / float32((to-from)*symbols*t.symbolRows)
	}
	lower, upper := mean(first, -t.outer, -t.inner, 1), mean(first, t.inner, t.outer, 1)
	pss := mean(first, -t.middle, t.middle, 1)
	full := (pss*float32(t.middle) + mean(rest, -t.outer, t.outer, 3)*float32(3*t.outer)) / float32(t.middle+3*t.outer)
	empty := max((lower+upper)/2, max(lower, upper)/(1+slackSigmas*t.sideSigma), emptyShare*full)
	leanest := min(mean(rest, -t.outer, -t.inner, 3), mean(rest, t.inner, t.outer, 3), mean(rest, -t.middle, t.middle, 3), pss)
	full = min(full, leanest*(1+slackSigmas*t.middleSigma))

	// Near the threshold this is the logarithm, and it goes on rising where that would flatten.
	excess := func(ratio float32) float32 { return (ratio - 1) / float32(math.Sqrt(float64(ratio))) }
	return max(excess(full/empty)/t.contrastSigma, excess(full/max(1, empty/(1+t.sideSigma)))/t.fullSigma), full / empty
}

// keep adds an outline, unless a better one covers the same place.
func (s *Searcher) keep(o outline) {
	if !(o.score > minScore) {
		return
	}
	rows, bins := 2*4>>o.spacing, int(nr.SyncLength/2*o.spacing.Hz()/s.spectrogram.binHz)
	// They come nearly in the order of their rows.
	for i := len(s.outlines) - 1; i >= 0 && s.outlines[i].row > o.row-2*blockRows; i-- {
		if p := &s.outlines[i]; p.spacing == o.spacing && o.row-p.row <= rows && max(p.bin-o.bin, o.bin-p.bin) <= bins {
			if o.score > p.score {
				*p = o
			}
			return
		}
	}
	s.outlines = append(s.outlines, o)
}
