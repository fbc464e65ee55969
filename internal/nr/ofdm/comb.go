package ofdm

import (
	"math"
	"math/cmplx"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

const (
	// edgeShare of the window rises and falls, which makes a fractional length exact.
	edgeShare = 1.0 / 96
	// staleShare of the spacing is the change of frequency that is worth new weights. It leaks 42 dB below each line.
	staleShare = 0.004
)

// A Comb measures evenly spaced lines of the spectrum, over one period of their spacing.
type Comb struct {
	rate, spacingHz float64
	period, early   float64 // samples: of the spacing, and from the first read to the time asked for

	shape, weights []complex64 // the window, and that mixed down by weightsHz
	weightsHz      float64
	fft            *dsp.FFT
	work           []complex64
	// Where period is no size of FFT, the lines come from a convolution with a chirp (Bluestein, 1970).
	chirp, chirpSpectrum []complex64
}

// NewComb returns a Comb of so many lines, whose window opens early by a share of its length.
func NewComb(rate, spacingHz float64, lines int, lead float64) *Comb {
	period := rate / spacingHz
	edge := max(2, math.Round(period*edgeShare))
	c := &Comb{rate: rate, spacingHz: spacingHz, period: period, early: lead*period + edge/2, weightsHz: math.Inf(1)}
	c.shape = make([]complex64, int(math.Ceil(period+edge)))
	c.weights = dsp.Aligned(len(c.shape))
	gain := 1 / math.Sqrt(period)
	for n := range c.shape {
		c.shape[n] = complex(float32(gain*(ramp((float64(n)+0.5)/edge)-ramp((float64(n)+0.5-period)/edge))), 0)
	}
	if size := dsp.FFTSize(int(period)); float64(size) == period {
		c.fft, c.work = dsp.NewFFT(size), dsp.Aligned(len(c.shape))
		return c
	}

	size := dsp.FFTSize(len(c.shape) + lines - 1)
	c.fft, c.work = dsp.NewFFT(size), dsp.Aligned(size)
	c.chirp, c.chirpSpectrum = make([]complex64, max(lines, len(c.shape))), dsp.Aligned(size)
	for n := range c.chirp {
		turn := nr.Turn(-float64(n*n) / (2 * period))
		c.chirp[n] = complex64(turn)
		tap := complex64(cmplx.Conj(turn) / complex(float64(size), 0))
		if n < lines {
			c.chirpSpectrum[n] = tap
		}
		if n > 0 && n < len(c.shape) {
			c.chirpSpectrum[size-n] = tap
		}
	}
	c.fft.Forward(c.chirpSpectrum, c.chirpSpectrum)
	dsp.Conj(c.chirpSpectrum, c.chirpSpectrum) // which Correlate undoes
	dsp.Mul(c.shape, c.shape, c.chirp)
	return c
}

// ramp rises as a raised cosine between 0 and 1.
func ramp(x float64) float64 {
	switch {
	case x <= 0:
		return 0
	case x >= 1:
		return 1
	}
	return (1 - math.Cos(math.Pi*x)) / 2
}

// Read fills dst with the lines from lowHz above the SSB's centre. Each has the phase
// that it has at the given time, plus some cycles. Lines outside the sampled band are zero.
func (c *Comb) Read(dst []complex64, t *Timing, at nr.Time, lowHz, cycles float64) {
	lowHz += t.OffsetHz
	if math.Abs(lowHz-c.weightsHz) > staleShare*c.spacingHz {
		c.weightsHz = lowHz
		dsp.Rotate(c.weights, c.shape, 1, nr.Turn(-lowHz/c.rate))
	}
	start := t.fromOrigin(at)
	first, x := math.Round(start-c.early), c.work[:len(c.weights)]
	if t.Input.Read(x, t.Origin+int64(first)); t.Mirrored {
		dsp.Conj(x, x)
	}
	dsp.Mul(x, x, c.weights)
	c.transform(dst)

	cycles += (lowHz*(start-first) - (lowHz-c.weightsHz)*float64(len(x))/2) / c.rate
	dsp.Rotate(dst, dst, nr.Turn(cycles), nr.Turn((start-first)/c.period))
	line := func(hz float64) int { return min(max(int(math.Ceil((hz-lowHz)/c.spacingHz)), 0), len(dst)) }
	clear(dst[:line(-c.rate/2)])
	clear(dst[line(c.rate/2):])
}

func (c *Comb) transform(dst []complex64) {
	x := c.work[:c.fft.Len()]
	if c.chirp == nil {
		dsp.Add(x, x, c.work[len(x):])
		c.fft.Forward(x, x)
		for len(dst) > 0 {
			dst = dst[copy(dst, x):]
		}
		return
	}
	clear(x[len(c.weights):])
	c.fft.Forward(x, x)
	c.fft.Correlate(x, x, c.chirpSpectrum)
	dsp.Mul(dst, x, c.chirp)
}
