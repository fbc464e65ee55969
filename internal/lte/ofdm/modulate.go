package ofdm

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A Burst is the samples of one symbol with its prefix, as the input holds them.
type Burst struct {
	At      int64
	Samples []complex64
}

// A Modulator undoes a Demodulator. What it makes is only ever subtracted from the input.
type Modulator struct {
	cell     lte.Cell
	rate     float64
	mirrored bool
	length   float64 // samples in a symbol without its prefix
	longest  int     // samples in a burst

	fft        *dsp.FFT // or else the next
	fractional *dsp.Fractional
	work       []complex64
}

// NewModulator returns a Modulator of a cell. mirrored says that the input's spectrum is reversed.
func NewModulator(rate float64, cell lte.Cell, mirrored bool) *Modulator {
	m := &Modulator{cell: cell, rate: rate, mirrored: mirrored, length: rate / lte.SubcarrierHz}
	// A burst begins and ends within a sample, and the clock may run fast.
	m.longest = int(m.length+cell.SymbolStart(0)*rate/1000) + 4
	if m.fft = wholeFFT(m.length); m.fft != nil && m.fft.Len() > cell.Subcarriers() {
		m.work = make([]complex64, m.fft.Len())
		return m
	}
	m.fft, m.fractional = nil, dsp.NewFractional(cell.Subcarriers()+1, m.longest, func(n int) float64 { return -float64(n) / m.length })
	m.work = m.fractional.X
	return m
}

// Symbol makes dst symbol l of the subframe at t. It overwrites the subcarriers.
func (m *Modulator) Symbol(dst *Burst, subcarriers []complex64, t Timing, l int) {
	const body = 1.0 / 15 // of a symbol, in subframes
	at, from := m.cell.SymbolStart(l), 0.0
	if l > 0 {
		from = m.cell.SymbolStart(l-1) + body
	}
	start := t.Start + at*t.Period
	begin, end := t.Start+from*t.Period, start+body*t.Period
	first := math.Floor(begin)
	n := min(int(end-first)+1, m.longest)
	dst.At, dst.Samples = t.Origin+int64(first), slices.Grow(dst.Samples[:0], m.longest)[:n]

	clearAliases(subcarriers, m.rate, t.FreqHz)
	m.transform(dst.Samples, subcarriers, (first-start)/m.length)
	x := dst.Samples
	dsp.Rotate(x, x, dsp.Turn(t.Phase+t.FreqHz*first/m.rate)/complex(math.Sqrt(m.length), 0), dsp.Turn(t.FreqHz/m.rate))
	// It shares its first and last samples with the symbols beside it.
	x[0] *= complex(float32(first+1-begin), 0)
	x[n-1] *= complex(float32(end-math.Floor(end)), 0)
	if m.mirrored {
		dsp.Conj(x, x)
	}
}

// transform sums the subcarriers into dst, from so many symbol lengths after the prefix.
func (m *Modulator) transform(dst, subcarriers []complex64, from float64) {
	half, step := len(subcarriers)/2, dsp.Turn(from)
	below, above := m.work[:half], m.work[half+1:]
	if m.fft != nil {
		below, above = m.work[len(m.work)-half:], m.work[1:]
	}
	clear(m.work)
	dsp.Rotate(below, subcarriers[:half], dsp.Turn(-from*float64(half)), step)
	dsp.Rotate(above, subcarriers[half:], step, step)
	if m.fft != nil {
		m.fft.Inverse(m.work, m.work)
		copy(dst[copy(dst, m.work):], m.work)
		return
	}
	dsp.Weigh(m.work, m.work, m.fractional.Lift)
	m.fractional.Sum(dst)
}
