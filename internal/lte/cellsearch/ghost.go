package cellsearch

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A Zadoff-Chu sequence of root u that is moved by k subcarriers is the same sequence,
// early by uk/63 of a symbol. So a PSS has ghosts at other frequencies and times, and where
// uk is near a multiple of 63 they are nearly as strong as itself. The search correlates
// at a quarter of the frequencies, and traces each peak back to the PSS that it may be a ghost of.

const (
	zadoffChuLen = 63
	// ghostReach is how many strong ghosts to each side stand in for a PSS. The second is 2 dB
	// weaker, which is less than the margin by which PSS is easier to hear than SSS.
	ghostReach = 2
	// tracedSubcarriers to each side take in all ghosts that are within 3 dB.
	tracedSubcarriers  = 15
	stepsPerSubcarrier = 2
)

// ghostSpacing is the subcarriers between strong ghosts, by root: 25×5 is 2×63 - 1, and 29×2 is 63 - 5.
var ghostSpacing = [len(roots)]int{5, 2, 2, 5}

// stepsToTry appends the frequencies at which a PSS within so many steps of the centre, or a strong ghost of it, shows.
func stepsToTry(dst []int, root, steps int) []int {
	group, width := ghostSpacing[root]*stepsPerSubcarrier, 2*steps+1
	if width <= group {
		group = width
	}
	ceil := func(a, b int) int { return (a + b - 1) / b }
	groups := ceil(width, group)
	blocks := ceil(groups, 2*ghostReach+1) | 1 // odd, so that a cell at the centre needs no ghost
	for block := range blocks {
		centre := (2*block - (blocks - 1)) * ceil(groups, blocks) * group / 2
		for i := range group {
			dst = append(dst, centre+i-group/2)
		}
	}
	return dst
}

// A source is a frequency and course at which a PSS may really lie.
type source struct {
	root   int
	freq   float64
	course course
	power  float32
}

// is reports whether two sources differ by no more than the search's grid.
func (a source) is(b source) bool {
	const lags = 2
	return a.root == b.root && math.Abs(a.freq-b.freq) < 1.5*stepHz &&
		math.Abs(math.Remainder(a.course.last-b.course.last, halfFrame)) <= lags
}

// trace returns the two sources that explain a peak best. In noise only SSS can choose between them.
func (s *Searcher) trace(seen source) (first, second source) {
	var spectrum [syncLen]complex64
	var template [symbolLen]complex64
	for k := -tracedSubcarriers; k <= tracedSubcarriers; k++ {
		later := math.Remainder(float64(roots[seen.root]*k)/zadoffChuLen, 1) * symbolLen
		src := seen
		src.freq += float64(k) * lte.SubcarrierHz
		src.course.last += later

		// The template takes up the fraction of a sample, whose loss would outweigh what tells ghosts apart.
		whole := math.Round(later)
		turn, pss := (whole-later)/symbolLen, &s.sequences.pss[seen.root]
		dsp.Rotate(spectrum[:syncLen/2], pss[:], dsp.Turn(-turn*syncLen/2), dsp.Turn(turn))
		dsp.Rotate(spectrum[syncLen/2:], pss[syncLen/2:], dsp.Turn(turn), dsp.Turn(turn))
		modulate(s.small, &template, &spectrum)
		dsp.Rotate(template[:], template[:], 1, dsp.Turn(src.freq/narrowRate))
		for half := range s.halves {
			src.power += s.match(&template, seen.course.index(half)+int(whole))
		}
		if src.power >= first.power {
			first, second = src, first
		} else if src.power >= second.power {
			second = src
		}
	}
	return first, second
}
