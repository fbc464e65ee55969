// Package search finds SS/PBCH blocks anywhere in an input.
//
// Correlating for PSS at every time and frequency would cost thirty times real
// time. So it first looks for an SSB's outline in a coarse spectrogram, and
// correlates only there.
package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
)

const (
	// MinRate is the least that holds an SSB.
	MinRate = 3.7e6
	// PeriodS is the input that is sure to hold a whole burst.
	PeriodS = float64(periodRows+blockRows+1) / rowsPerSecond
	// An outline that scores plainScore is searched off the raster too, where a cell without SIB1 may lie.
	plainScore = 7
	// maxTries is the most periods in which one outline is correlated.
	maxTries = 3
)

// A Find is a PSS and an SSS that belong together. Only PBCH can confirm it.
type Find struct {
	PCI     int
	Spacing nr.Spacing
	// Timing has PSS in FoundSymbol of slot 0. It knows neither the clock's error nor the carrier's phase.
	Timing ofdm.Timing
}

// A Request says what to search.
type Request struct {
	// Periods of 20 ms are summed, from the newest between two positions.
	From, To int64
	Periods  int
	// Outlines is how many to correlate, apart from those that are Known.
	Outlines int
	// CentreHz, if not 0, is the input's frequency, which confines faint cells to the synchronisation raster.
	CentreHz float64
	// Skips, if set, says which frequencies of the input as sampled to leave out.
	Skips func(sampledHz float64) bool
	// Known, if set, returns the timing of a followed cell that has an SSB about there, or nil.
	// Only its neighbours on the same frequency are then sought.
	Known func(s nr.Spacing, position int64, sampledHz float64) *ofdm.Timing
	// Confirm takes each find, and reports whether it is a cell.
	Confirm func(Find) bool
}

// A Searcher searches one input, whose rate is at least MinRate.
type Searcher struct {
	input       ofdm.Samples
	spectrogram *spectrogram
	correlators [2]*correlator // by spacing

	centres     []int
	first, rest []float32 // totals over an outline's first symbol, and over the others
	outlines    []outline
	finds       []Find
}

// New returns a Searcher.
func New(input ofdm.Samples) *Searcher {
	g := newSpectrogram(input)
	return &Searcher{input: input, spectrogram: g, first: make([]float32, g.bins+1), rest: make([]float32, g.bins+1)}
}

// TunerErrorHz returns how far a radio tuned to a frequency may be out: 30 ppm, and never less than an LTE search allows.
func TunerErrorHz(centreHz float64) float64 { return max(30e-6*centreHz, 105e3) }

// Search offers what it finds to q.Confirm, the likeliest first.
func (s *Searcher) Search(q Request) {
	g := s.spectrogram
	if len(s.listCentres(nr.KHz15, &q)) == 0 {
		return
	}
	g.measure(q.From, q.To, q.Periods)
	s.outlines = s.outlines[:0]
	s.findOutlines(nr.KHz15, &q)
	s.findOutlines(nr.KHz30, &q)
	slices.SortFunc(s.outlines, func(a, b outline) int { return cmp.Compare(b.score, a.score) })
	for _, o := range s.outlines {
		// The newest period goes first, since a cell may have only just begun.
		for period := g.periods - 1; period >= max(g.periods-maxTries, 0); period-- {
			position := g.position(period*periodRows+o.row) + int64(o.spacing.Prefix().Seconds()*s.input.Rate())
			var known *ofdm.Timing
			if q.Known != nil {
				known = q.Known(o.spacing, position, g.hz(o.bin))
			}
			if known == nil && period == g.periods-1 {
				q.Outlines--
			}
			if known == nil && q.Outlines < 0 || s.examine(o, position, known, &q) {
				break
			}
		}
	}
}

// examine correlates one outline, and reports whether it held a cell.
func (s *Searcher) examine(o outline, position int64, known *ofdm.Timing, q *Request) (confirmed bool) {
	if s.correlators[o.spacing] == nil {
		s.correlators[o.spacing] = newCorrelator(s.input.Rate(), o.spacing)
	}
	c := s.correlators[o.spacing]
	wanted := func(mirrored bool, offsetHz float64) bool {
		if known != nil {
			return mirrored == known.Mirrored && math.Abs(offsetHz-known.OffsetHz) < o.spacing.Hz()/2
		}
		var points [3]float64
		return q.CentreHz == 0 || o.score > plainScore || len(nr.RasterNear(points[:0], q.CentreHz+offsetHz, TunerErrorHz(q.CentreHz))) > 0
	}
	for _, p := range c.findPSS(s.input, position, s.spectrogram.hz(o.bin), wanted) {
		s.finds = c.findSSS(s.finds[:0], p)
		for _, f := range s.finds {
			confirmed = q.Confirm(f) || confirmed
		}
	}
	return confirmed
}
