// Package cellsearch finds cells by their synchronisation signals (TS 36.211
// 6.11), and likely carriers by the shape of the spectrum.
package cellsearch

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
)

const (
	// MaxHalfFrames is the longest span of one search.
	MaxHalfFrames = 64
	// cellsPerCarrier is the most cells that one search returns.
	cellsPerCarrier = 6
	// peaksTried is how many PSS peaks have their SSS read. A PSS has ghosts
	// a whole number of subcarriers away, which only SSS tells from it.
	peaksTried = 8
	// minScore lets noise through about once in a hundred searches; the
	// reference signals and the MIB turn that away.
	minScore = 15

	// margin is the samples kept before and after the span, for SSS and for drift.
	margin   = 640
	nearLags = MaxHalfFrames + 2*driftLags + 2
)

// A Request says where to search.
type Request struct {
	Samples    lte.Samples
	Start      int64
	HalfFrames int
	FreqHz     float64
	SpreadHz   float64 // how far from FreqHz the carrier may lie
}

// A Find is a cell whose synchronisation signals were heard. Only its MIB confirms it.
type Find struct {
	Cell lte.Cell // without what the MIB gives
	Sync track.Sync
}

// A Searcher holds the scratch space of searches on one input.
type Searcher struct {
	rate              float64
	down              *downconverter
	sequences         *sequences
	small, correlator *dsp.FFT

	halves               int
	origin               int64 // the position of x[0]
	x, levelled, spectra []complex64
	peaks                []peak
	finds                []Find

	product  [correlatorLen]complex64
	symbol   [symbolLen]complex64
	power    [halfFrame]float32
	ordered  [halfFrame + 2*driftLags]uint32
	channels [MaxHalfFrames][syncLen]complex64
	near     [MaxHalfFrames][2*nearLags + 1]float32
}

// NewSearcher returns a Searcher of samples at a rate.
func NewSearcher(rate float64) *Searcher {
	return &Searcher{
		rate: rate, down: newDownconverter(rate), sequences: loadSequences(),
		small: dsp.NewFFT(symbolLen), correlator: dsp.NewFFT(correlatorLen),
	}
}

// Search returns the cells on one carrier, strongest first. Each is taken out
// of the signal before the next is sought. The result lasts until the next call.
func (s *Searcher) Search(q Request) []Find {
	s.origin = q.Start - int64(margin*s.rate/narrowRate)
	s.halves, s.finds = q.HalfFrames, s.finds[:0]
	s.x = resize(s.x, s.halves*halfFrame+2*margin)
	s.down.read(s.x, q.Samples, s.origin, q.FreqHz)

	centre, steps, mirrors := q.FreqHz, int(math.Round(q.SpreadHz/stepHz)), []bool{false, true}
	for len(s.finds) < cellsPerCarrier {
		id := s.strongest(steps, mirrors)
		if id.score < minScore {
			break
		}
		// Its neighbours share the radio's mirroring, and nearly its frequency.
		mirrors[0] = id.mirrored
		mirrors = mirrors[:1]
		first := len(s.finds)
		s.takeOut(&id, mirrors)
		for i := first; i < len(s.finds); i++ {
			s.finds[i].Sync.FreqHz = centre + id.freq
		}
		if first == 0 {
			dsp.Rotate(s.x, s.x, 1, lte.Turn(-id.freq/narrowRate))
			centre, steps = centre+id.freq, 0
		}
	}
	return s.finds
}

// takeOut notes and cancels a cell, and the synchronised neighbours that send
// the same PSS. Only all their SSSs together turn from it by the frequency error.
func (s *Searcher) takeOut(id *identity, mirrors []bool) {
	s.refineFreq(id)
	next, first := *id, len(s.finds)
	id.turn = 0
	for next.score >= minScore && next.layout == id.layout && len(s.finds) < cellsPerCarrier {
		s.note(&next)
		s.cancelSSS(&next)
		id.turn += next.turn
		next = s.identify(id.root, id.freq, id.course, mirrors)
	}
	s.cancelPSS(id)
	if len(s.finds) > first+1 {
		s.refineFreq(id)
	}
}

func (s *Searcher) note(id *identity) {
	scale := s.rate / narrowRate
	s.finds = append(s.finds, Find{
		Cell: lte.Cell{PCI: id.pci, TDD: id.layout.tdd, ExtendedCP: id.layout.extendedCP, PRB: lte.CentralRBs},
		Sync: track.Sync{
			Mirrored: id.mirrored, Period: (halfFrame + id.course.drift) / 5 * scale, HalfFrames: s.halves,
			Start: s.origin + int64(math.Round((id.course.at(0)-float64(id.layout.pss))*scale)), Subframe: 5 * id.parity,
		},
	})
}

// strongest returns the best reading of the best peaks.
func (s *Searcher) strongest(steps int, mirrors []bool) identity {
	s.findPeaks(steps, func(root int) bool { return len(mirrors) > 1 || sector(root, mirrors[0]) >= 0 })
	var best identity
	tried := peaksTried
	if steps == 0 && s.halves <= 2 {
		tried = 2 // at one frequency there are no ghosts, and a glance shows only clear peaks
	}
	for _, p := range s.peaks[:min(len(s.peaks), tried)] {
		if best.score >= minScore && p.score < s.peaks[0].score/2 {
			break
		}
		if id := s.identify(p.root, p.freq, s.fitCourse(p), mirrors); id.score > best.score {
			best = id
		}
	}
	return best
}

func (s *Searcher) known(pci int) bool {
	for i := range s.finds {
		if s.finds[i].Cell.PCI == pci {
			return true
		}
	}
	return false
}
