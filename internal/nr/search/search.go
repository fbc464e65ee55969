// Package search finds SS/PBCH blocks anywhere in an input.
//
// Correlating for PSS at every time and frequency would cost many times real
// time. So it first looks for an SSB's outline in a coarse spectrogram,
// screens those cheaply, and correlates only what is left.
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
	// Below faintContrast, 1 dB of SNR, a PSS may fail the screen.
	faintContrast = 2.25
	// Below busyContrast, -1.5 dB, an outline in another technology's carrier is nearly always its traffic.
	busyContrast = 1.7
	// In one period, noise draws several outlines below singleScore, and an idle cell at -7 dB reaches it.
	// Fainter cells are left to the passes that sum periods.
	singleScore = 5
	// screenedPerOutline is how many that pass the screen are correlated, for each faint one.
	screenedPerOutline = 4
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
	// Outlines is how many faint ones to correlate.
	Outlines int
	// CentreHz, if not 0, is the input's frequency, which confines faint cells to the synchronisation raster.
	// Others are sought off it too, where a cell without SIB1 may lie.
	CentreHz float64
	// Skips, if set, says which frequencies of the input as sampled to leave out.
	Skips func(sampledHz float64) bool
	// Busy, if set, says which hold another technology's carrier. No faint cell is sought there.
	Busy func(sampledHz float64) bool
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
	// By spacing, and made when first needed.
	screens     [2]*screen
	correlators [2]*correlator

	parts []part
	peaks []float32 // what Glance compares with, by each part's first bin

	scanners [2]scanner
	rest     []float32 // totals over all but an outline's first symbol
	outlines []outline
	finds    []Find
}

// New returns a Searcher.
func New(input ofdm.Samples) *Searcher {
	g := newSpectrogram(input)
	return &Searcher{input: input, spectrogram: g, rest: make([]float32, g.bins+1), peaks: make([]float32, g.bins)}
}

// TunerErrorHz returns how far a radio tuned to a frequency may be out: 30 ppm, and never less than an LTE search allows.
func TunerErrorHz(centreHz float64) float64 { return max(30e-6*centreHz, 105e3) }

// Search offers what it finds to q.Confirm, the likeliest first.
func (s *Searcher) Search(q Request) {
	g := s.spectrogram
	if s.scanners[nr.KHz15].prepare(g, nr.KHz15, q.Skips); len(s.scanners[nr.KHz15].centres) == 0 {
		return
	}
	s.findOutlines(&q)
	slices.SortFunc(s.outlines, func(a, b outline) int { return cmp.Compare(b.score, a.score) })
	faintLeft, screenedLeft := q.Outlines, screenedPerOutline*q.Outlines
	for _, o := range s.outlines[:min(len(s.outlines), maxOutlines)] {
		var known *ofdm.Timing
		if q.Known != nil {
			known = q.Known(o.spacing, s.position(o, 0), g.hz(o.bin))
		}
		tries, screened, busy := 1, false, q.Busy != nil && q.Busy(g.hz(o.bin))
		switch {
		case known != nil:
		case busy && o.contrast < busyContrast:
			continue
		case screenedLeft > 0 && s.screen(o):
			screenedLeft, screened = screenedLeft-1, true
		case faintLeft > 0 && !busy && o.contrast < faintContrast && (g.periods > 1 || o.score > singleScore):
			faintLeft, tries = faintLeft-1, min(g.periods, maxTries)
		default:
			continue
		}
		for back := range tries {
			if s.examine(o, s.position(o, back), screened, known, &q) {
				break
			}
		}
	}
}

// position returns where an outline's first prefix ends, so many periods before the newest.
func (s *Searcher) position(o outline, back int) int64 {
	g := s.spectrogram
	return g.position((g.periods-1-back)*periodRows+o.row) + int64(o.spacing.Prefix().Seconds()*s.input.Rate())
}

func (s *Searcher) screen(o outline) bool {
	if s.screens[o.spacing] == nil {
		s.screens[o.spacing] = newScreen(s.input.Rate(), o.spacing)
	}
	return s.screens[o.spacing].passes(s.input, s.position(o, 0), s.spectrogram.hz(o.bin))
}

func (s *Searcher) findOutlines(q *Request) {
	g := s.spectrogram
	g.begin(q.From, q.To, q.Periods)
	for spacing := range s.scanners {
		s.scanners[spacing].prepare(g, nr.Spacing(spacing), q.Skips)
	}
	s.outlines = s.outlines[:0]
	for row := range g.rows {
		if row%chunkRows == 0 {
			g.advance(row)
		}
		s.scan(&s.scanners[nr.KHz15], row)
		s.scan(&s.scanners[nr.KHz30], row)
	}
}

// examine correlates one outline, and reports whether it held a cell.
func (s *Searcher) examine(o outline, position int64, screened bool, known *ofdm.Timing, q *Request) (confirmed bool) {
	if s.correlators[o.spacing] == nil {
		s.correlators[o.spacing] = newCorrelator(s.input.Rate(), o.spacing)
	}
	c := s.correlators[o.spacing]
	wanted := func(mirrored bool, offsetHz float64) bool {
		if known != nil {
			return mirrored == known.Mirrored && math.Abs(offsetHz-known.OffsetHz) < o.spacing.Hz()/2
		}
		var points [3]float64
		return q.CentreHz == 0 || screened || len(nr.RasterNear(points[:0], q.CentreHz+offsetHz, TunerErrorHz(q.CentreHz))) > 0
	}
	for _, p := range c.findPSS(s.input, position, s.spectrogram.hz(o.bin), 1+nr.Bit(screened), wanted) {
		s.finds = c.findSSS(s.finds[:0], p)
		for _, f := range s.finds {
			confirmed = q.Confirm(f) || confirmed
		}
	}
	return confirmed
}
