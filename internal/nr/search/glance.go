package search

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

const (
	// partHz is half of the narrowest SSB, which therefore fills one part wherever it lies.
	partHz = nr.SSBSubcarriers / 2 * 15e3
	// A part's peak in noise is about twice its mean. An SSB from 5 dB on raises it by stirRatio, and noise seldom does.
	stirRatio = 1.8
)

// Glance reports whether something has come on the air, for a tenth of the cost of a search. It
// compares the peak power in each part of the input, over the period before a position, with what
// Settle or the last stir saw. Parts for which taken holds are left out.
func (s *Searcher) Glance(to int64, taken func(lowHz, highHz float64) bool) (stirred bool) {
	g := s.spectrogram
	width := int(partHz / g.binHz)
	s.parts = s.parts[:0]
	for bin := 0; bin+width <= g.bins; bin += width {
		if !taken(g.hz(bin), g.hz(bin+width)) {
			s.parts = append(s.parts, part{bin: bin})
		}
	}
	for row := meanStride; row < periodRows+blockRows && len(s.parts) > 0; row += meanStride {
		s.input.Read(g.samples[:g.bins], to-int64(float64(row)*g.rowSamples))
		spectrum := g.transform(g.samples)
		for i, p := range s.parts {
			s.parts[i].peak = max(p.peak, dsp.Energy(spectrum[p.bin:][:width]))
		}
	}
	for _, p := range s.parts {
		if p.peak > stirRatio*s.peaks[p.bin] {
			s.peaks[p.bin], stirred = p.peak, true
		}
	}
	return stirred
}

// Settle makes what is now on the air the level that Glance compares with.
func (s *Searcher) Settle(to int64, taken func(lowHz, highHz float64) bool) {
	clear(s.peaks)
	s.Glance(to, taken)
}

// A part is the bins from one on, and the most power that a glance saw in them.
type part struct {
	bin  int
	peak float32
}
