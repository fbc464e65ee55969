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

	// interpolatorTaps are flat to half a decibel over the passband.
	interpolatorTaps = 8
	// An interpolator gives runLen samples, and there is one for each of runPhases starting
	// points between two inputs. At the usual rates, every run starts on an input.
	runLen, runPhases = 192, 16
)

// downconverter cuts the band around one frequency out of the input: by a
// whole factor in the frequency domain, then by interpolation.
type downconverter struct {
	rate          float64
	factor        int
	wide, narrow  *dsp.FFT
	filter        [blockBins]float32
	step          float64 // decimated samples to a narrow one
	interpolators [runPhases + 1]*dsp.Interpolator
	block         []complex64
	bins          [blockBins]complex64
	decimated     []complex64
}

func newDownconverter(rate float64) *downconverter {
	d := &downconverter{rate: rate, factor: max(int(rate/narrowRate), 1), narrow: dsp.NewFFT(blockBins)}
	for dsp.FFTSize(d.factor*blockBins) != d.factor*blockBins {
		d.factor--
	}
	d.step = rate / float64(d.factor) / narrowRate
	d.wide = dsp.NewFFT(d.factor * blockBins)
	d.block = make([]complex64, d.wide.Len())
	for i := range d.filter {
		hz := float64(min(i, blockBins-i)) * d.binHz()
		fall := min(max((hz-passHz)/(stopHz-passHz), 0), 1)
		d.filter[i] = float32((0.5 + 0.5*math.Cos(math.Pi*fall)) / float64(d.wide.Len()))
	}
	return d
}

func (d *downconverter) binHz() float64 { return d.rate / float64(d.wide.Len()) }

// read fills dst with the band around freq, from position at.
func (d *downconverter) read(dst []complex64, src lte.Samples, at int64, freq float64) {
	bin := int(math.Round(freq / d.binHz()))
	if d.step == 1 {
		d.decimate(dst, src, at, 0, bin)
	} else {
		d.resample(dst, src, at, bin)
	}
	dsp.Rotate(dst, dst, 1, dsp.Turn((float64(bin)*d.binHz()-freq)/narrowRate))
}

// decimate fills dst with the band around a bin, from so many of its samples after position at.
func (d *downconverter) decimate(dst []complex64, src lte.Samples, at int64, from, bin int) {
	size := d.wide.Len()
	for done := 0; done < len(dst); done += blockBins - 2*blockGuard {
		first := (from + done - blockGuard) * d.factor
		// A DC that is still settling escapes the ring's meter. Within the samples it is one bin, and at their ends a step.
		if start := at + int64(first); start >= src.Start() && start+int64(size) <= src.End() {
			src.Read(d.block, start)
		} else {
			ReadLessDC(d.block, src, start, src.Start())
		}
		d.wide.Forward(d.block, d.block)
		d.block[0] = 0
		copyCyclic(d.bins[:blockBins/2], d.block, bin)
		copyCyclic(d.bins[blockBins/2:], d.block, bin-blockBins/2)
		dsp.Weigh(d.bins[:], d.bins[:], d.filter[:])
		d.narrow.Inverse(d.bins[:], d.bins[:])
		n := min(blockBins-2*blockGuard, len(dst)-done)
		dsp.Rotate(dst[done:done+n], d.bins[blockGuard:blockGuard+n], dsp.Turn(-float64(bin*(first%size)%size)/float64(size)), 1)
	}
}

// resample decimates and interpolates, a half-frame at a time so that little memory is touched.
func (d *downconverter) resample(dst []complex64, src lte.Samples, at int64, bin int) {
	for done := 0; done < len(dst); done += halfFrame {
		part := dst[done:min(done+halfFrame, len(dst))]
		from, offset := math.Modf(float64(done) * d.step)
		d.decimated = resize(d.decimated, int(float64(len(part)+runLen)*d.step)+2*interpolatorTaps)
		d.decimate(d.decimated, src, at, int(from)-(interpolatorTaps/2-1), bin)
		for i := 0; i < len(part); i += runLen {
			whole, fraction := math.Modf(offset + float64(i)*d.step)
			d.interpolator(int(math.Round(fraction*runPhases))).Apply(part[i:], d.decimated[int(whole):])
		}
	}
}

// interpolator returns the one for a run that starts at a phase. Its kernel is a sinc under a cosine.
func (d *downconverter) interpolator(phase int) *dsp.Interpolator {
	if d.interpolators[phase] == nil {
		d.interpolators[phase] = dsp.NewInterpolator(runLen, interpolatorTaps, func(output int, weights []float32) int {
			whole, fraction := math.Modf(float64(phase)/runPhases + float64(output)*d.step)
			for i := range weights {
				t := math.Pi*(float64(i-interpolatorTaps/2+1)-fraction) + tiny
				weights[i] = float32(math.Sin(t) / t * math.Cos(t/(interpolatorTaps+1)))
			}
			return int(whole)
		})
	}
	return d.interpolators[phase]
}

// ReadLessDC fills dst from position at. What lies between position from and the end of the samples loses its mean, and the rest is zero.
func ReadLessDC(dst []complex64, src lte.Samples, at, from int64) {
	clear(dst)
	within := func(position int64) int64 { return min(max(position-at, 0), int64(len(dst))) }
	first := within(from)
	dst = dst[first:max(first, within(src.End()))]
	src.Read(dst, at+first)
	var sum complex64
	for _, v := range dst {
		sum += v
	}
	mean := sum / complex(float32(max(len(dst), 1)), 0)
	for i := range dst {
		dst[i] -= mean
	}
}

// copyCyclic fills dst from src, starting at index from and wrapping around.
func copyCyclic(dst, src []complex64, from int) {
	from = (from%len(src) + len(src)) % len(src)
	copy(dst[copy(dst, src[from:]):], src)
}

// resize returns a slice of length n, reusing s if it can. Its content is undefined.
func resize(s []complex64, n int) []complex64 {
	// Memory costs nothing until it is touched, so a short first search leaves room for the next.
	const growth = 4
	if cap(s) < n {
		return make([]complex64, n, max(n, min(growth*n, MaxHalfFrames*halfFrame)))
	}
	return s[:n]
}
