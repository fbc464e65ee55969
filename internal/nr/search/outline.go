package search

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

const (
	// In noise, about one outline in a period at 20 Msps scores above minScore standard deviations.
	minScore = 4
	// slackSigmas is how far a part of an outline may fall short by chance.
	slackSigmas = 2
	// independence is the share of a spectrogram's values that its window leaves independent.
	independence = 0.85
	// Sides with emptyShare of the power count as empty. Were emptier ones better, an outline would slide towards the silence before it.
	emptyShare = 0.15
	// maxOutlines bounds the work where traffic draws many.
	maxOutlines = 64
)

// An outline is a place in the spectrogram that is shaped like an SSB: one symbol
// with power in the middle and none at the sides, and then three that are full.
// It shows among a loaded carrier's traffic by those empty sides, and on an idle one by its power.
type outline struct {
	spacing  nr.Spacing
	row, bin int // of the first symbol's start, and of the centre
	score    float32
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

// listCentres returns the bins at which the input can hold an SSB, and the request wants one.
func (s *Searcher) listCentres(spacing nr.Spacing, q *Request) []int {
	g := s.spectrogram
	s.centres = s.centres[:0]
	for bin, outer := 0, g.stencil(spacing).outer; bin+outer <= g.bins; bin += 1 << spacing {
		if bin >= outer && (q.Skips == nil || !q.Skips(g.hz(bin))) {
			s.centres = append(s.centres, bin)
		}
	}
	return s.centres
}

// findOutlines adds those of one spacing.
func (s *Searcher) findOutlines(spacing nr.Spacing, q *Request) {
	g := s.spectrogram
	t := g.stencil(spacing)
	if len(s.listCentres(spacing, q)) == 0 {
		return
	}
	fullBins, sideBins := float32(2*t.middle+6*t.outer), float32(2*(t.outer-t.inner))
	overSides := float32(math.Exp(minScore*float64(t.contrastSigma))) * fullBins / sideBins
	overMean := (1 + minScore*t.fullSigma) * fullBins * float32(t.symbolRows)
	first, rest := s.first, s.rest
	for row := 0; row+nr.SSBSymbols*t.symbolRows <= g.rows && row < periodRows; row++ {
		copy(first, g.row(row))
		clear(rest)
		for r := 1; r < nr.SSBSymbols*t.symbolRows; r++ {
			if r < t.symbolRows {
				dsp.AddFloats(first, g.row(row+r))
			} else {
				dsp.AddFloats(rest, g.row(row+r))
			}
		}
		for _, c := range s.centres {
			middle := first[c+t.middle] - first[c-t.middle]
			sides := first[c+t.outer] - first[c+t.inner] + first[c-t.inner] - first[c-t.outer]
			if full := middle + rest[c+t.outer] - rest[c-t.outer]; full > min(overSides*sides, overMean) && middle*sideBins > sides*float32(2*t.middle) {
				s.keep(outline{spacing, row, c, t.score(first, rest, c)})
			}
		}
	}
}

// score says by how many standard deviations the full parts exceed the empty ones, or the mean.
// Each part must bear it out, so that the edges of other signals score little.
func (t *stencil) score(first, rest []float32, c int) float32 {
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
	return max(excess(full/empty)/t.contrastSigma, excess(full/max(1, empty/(1+t.sideSigma)))/t.fullSigma)
}

// keep adds an outline, unless a better one covers the same place.
func (s *Searcher) keep(o outline) {
	if !(o.score > minScore) {
		return
	}
	rows, bins := 2*4>>o.spacing, int(nr.SyncLength/2*o.spacing.Hz()/s.spectrogram.binHz)
	worst := 0
	for i, p := range s.outlines {
		if p.spacing == o.spacing && max(p.row-o.row, o.row-p.row) <= rows && max(p.bin-o.bin, o.bin-p.bin) <= bins {
			if o.score > p.score {
				s.outlines[i] = o
			}
			return
		}
		if p.score < s.outlines[worst].score {
			worst = i
		}
	}
	if len(s.outlines) < maxOutlines {
		s.outlines = append(s.outlines, o)
	} else if o.score > s.outlines[worst].score {
		s.outlines[worst] = o
	}
}
