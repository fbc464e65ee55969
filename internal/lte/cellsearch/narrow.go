package cellsearch

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// The search works at the rate of a 1.4 MHz cell.
const (
	narrowRate = 1.92e6
	symbolLen  = 128
	halfFrame  = 9600
)

const (
	// Each FFT block gives blockBins samples, less blockGuard at each end.
	blockBins  = 256
	blockGuard = 12
	// The passband holds the synchronisation signals anywhere in the widest spread.
	// The guards hold the response of a filter that falls this fast.
	passHz = MaxSpreadHz + SyncHz
	stopHz = passHz + 280e3

	// The interpolator is flat to 1 dB over the passband, and its timing true to 1% of a sample.
	interpolatorTaps   = 6
	interpolatorPhases = 64
)

// downconverter cuts the band around one frequency out of the input: by a
// whole factor in the frequency domain, then by interpolation.
type downconverter struct {
	rate         float64
	factor       int
	wide, narrow *dsp.FFT
	filter       [blockBins]float32
	kernels      [interpolatorPhases + 1][interpolatorTaps]float32
	block        []complex64
	bins         [blockBins]complex64
	decimated    []complex64
}

func newDownconverter(rate float64) *downconverter {
	d := &downconverter{rate: rate, factor: int(rate / narrowRate), narrow: dsp.NewFFT(blockBins)}
	for dsp.FFTSize(d.factor*blockBins) != d.factor*blockBins {
		d.factor--
	}
	d.wide = dsp.NewFFT(d.factor * blockBins)
	d.block = make([]complex64, d.wide.Len())
	for i := range d.filter {
		hz := float64(min(i, blockBins-i)) * d.binHz()
		fall := min(max((hz-passHz)/(stopHz-passHz), 0), 1)
		d.filter[i] = float32((0.5 + 0.5*math.Cos(math.Pi*fall)) / float64(d.wide.Len()))
	}
	for phase := range d.kernels {
		for i := range interpolatorTaps {
			t := math.Pi * (float64(i-interpolatorTaps/2+1) - float64(phase)/interpolatorPhases + 1e-9)
			d.kernels[phase][i] = float32(math.Sin(t) / t * math.Cos(t/(interpolatorTaps+1)))
		}
	}
	return d
}

func (d *downconverter) binHz() float64 { return d.rate / float64(d.wide.Len()) }

// read fills dst with the band around freq, from position at.
func (d *downconverter) read(dst []complex64, src lte.Samples, at int64, freq float64) {
	bin := int(math.Round(freq / d.binHz()))
	step := d.rate / float64(d.factor) / narrowRate
	if step == 1 {
		d.decimate(dst, src, at, bin)
	} else {
		d.decimated = resize(d.decimated, int(float64(len(dst))*step)+interpolatorTaps+1)
		d.decimate(d.decimated, src, at-int64((interpolatorTaps/2-1)*d.factor), bin)
		d.interpolate(dst, step)
	}
	dsp.Rotate(dst, dst, 1, lte.Turn((float64(bin)*d.binHz()-freq)/narrowRate))
}

func (d *downconverter) decimate(dst []complex64, src lte.Samples, at int64, bin int) {
	size := d.wide.Len()
	for done := 0; done < len(dst); done += blockBins - 2*blockGuard {
		first := (done - blockGuard) * d.factor
		src.Read(d.block, at+int64(first))
		d.wide.Forward(d.block, d.block)
		copyCyclic(d.bins[:blockBins/2], d.block, bin)
		copyCyclic(d.bins[blockBins/2:], d.block, bin-blockBins/2)
		dsp.Weigh(d.bins[:], d.bins[:], d.filter[:])
		d.narrow.Inverse(d.bins[:], d.bins[:])
		n := min(blockBins-2*blockGuard, len(dst)-done)
		dsp.Rotate(dst[done:done+n], d.bins[blockGuard:blockGuard+n], lte.Turn(-float64(bin*first%size)/float64(size)), 1)
	}
}

func (d *downconverter) interpolate(dst []complex64, step float64) {
	for i := range dst {
		at := float64(i) * step
		whole := int(at)
		k := &d.kernels[int((at-float64(whole))*interpolatorPhases+0.5)]
		var re, im float32
		for j, x := range (*[interpolatorTaps]complex64)(d.decimated[whole:]) {
			re, im = re+k[j]*real(x), im+k[j]*imag(x)
		}
		dst[i] = complex(re, im)
	}
}

// copyCyclic fills dst from src, starting at index from and wrapping around.
func copyCyclic(dst, src []complex64, from int) {
	from = (from%len(src) + len(src)) % len(src)
	copy(dst[copy(dst, src[from:]):], src)
}

// resize returns a slice of length n, reusing s if it can. Its content is undefined.
func resize(s []complex64, n int) []complex64 {
	if cap(s) < n {
		return make([]complex64, n)
	}
	return s[:n]
}
