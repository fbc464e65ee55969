package web

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	bins   = 256
	frames = 64 // averaged
	// frameS is the time between frames. It is no multiple of an LTE symbol or subframe, so they fall all over the grid.
	frameS  = 0.01173
	floorDB = -150
)

// spectra keep a few short frames of each input. They are transformed only when a page asks.
type spectra struct {
	inputs sync.Map     // of *scope, by the input's name
	latest atomic.Int64 // when the last frame was taken, in nanoseconds since the epoch
}

// A scope holds one input's frames.
type scope struct {
	due float64 // belongs to the input's goroutine

	mu    sync.Mutex
	info  sdr.Info
	raw   []byte
	taken int
}

type spectrumView struct {
	Input  string    `json:"input"`
	FreqHz float64   `json:"freq_hz"`
	Rate   float64   `json:"rate"`
	DBFS   []float64 `json:"dbfs"` // from the lowest frequency up
}

func (sp *spectra) tap(s monitor.Samples) {
	found, ok := sp.inputs.Load(s.Input)
	if !ok {
		found = new(scope)
		sp.inputs.Store(s.Input, found)
	}
	if sc := found.(*scope); s.T >= sc.due && sc.take(s) {
		sc.due = s.T + frameS
		sp.latest.Store(time.Now().UnixNano())
	}
}

func (sp *spectra) sampled() time.Time {
	if ns := sp.latest.Load(); ns != 0 {
		return time.Unix(0, ns)
	}
	return time.Time{}
}

func (sc *scope) take(s monitor.Samples) bool {
	size := bins * s.Info.Format.Size()
	if len(s.Raw) < size || !sc.mu.TryLock() {
		return false
	}
	defer sc.mu.Unlock()
	if sc.info != s.Info {
		sc.info, sc.raw, sc.taken = s.Info, sc.raw[:0], 0
	}
	// Reads tend to begin at one place in the subframe, so move the frame about in them.
	offset := sc.taken * 7 % (len(s.Raw) / size) * size
	if frame := s.Raw[offset : offset+size]; sc.taken < frames {
		sc.raw = append(sc.raw, frame...)
	} else {
		copy(sc.raw[sc.taken%frames*size:], frame)
	}
	sc.taken++
	return true
}

func (sp *spectra) view() (views []spectrumView) {
	for name, found := range sp.inputs.Range {
		sc := found.(*scope)
		sc.mu.Lock()
		info, raw := sc.info, slices.Clone(sc.raw)
		sc.mu.Unlock()
		if len(raw) > 0 {
			views = append(views, spectrumView{name.(string), info.Freq, info.Rate, periodogram(raw, info)})
		}
	}
	slices.SortFunc(views, func(a, b spectrumView) int { return cmp.Compare(a.Input, b.Input) })
	return views
}

// periodogram averages the frames' power. A tone at full scale reads 0 dB.
func periodogram(raw []byte, info sdr.Info) []float64 {
	hann, size := window.Hann(bins), info.Format.Size()
	power, samples, frame := make([]float64, bins), make([]complex64, bins), make([]complex128, bins)
	for stored := range slices.Chunk(raw, bins*size) {
		ring.Normalize(samples, stored, info)
		for i, x := range samples {
			frame[i] = complex128(x) * complex(hann[i], 0)
		}
		for i, x := range fft.FFT(frame) {
			power[(i+bins/2)%bins] += real(x)*real(x) + imag(x)*imag(x)
		}
	}
	const gain = (bins - 1) / 2.0 // the window's sum
	for i, p := range power {
		db := 10 * math.Log10(p/(gain*gain)/float64(len(raw)/(bins*size)))
		if power[i] = floorDB; db > floorDB && !math.IsInf(db, 1) { // JSON has no NaN or infinity
			power[i] = math.Round(10*db) / 10
		}
	}
	return power
}
