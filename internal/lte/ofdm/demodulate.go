package ofdm

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// taperShare is the part of a symbol over which the window rises and falls.
	// It makes a fractional symbol length exact and keeps other carriers out.
	taperShare = 1.0 / 96
	// leadShare is how far into the prefix the window is centred. Echoes
	// trail the mean delay further than they lead it, so it is under half.
	leadShare = 0.4
	// retuneHz is the frequency change that is worth a new mixer table: it
	// leaks 42 dB below each subcarrier.
	retuneHz = 60
)

// A Demodulator turns the samples of one symbol into subcarriers.
type Demodulator struct {
	rate     float64
	mirrored bool
	length   float64 // samples in a symbol without its prefix
	lead     float64 // samples from the window's start to the symbol's
	half     int     // subcarriers on each side of DC

	window []complex64 // the taper, and the fractional transform's lift
	mixer  []complex64 // window, shifted by mixed
	mixed  float64     // Hz

	fft        *dsp.FFT // or else the next
	fractional *dsp.Fractional
	work       []complex64
}

// NewDemodulator returns a Demodulator of a cell. mirrored says that the input's spectrum is reversed.
func NewDemodulator(rate float64, cell lte.Cell, mirrored bool) *Demodulator {
	d := &Demodulator{rate: rate, mirrored: mirrored, length: rate / lte.SubcarrierHz, half: cell.Subcarriers() / 2, mixed: math.Inf(1)}
	taper := max(2, math.Round(d.length*taperShare))
	d.lead = leadShare*cell.Prefix()*rate/1000 + taper/2
	d.window = make([]complex64, int(math.Ceil(d.length+taper)))
	rise := func(n float64) float64 { return 0.5 - 0.5*math.Cos(math.Pi*min(max((n+0.5)/taper, 0), 1)) }
	for n := range d.window {
		d.window[n] = complex(float32((rise(float64(n))-rise(float64(n)-d.length))/math.Sqrt(d.length)), 0)
	}
	d.mixer = make([]complex64, len(d.window))
	if d.fft = wholeFFT(d.length); d.fft != nil {
		d.work = make([]complex64, len(d.window))
		return d
	}
	d.fractional = dsp.NewFractional(len(d.window), 2*d.half, func(k int) float64 { return float64(k-d.half+k/d.half) / d.length })
	d.work = d.fractional.X
	dsp.Weigh(d.window, d.window, d.fractional.Lift)
	return d
}

// Symbol demodulates the symbol whose prefix ends so many subframes after t's start.
func (d *Demodulator) Symbol(dst []complex64, src lte.Samples, t Timing, subframes float64) {
	if math.Abs(t.FreqHz-d.mixed) > retuneHz {
		d.mixed = t.FreqHz
		dsp.Rotate(d.mixer, d.window, 1, dsp.Turn(-d.mixed/d.rate))
	}
	start := t.Start + subframes*t.Period
	first := math.Round(start - d.lead)
	x := d.work
	src.Read(x, t.Origin+int64(first))
	if d.mirrored {
		dsp.Conj(x, x)
	}
	dsp.Mul(x, x, d.mixer)
	below, above, origin := d.transform(dst)

	// What the window's place leaves: the carrier's phase there, and a ramp for its earliness.
	phase := -t.Phase - (t.FreqHz*first+(t.FreqHz-d.mixed)*float64(len(x))/2)/d.rate
	ramp := (start - first - float64(origin)) / d.length
	step := dsp.Turn(ramp)
	dsp.Rotate(dst[:d.half], below, dsp.Turn(phase-ramp*float64(d.half)), step)
	dsp.Rotate(dst[d.half:], above, dsp.Turn(phase+ramp), step)
	clearAliases(dst, d.rate, t.FreqHz)
}

// clearAliases zeroes the subcarriers beyond the sampled band, which are aliases of others.
func clearAliases(subcarriers []complex64, rate, freqHz float64) {
	half := len(subcarriers) / 2
	edge := func(hz float64) int { return min(max(int(hz/lte.SubcarrierHz), 0), half) }
	clear(subcarriers[:half-edge(rate/2+freqHz)])
	clear(subcarriers[half+edge(rate/2-freqHz):])
}

// transform returns the subcarriers below and above DC of the windowed samples in
// work, and the sample to which their phases refer. It may use dst.
func (d *Demodulator) transform(dst []complex64) (below, above []complex64, origin int) {
	if d.fft == nil {
		d.fractional.Sum(dst)
		return dst[:d.half], dst[d.half:], len(d.work) / 2
	}
	x, tail := d.work[:d.fft.Len()], d.work[d.fft.Len():]
	dsp.Add(x, x, tail)
	d.fft.Forward(x, x)
	return x[len(x)-d.half:], x[1 : d.half+1], 0
}
