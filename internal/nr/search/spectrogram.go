package search

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
)

const (
	// A row of the spectrogram lasts a quarter of a symbol at 15 kHz, and sums two transforms.
	rowsPerSecond, transformsPerRow = 4 * nr.SymbolsPerSlot * 1000, 2
	// periodRows is the time between bursts, and blockRows the longest that an SSB lasts.
	periodRows, blockRows = rowsPerSecond / 50, 4 * nr.SSBSymbols
	// taperShare of a transform's window, at each end, keeps strong carriers from leaking far.
	taperShare = 0.15
)

// A spectrogram is the power over time and frequency, in bins of about 125 kHz,
// summed over whole periods of the bursts.
type spectrogram struct {
	input      ofdm.Samples
	rowSamples float64
	bins       int
	binHz      float64

	start         int64
	rows, periods int
	// totals has bins+1 values for each row: the power of the bins below each, from the
	// lowest frequency. Each bin's power is relative to its mean, which is thus 1.
	totals []float32

	fft     *dsp.FFT
	window  []float32
	samples []complex64
	mean    []float32
}

func newSpectrogram(input ofdm.Samples) *spectrogram {
	s := &spectrogram{input: input, rowSamples: input.Rate() / rowsPerSecond}
	for n := dsp.FFTSize(1); float64(n*transformsPerRow) <= s.rowSamples; n = dsp.FFTSize(n + 1) {
		s.bins = n
	}
	s.binHz, s.fft = input.Rate()/float64(s.bins), dsp.NewFFT(s.bins)
	s.totals, s.mean = make([]float32, (periodRows+blockRows)*(s.bins+1)), make([]float32, s.bins)
	s.window, s.samples = make([]float32, transformsPerRow*s.bins), make([]complex64, transformsPerRow*s.bins)
	for i := range s.window {
		n := i % s.bins
		edge := (float64(min(n, s.bins-1-n)) + 0.5) / (taperShare * float64(s.bins))
		// The alternating sign puts the lowest frequency in the first bin.
		s.window[i] = float32(math.Sin(math.Pi/2*min(edge, 1))) * float32(1-n%2*2)
	}
	return s
}

func (s *spectrogram) row(r int) []float32 { return s.totals[r*(s.bins+1):][:s.bins+1] }

// position returns where a row begins. Rows go on through the later periods.
func (s *spectrogram) position(row int) int64 { return s.start + int64(float64(row)*s.rowSamples) }

// hz returns the frequency of the border below a bin.
func (s *spectrogram) hz(bin int) float64 { return (float64(bin-s.bins/2) - 0.5) * s.binHz }

// measure takes as many of the wanted periods as lie between two positions, the
// newest first. Of less than one period it takes what there is.
func (s *spectrogram) measure(from, to int64, periods int) {
	held := int(float64(to-from) / s.rowSamples)
	s.periods, s.rows = max(min(periods, (held-blockRows)/periodRows), 1), min(held, periodRows+blockRows)
	s.start = to - int64(math.Ceil(float64((s.periods-1)*periodRows+s.rows)*s.rowSamples))
	clear(s.totals)
	clear(s.mean)
	for period := range s.periods {
		for r := range s.rows {
			s.input.Read(s.samples, s.position(period*periodRows+r))
			dsp.Weigh(s.samples, s.samples, s.window)
			for x := s.samples; len(x) > 0; x = x[s.bins:] {
				s.fft.Forward(x, x)
				dsp.AddPower(s.row(r)[1:], x)
			}
		}
	}
	for r := range s.rows {
		dsp.AddFloats(s.mean, s.row(r)[1:])
	}
	for i, total := range s.mean {
		s.mean[i] = float32(s.rows) / max(total, 1e-30)
	}
	for r := range s.rows {
		row, total := s.row(r)[1:], float32(0)
		for i, weight := range s.mean {
			total += row[i] * weight
			row[i] = total
		}
	}
}
