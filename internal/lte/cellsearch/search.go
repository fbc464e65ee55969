// Package cellsearch finds cells by their synchronisation signals (TS 36.211
// 6.11), and likely carriers by the shape of the spectrum.
package cellsearch

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
)

const (
	// MaxHalfFrames is the longest span of one search.
	MaxHalfFrames = 64
	// cellsPerCarrier is the most cells that one search returns.
	cellsPerCarrier = 6
	// MaxSpreadHz is the widest that one search reaches to each side. It is what the
	// ghosts of root 25 cover, and 70 ppm at 2.6 GHz.
	MaxSpreadHz = 180e3
	// SyncHz is how far the synchronisation signals reach to each side of a carrier.
	SyncHz = (syncLen + 1) * lte.SubcarrierHz / 2

	// Up to peaksTraced are traced to their sources, until sourcesTried have had their SSS read.
	peaksTraced, sourcesTried = 12, 8
	// minScore lets noise through about once in a hundred searches; the
	// reference signals and the MIB turn that away.
	minScore = 15
	// sureScore lets noise through once in a million.
	sureScore = 24
	// plainScore is more than a wrong reading of a strong cell gives: its sequence shares a quarter of the power at most.
	plainScore = 40

	// margin is the samples kept before and after the span: for SSS, a ghost's lag and drift.
	margin   = 11 * levelLen
	nearLags = MaxHalfFrames + 2*driftLags + 2
	// tiny keeps silence from being divided by zero.
	tiny = 1e-30
)

// A Request says where to search.
type Request struct {
	Samples    lte.Samples
	Start      int64
	HalfFrames int
	FreqHz     float64
	SpreadHz   float64 // how far from FreqHz the carrier may lie, up to MaxSpreadHz
}

// A Find is a cell whose synchronisation signals were heard. Only its MIB confirms it.
type Find struct {
	Cell lte.Cell // without what the MIB gives
	Sync track.Sync
	// Sure says that noise is very unlikely to have given it.
	Sure bool
}

// A Searcher holds the scratch space of searches on one input.
type Searcher struct {
	// These come first, where they start on a whole vector.
	symbol [symbolLen]complex64
	power  [halfFrame]float32

	rate              float64
	down              *downconverter
	sequences         *sequences
	small, correlator *dsp.FFT

	halves     int
	origin     int64 // the position of x[0]
	x, spectra []complex64
	product    []complex64 // of one correlator block
	gains      []float32   // for each run of x
	peaks      []peak
	steps      []int
	tried      []source
	finds      []Find

	wrapped  [halfFrame + 2*driftLags]float32
	channels [MaxHalfFrames][syncLen]complex64
	near     [MaxHalfFrames][2*nearLags + 1]float32
}

// NewSearcher returns a Searcher of samples at a rate.
func NewSearcher(rate float64) *Searcher {
	return &Searcher{
		rate: rate, down: newDownconverter(rate), sequences: loadSequences(),
		small: dsp.NewFFT(symbolLen), correlator: dsp.NewFFT(correlatorLen), product: dsp.Aligned(correlatorLen),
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
			dsp.Rotate(s.x, s.x, 1, dsp.Turn(-id.freq/narrowRate))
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
		id.freq = id.turnedFreq() // the alias is settled, and nothing is left to settle it by
	}
}

func (s *Searcher) note(id *identity) {
	scale := s.rate / narrowRate
	s.finds = append(s.finds, Find{
		Cell: lte.Cell{PCI: id.pci, TDD: id.layout.tdd, ExtendedCP: id.layout.extendedCP, PRB: lte.CentralRBs},
		Sure: id.score >= sureScore,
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
	s.tried = s.tried[:0]
	try := func(src source) {
		if slices.ContainsFunc(s.tried, src.is) {
			return
		}
		s.tried = append(s.tried, src)
		if id := s.identify(src.root, src.freq, src.course, mirrors); id.score > best.score {
			best = id
		}
	}
	most := sourcesTried
	if steps == 0 && s.halves <= 2 {
		most = 2 // a glance at one frequency shows only clear peaks
	}
	for _, p := range s.peaks[:min(len(s.peaks), peaksTraced)] {
		// Once a cell is in hand, a peak of under half the highest is left for the next round.
		if len(s.tried) >= most || best.score >= plainScore || best.score >= minScore && p.score < s.peaks[0].score/2 {
			break
		}
		seen := source{root: p.root, freq: p.freq, course: s.fitCourse(p)}
		if steps == 0 {
			try(seen)
			continue
		}
		first, second := s.trace(seen)
		try(first)
		try(second)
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
