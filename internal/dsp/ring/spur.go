package ring

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	maxSpurs = 4
	// A spur stands spurRatio, 11 dB, above the subcarriers around it, and holds spurShare of all the power.
	spurRatio, spurShare = 12, 0.01
	// A spectrum of seekBlocks is taken for new spurs once in seekEvery measurements.
	seekBlocks, seekEvery = 16, 25
	// The neighbours of a bin lie so far from it, clear of the window's main lobe.
	nearBins, farBins = 4, 12
	// fadedSpans in a row under a quarter of that share end a spur.
	fadedSpans = 20
)

// spurs follows the steady tones that cheap radios add. One as strong as a cell
// hides it from the search, and blanking its subcarrier would leave its sidelobes.
type spurs struct {
	spanLength int64    // samples for which one fit holds: 5 ms
	latest     []spur   // as of the last span fitted
	past       [][]spur // by span, around the ring; nil until there is a spur
	fitted     int64    // spans

	fft     *dsp.FFT
	window  []float32
	power   []float32
	samples []complex64
}

type spur struct {
	tone
	faded int
}

func newSpurs(rate float64) spurs {
	n := dsp.FFTSize(max(int(rate/lte.SubcarrierHz), 128))
	s := spurs{
		spanLength: int64(max(math.Ceil(rate/200), float64(2*n))), fft: dsp.NewFFT(n),
		window: make([]float32, n), power: make([]float32, n), samples: make([]complex64, max(n, pieceLength)),
	}
	for i := range s.window {
		s.window[i] = float32(math.Sin(math.Pi * (float64(i) + 0.5) / float64(n)))
	}
	return s
}

// followSpurs fits each spur to the spans that have come whole since the last call.
func (r *Ring) followSpurs() {
	s := &r.spurs
	if r.meter.count%seekEvery == 1 && len(s.latest) < maxSpurs {
		r.seekSpurs()
	}
	s.fitted = max(s.fitted, r.start/s.spanLength)
	for ; (s.fitted+1)*s.spanLength <= r.end; s.fitted++ {
		for i := range s.latest {
			p := &s.latest[i]
			p.tone = r.fitTone(s.fitted*s.spanLength, s.spanLength, p.cycles)
			if p.faded++; p.power() > spurShare/4*r.meter.signalPower() {
				p.faded = 0
			}
		}
		s.latest = slices.DeleteFunc(s.latest, func(p spur) bool { return p.faded > fadedSpans })
		if s.past != nil {
			slot := &s.past[s.fitted%int64(len(s.past))]
			*slot = append((*slot)[:0], s.latest...)
		}
	}
}

// seekSpurs adds the strongest peaks of the newest span's spectrum that are not followed yet.
func (r *Ring) seekSpurs() {
	s := &r.spurs
	n, from := s.fft.Len(), r.end-s.spanLength
	x := s.samples[:n]
	clear(s.power)
	for i := range int64(seekBlocks) {
		r.read(x, from+i*(s.spanLength-int64(n))/(seekBlocks-1), r.meter.dc, r.meter.scale)
		dsp.Weigh(x, x, s.window)
		s.fft.Forward(x, x)
		dsp.AddPower(s.power, x)
	}
	for len(s.latest) < maxSpurs {
		bin := s.newPeak()
		if bin < 0 {
			return
		}
		// Each fit is close enough for one over eight times the length.
		t := tone{cycles: float64(bin) / float64(n)}
		for length := int64(pieces * n / 2); length < pieces*s.spanLength; length *= pieces {
			t = r.fitTone(from, min(length, s.spanLength), t.cycles)
		}
		s.latest = append(s.latest, spur{tone: t})
		if s.past == nil {
			s.past = make([][]spur, r.size/s.spanLength+2)
		}
	}
}

// newPeak returns the strongest bin that holds a spur not yet followed, or -1.
func (s *spurs) newPeak() int {
	n := len(s.power)
	var least float32
	for _, v := range s.power {
		least += spurShare * v
	}
	best := -1
	for bin, v := range s.power {
		if v <= least {
			continue
		}
		var above, below float32
		for k := nearBins; k < farBins; k++ {
			above, below = above+s.power[(bin+k)%n], below+s.power[(bin-k+n)%n]
		}
		followed := slices.ContainsFunc(s.latest, func(p spur) bool {
			return math.Abs(math.Remainder(p.cycles*float64(n)-float64(bin), float64(n))) < nearBins
		})
		if !followed && v*(farBins-nearBins) > spurRatio*max(above, below) {
			best, least = bin, v
		}
	}
	return best
}

// cancelSpurs takes the spurs out of samples that were read from position at.
func (r *Ring) cancelSpurs(x []complex64, at int64) {
	s := &r.spurs
	if s.past == nil {
		return
	}
	for from, end := max(at, r.start), min(at+int64(len(x)), r.end); from < end; {
		span, spurs := from/s.spanLength, s.latest
		if span < s.fitted {
			spurs = s.past[span%int64(len(s.past))]
		}
		to := min((span+1)*s.spanLength, end)
		for _, p := range spurs {
			p.subtract(x[from-at:to-at], from, r.meter.scale)
		}
		from = to
	}
}
