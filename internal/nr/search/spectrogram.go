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
	// chunkRows are read at once, and keptRows stay at hand, so that all fits the processor's cache.
	chunkRows, keptRows = 8, 32
	// One row in meanStride gives the mean spectrum. That is fewer than any SSB lasts.
	meanStride = 7
	// taperShare of a transform's window, at each end, keeps strong carriers from leaking far.
	taperShare = 0.15
)

// A spectrogram is the power over time and frequency, in bins of about 125 kHz,
// summed over whole periods of the bursts. It is made row by row, and only the latest are kept.
type spectrogram struct {
	input      ofdm.Samples
	rowSamples float64
	bins       int
	binHz      float64

	start         int64
	rows, periods int
	// weights make each bin's mean power 1.
	weights []float32
	// sums holds, for each spacing, the power in the symbol that begins at each row.
	// Each has bins+1 values: the totals of the bins below each, from the lowest frequency.
	sums   [2][keptRows][]float32
	totals [keptRows][]float32 // the same of single rows

	fft     *dsp.FFT
	window  []float32
	samples []complex64
	work    []complex64
}

func newSpectrogram(input ofdm.Samples) *spectrogram {
	s := &spectrogram{input: input, rowSamples: input.Rate() / rowsPerSecond}
	for n := dsp.FFTSize(1); float64(n*transformsPerRow) <= s.rowSamples; n = dsp.FFTSize(n + 1) {
		s.bins = n
	}
	s.binHz, s.fft = input.Rate()/float64(s.bins), dsp.NewFFT(s.bins)
	for r := range keptRows {
		s.totals[r], s.sums[nr.KHz15][r], s.sums[nr.KHz30][r] = make([]float32, s.bins+1), make([]float32, s.bins+1), make([]float32, s.bins+1)
	}
	s.weights, s.window, s.work = make([]float32, s.bins), make([]float32, s.bins), dsp.Aligned(s.bins)
	s.samples = make([]complex64, int(chunkRows*s.rowSamples)+1)
	for n := range s.window {
		edge := (float64(min(n, s.bins-1-n)) + 0.5) / (taperShare * float64(s.bins))
		// The alternating sign puts the lowest frequency in the first bin.
		s.window[n] = float32(math.Sin(math.Pi/2*min(edge, 1))) * float32(1-n%2*2)
	}
	return s
}

// position returns where a row begins. Rows go on through the later periods.
func (s *spectrogram) position(row int) int64 { return s.start + int64(float64(row)*s.rowSamples) }

// hz returns the frequency of the border below a bin.
func (s *spectrogram) hz(bin int) float64 { return (float64(bin-s.bins/2) - 0.5) * s.binHz }

// symbol returns the sums of the one that begins at a row.
func (s *spectrogram) symbol(spacing nr.Spacing, row int) []float32 {
	return s.sums[spacing][row%keptRows]
}

// begin takes as many of the wanted periods as lie between two positions, the
// newest first. Of less than one period it takes what there is.
func (s *spectrogram) begin(from, to int64, periods int) {
	held := int(float64(to-from) / s.rowSamples)
	s.periods, s.rows = max(min(periods, (held-blockRows)/periodRows), 1), min(held, periodRows+blockRows)
	s.start = to - int64(math.Ceil(float64((s.periods-1)*periodRows+s.rows)*s.rowSamples))
	clear(s.weights)
	taken := 0
	for row := 0; row < (s.periods-1)*periodRows+s.rows; row, taken = row+meanStride, taken+1 {
		s.input.Read(s.samples[:transformsPerRow*s.bins], s.position(row))
		s.addRow(s.weights, s.samples)
	}
	for i, total := range s.weights {
		s.weights[i] = float32(taken) / max(total*float32(s.periods), 1e-20)
	}
}

func (s *spectrogram) addRow(powers []float32, samples []complex64) {
	for i := range transformsPerRow {
		dsp.AddPower(powers, s.transform(samples[i*s.bins:]))
	}
}

// transform returns a spectrum, which lasts until the next call.
func (s *spectrogram) transform(samples []complex64) []complex64 {
	dsp.Weigh(s.work, samples, s.window)
	s.fft.Forward(s.work, s.work)
	return s.work
}

// advance makes the chunk of rows that begins at one, and the sums of the symbols that end in it.
func (s *spectrogram) advance(first int) {
	chunk := s.totals[first%keptRows:][:chunkRows]
	for _, row := range chunk {
		clear(row)
	}
	for period := range s.periods {
		s.input.Read(s.samples, s.position(period*periodRows+first))
		for r, row := range chunk {
			s.addRow(row[1:], s.samples[int(float64(r)*s.rowSamples):])
		}
	}
	for r := 0; r < chunkRows; r += 2 {
		// Two rows at a time keep the adder busy.
		a, b := chunk[r][1:][:len(s.weights)], chunk[r+1][1:][:len(s.weights)]
		var totalA, totalB float32
		for i, weight := range s.weights {
			totalA, totalB = totalA+a[i]*weight, totalB+b[i]*weight
			a[i], b[i] = totalA, totalB
		}
	}
	sum := func(dst, a, b []float32) { dsp.AddFloats(dst[:copy(dst, a)], b) }
	for row := first + keptRows; row < first+keptRows+chunkRows; row++ {
		sum(s.symbol(nr.KHz30, row-1), s.totals[(row-1)%keptRows], s.totals[row%keptRows])
		sum(s.symbol(nr.KHz15, row-3), s.symbol(nr.KHz30, row-3), s.symbol(nr.KHz30, row-1))
	}
}
