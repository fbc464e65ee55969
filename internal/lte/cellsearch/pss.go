package cellsearch

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	correlatorLen = 2048
	correlatorHop = correlatorLen - symbolLen
	hopsPerHalf   = halfFrame / correlatorHop

	// Frequencies are tried half a subcarrier apart, which costs at most 0.9 dB.
	stepBins = 8
	stepHz   = stepBins * narrowRate / correlatorLen

	// After every driftHalves half-frames a peak may have moved by driftLags: 78 ppm. With the peak's width, a clear cell may have 100.
	driftHalves = 4
	driftLags   = 3

	// levelLen is the run of samples that shares one gain.
	levelLen = 64
	// silence, as a share of the mean power, is not turned up like the rest.
	silence = 1e-6

	// Each frequency gives peaksPerStep: two cells may share a PSS. Within echoLags they are one cell's echoes.
	peaksPerStep, echoLags = 2, 16
)

// A peak is where a PSS, or a ghost of one, may lie.
type peak struct {
	root  int
	freq  float64
	lag   int // in the last half-frame
	score float32
}

// level gives each run of x the gain that brings it and the two beside it to one
// power, so that a loud uplink or a transient cannot outshine a PSS.
func (s *Searcher) level() {
	s.gains = s.gains[:0]
	floor := dsp.Energy(s.x)/float32(len(s.x))*levelLen*silence + tiny
	before, here := float32(0), dsp.Energy(s.x[:levelLen])
	for i := 0; i < len(s.x); i += levelLen {
		after := dsp.Energy(s.x[i+levelLen : min(i+2*levelLen, len(s.x))])
		s.gains = append(s.gains, float32(1/math.Sqrt(float64(before+here+after+floor))))
		before, here = here, after
	}
}

// match returns the levelled power of a symbol's template at an index of x.
func (s *Searcher) match(template *[symbolLen]complex64, at int) float32 {
	gain := s.gains[(at+symbolLen/2)/levelLen]
	return dsp.Power(dsp.DotConj(s.x[at:], template[:])) * gain * gain
}

// transformBlocks takes the spectrum of each correlator block, levelled.
func (s *Searcher) transformBlocks() {
	s.spectra = resize(s.spectra, s.halves*hopsPerHalf*correlatorLen)
	for b := range s.halves * hopsPerHalf {
		clear(s.product)
		for i := 0; i < correlatorLen; i += levelLen {
			at := margin + b*correlatorHop + i
			dsp.AddScaled(s.product[i:i+levelLen], s.x[at:], s.gains[at/levelLen])
		}
		s.correlator.Forward(s.spectra[b*correlatorLen:][:correlatorLen], s.product)
	}
}

// findPeaks lists the best signs of a PSS within so many steps of the centre, best first.
func (s *Searcher) findPeaks(steps int, wanted func(root int) bool) {
	s.level()
	s.transformBlocks()
	s.peaks = s.peaks[:0]
	for root := range roots {
		if !wanted(root) {
			continue
		}
		s.steps = stepsToTry(s.steps[:0], root, steps)
		for _, step := range s.steps {
			s.correlate(root, step)
			for range peaksPerStep {
				lag, score := dsp.Max(s.power[:])
				s.peaks = append(s.peaks, peak{root, float64(step) * stepHz, lag, score})
				for i := lag - echoLags; i <= lag+echoLags; i++ {
					s.power[(i+halfFrame)%halfFrame] = 0
				}
			}
		}
	}
	slices.SortStableFunc(s.peaks, func(a, b peak) int { return cmp.Compare(b.score, a.score) })
}

// correlate sums the power of one PSS at each lag over the half-frames.
func (s *Searcher) correlate(root, step int) {
	template := s.sequences.spectrum[root][(correlatorLen-step*stepBins)%correlatorLen:][:correlatorLen]
	clear(s.power[:])
	for half := range s.halves {
		if half > 0 && half%driftHalves == 0 {
			s.allowDrift()
		}
		for hop := range hopsPerHalf {
			s.correlator.Correlate(s.product, s.spectra[(half*hopsPerHalf+hop)*correlatorLen:][:correlatorLen], template)
			dsp.AddPower(s.power[hop*correlatorHop:][:correlatorHop], s.product[:correlatorHop])
		}
	}
}

// allowDrift gives each lag the best sum that could have drifted to it.
func (s *Searcher) allowDrift() {
	w := s.wrapped[:]
	copy(w, s.power[halfFrame-driftLags:])
	copy(w[driftLags:], s.power[:])
	copy(w[driftLags+halfFrame:], s.power[:driftLags])
	// The window grows from one lag to two, to four, and to 2*driftLags + 1.
	dsp.MaxFloats(w, w, w[1:])
	dsp.MaxFloats(w, w, w[2:])
	dsp.MaxFloats(s.power[:], w, w[driftLags:])
}

// A course is where one PSS lies in each half-frame.
type course struct {
	last, drift float64 // its lag in the last, and the change from one to the next
	halves      int
}

func (t course) at(half int) float64 {
	return margin + float64(half*halfFrame) + t.last - t.drift*float64(t.halves-1-half)
}

func (t course) index(half int) int { return int(t.at(half) + 0.5) }

// fitCourse finds the straight line through the half-frames that gathers most of a peak's power.
func (s *Searcher) fitCourse(p peak) course {
	const slack = 2 * driftLags
	var template [symbolLen]complex64
	dsp.Rotate(template[:], s.sequences.waveform[p.root][:], 1, dsp.Turn(p.freq/narrowRate))
	for half := range s.halves {
		reach := s.halves - half + slack + 1
		for i := -reach; i <= reach; i++ {
			s.near[half][nearLags+i] = s.match(&template, margin+half*halfFrame+p.lag+i)
		}
	}

	best, most := course{}, float32(-1)
	slopes := s.halves
	if s.halves <= 2 {
		slopes = 0 // two points would fit noise, and drift by a lag at most
	}
	for slope := -slopes; slope <= slopes; slope++ {
		drift := float64(slope) / float64(s.halves)
		for offset := -2 * slack; offset <= 2*slack; offset++ {
			var sum float32
			for half := range s.halves {
				at := nearLags + float64(offset)/2 - drift*float64(s.halves-1-half)
				row, i := &s.near[half], int(at)
				sum += row[i] + (row[i+1]-row[i])*float32(at-float64(i))
			}
			if sum > most {
				best, most = course{float64(p.lag) + float64(offset)/2, drift, s.halves}, sum
			}
		}
	}
	return best
}
