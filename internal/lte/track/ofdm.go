package track

import (
	"math"
	"math/cmplx"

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

// demodulator turns one OFDM symbol of raw samples into subcarriers, at any
// sample rate. Where a symbol is not a whole FFT it takes the chirp-z
// transform, which yields the subcarriers exactly with no resampling filter.
type demodulator struct {
	samples  lte.Samples
	mirrored bool
	length   float64 // samples in a symbol without its prefix
	lead     float64 // samples from the window's start to the symbol's
	half     int     // subcarriers on each side of DC

	window []complex64 // the taper, and the chirp if there is one
	mixer  []complex64 // window, shifted by mixed
	mixed  float64     // Hz

	fft            *dsp.FFT
	kernel, unwind []complex64 // the chirp-z transform's, else nil
	work           []complex64
}

func newDemodulator(r lte.Samples, cell lte.Cell, mirrored bool) *demodulator {
	d := &demodulator{
		samples:  r,
		mirrored: mirrored,
		length:   r.Rate() / lte.SubcarrierHz,
		half:     cell.Subcarriers() / 2,
		mixed:    math.Inf(1),
	}
	taper := max(2, math.Round(d.length*taperShare))
	d.lead = leadShare*cell.Prefix()*r.Rate()/1000 + taper/2
	d.window = make([]complex64, int(math.Ceil(d.length+taper)))
	rise := func(n float64) float64 { return 0.5 - 0.5*math.Cos(math.Pi*min(max((n+0.5)/taper, 0), 1)) }
	for n := range d.window {
		d.window[n] = complex(float32((rise(float64(n))-rise(float64(n)-d.length))/math.Sqrt(d.length)), 0)
	}
	d.mixer = make([]complex64, len(d.window))

	if n := int(d.length); float64(n) == d.length && dsp.FFTSize(n) == n {
		d.fft = dsp.NewFFT(n)
	} else {
		d.planChirp()
	}
	d.work = make([]complex64, max(d.fft.Len(), len(d.window)))
	return d
}

// planChirp prepares Bluestein's identity, nk = (n² + k² - (k-n)²) / 2.
func (d *demodulator) planChirp() {
	chirp := func(n int) complex128 { return lte.Turn(float64(n*n) / (2 * d.length)) }
	outputs := 2*d.half + 1
	size := dsp.FFTSize(len(d.window) + outputs - 1)
	d.fft = dsp.NewFFT(size)
	for n := range d.window {
		d.window[n] *= complex64(cmplx.Conj(chirp(n)) * lte.Turn(float64(d.half*n)/d.length))
	}
	d.kernel = make([]complex64, size)
	for n := 1 - len(d.window); n < outputs; n++ {
		d.kernel[(n+size)%size] = complex64(chirp(n)) / complex(float32(size), 0)
	}
	d.fft.Forward(d.kernel, d.kernel)
	d.unwind = make([]complex64, outputs)
	for k := range d.unwind {
		d.unwind[k] = complex64(cmplx.Conj(chirp(k)))
	}
}

// symbol demodulates the symbol that starts the given samples after the clock's origin.
func (d *demodulator) symbol(dst []complex64, c *clock, start float64) {
	rate := d.samples.Rate()
	if math.Abs(c.freq-d.mixed) > retuneHz {
		d.mixed = c.freq
		dsp.Rotate(d.mixer, d.window, 1, lte.Turn(-d.mixed/rate))
	}
	first := math.Round(start - d.lead)
	x := d.work[:len(d.mixer)]
	d.samples.Read(x, c.origin+int64(first))
	if d.mirrored {
		dsp.Conj(x, x)
	}
	dsp.Mul(x, x, d.mixer)
	below, above := d.transform()

	// What the window's place leaves: the carrier's phase there, and a ramp for its earliness.
	phase := -c.phase - (c.freq*first+(c.freq-d.mixed)*float64(len(x))/2)/rate
	ramp := (start - first) / d.length
	step := lte.Turn(ramp)
	dsp.Rotate(dst[:d.half], below, lte.Turn(phase-ramp*float64(d.half)), step)
	dsp.Rotate(dst[d.half:], above, lte.Turn(phase+ramp), step)

	// Subcarriers beyond the sampled band are aliases of others.
	edge := func(hz float64) int { return min(max(int(hz/lte.SubcarrierHz), 0), d.half) }
	clear(dst[:d.half-edge(rate/2+c.freq)])
	clear(dst[d.half+edge(rate/2-c.freq):])
}

// transform returns the subcarriers below and above DC of the windowed samples in work.
func (d *demodulator) transform() (below, above []complex64) {
	x := d.work[:d.fft.Len()]
	if d.kernel == nil {
		tail := d.work[len(x):]
		dsp.Add(x[:len(tail)], x[:len(tail)], tail)
		d.fft.Forward(x, x)
		return x[len(x)-d.half:], x[1 : d.half+1]
	}
	clear(x[len(d.window):])
	d.fft.Forward(x, x)
	dsp.Mul(x, x, d.kernel)
	d.fft.Inverse(x, x)
	x = x[:len(d.unwind)]
	dsp.Mul(x, x, d.unwind)
	return x[:d.half], x[d.half+1:]
}
