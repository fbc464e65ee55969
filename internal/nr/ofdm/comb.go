package ofdm

import (
	"math"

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
	work           []complex64

	// The second takes over where period is no size of FFT. It counts phase from sample origin of the window.
	fft        *dsp.FFT
	fractional *dsp.Fractional
	origin     float64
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
	c.fractional = dsp.NewFractional(len(c.shape), lines, func(k int) float64 { return float64(k) / period })
	c.work, c.origin = c.fractional.X, float64(len(c.shape)/2)
	dsp.Weigh(c.shape, c.shape, c.fractional.Lift)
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
		dsp.Rotate(c.weights, c.shape, 1, dsp.Turn(-lowHz/c.rate))
	}
	start := t.fromOrigin(at)
	first, x := math.Round(start-c.early), c.work
	if t.Input.Read(x, t.Origin+int64(first)); t.Mirrored {
		dsp.Conj(x, x)
	}
	dsp.Mul(x, x, c.weights)
	c.transform(dst)

	cycles += (lowHz*(start-first) - (lowHz-c.weightsHz)*float64(len(x))/2) / c.rate
	dsp.Rotate(dst, dst, dsp.Turn(cycles), dsp.Turn((start-first-c.origin)/c.period))
	line := func(hz float64) int { return min(max(int(math.Ceil((hz-lowHz)/c.spacingHz)), 0), len(dst)) }
	clear(dst[:line(-c.rate/2)])
	clear(dst[line(c.rate/2):])
}

func (c *Comb) transform(dst []complex64) {
	if c.fractional != nil {
		c.fractional.Sum(dst)
		return
	}
	x := c.work[:c.fft.Len()]
	dsp.Add(x, x, c.work[len(x):])
	c.fft.Forward(x, x)
	for len(dst) > 0 {
		dst = dst[copy(dst, x):]
	}
}
