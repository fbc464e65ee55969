package ring

import (
	"math/cmplx"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

// A tone is fitted to so many pieces of a span, each of up to pieceLength
// samples. What is left of it is then weaker than a subcarrier.
const pieces, pieceLength = 8, 2048

var ones = slices.Repeat([]complex64{1}, pieceLength)

// A tone is a complex sinusoid in the input's own units.
type tone struct {
	origin    int64      // a position,
	amplitude complex128 // and the tone's value there
	cycles    float64    // in a sample
}

func (t tone) power() float64 { return real(t.amplitude * cmplx.Conj(t.amplitude)) }

// fitTone returns the tone in length samples from position at. Over that length,
// the guess of its frequency must be out by less than pieces/2 cycles.
func (r *Ring) fitTone(at, length int64, guess float64) tone {
	spacing := length / pieces
	x := r.spurs.samples[:min(spacing, pieceLength)]
	var means [pieces]complex128
	var turn complex128
	for i := range means {
		offset := int64(i) * spacing
		r.read(x, at+offset, r.meter.dc, r.meter.scale)
		dsp.Rotate(x, x, dsp.Turn(-guess*float64(offset)), dsp.Turn(-guess))
		means[i] = complex128(dsp.DotConj(x, ones[:len(x)])) / complex(float64(len(x))*float64(r.meter.scale), 0)
		if i > 0 {
			turn += means[i] * cmplx.Conj(means[i-1])
		}
	}
	out := dsp.Cycles(turn) / float64(spacing)
	t := tone{origin: at, cycles: guess + out}
	for i, mean := range means {
		middle := float64(int64(i)*spacing) + float64(len(x)-1)/2
		t.amplitude += mean * dsp.Turn(-out*middle) / pieces
	}
	return t
}

// subtract takes t out of samples that were read from position at, with a scale.
func (t tone) subtract(x []complex64, at int64, scale float32) {
	var wave [pieceLength / 4]complex64
	for run := range slices.Chunk(x, len(wave)) {
		first := -t.amplitude * complex(float64(scale), 0) * dsp.Turn(t.cycles*float64(at-t.origin))
		dsp.Rotate(wave[:len(run)], ones[:len(run)], first, dsp.Turn(t.cycles))
		dsp.Add(run, run, wave[:len(run)])
		at += int64(len(run))
	}
}
