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
	// A patrol has a spectrum for each of its tunings, up to maxTunings, until one is not visited for tuningKeptS.
	maxTunings, tuningKeptS = 12, 5
)

// spectra keep a few short frames of each input. They are transformed only when a page asks.
type spectra struct {
	inputs sync.Map     // of *scope, by the input's name
	latest atomic.Int64 // when the last frame was taken, in nanoseconds since the epoch
}

// A scope holds one input's frames.
type scope struct {
	due float64 // belongs to the input's goroutine

	mu      sync.Mutex
	tunings []tuning // the latest visited last
}

// A tuning holds the frames taken at one frequency and rate.
type tuning struct {
	info  sdr.Info
	lastT float64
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
	t := sc.visit(s)
	// Reads tend to begin at one place in the subframe, so move the frame about in them.
	offset := t.taken * 7 % (len(s.Raw) / size) * size
	if frame := s.Raw[offset : offset+size]; t.taken < frames {
		t.raw = append(t.raw, frame...)
	} else {
		copy(t.raw[t.taken%frames*size:], frame)
	}
	t.taken++
	return true
}

// visit returns the tuning that some samples belong to.
func (sc *scope) visit(s monitor.Samples) *tuning {
	visited := tuning{info: sdr.Info{Format: s.Info.Format, FullScale: s.Info.FullScale, Freq: s.Info.Freq, Rate: s.Info.Rate}}
	sc.tunings = slices.DeleteFunc(sc.tunings, func(t tuning) bool {
		if t.info == visited.info {
			visited = t
		}
		return t.info == visited.info || s.T-t.lastT > tuningKeptS
	})
	visited.lastT = s.T
	sc.tunings = append(slices.Delete(sc.tunings, 0, max(0, len(sc.tunings)+1-maxTunings)), visited)
	return &sc.tunings[len(sc.tunings)-1]
}

func (sp *spectra) view() (views []spectrumView) {
	for name, found := range sp.inputs.Range {
		sc := found.(*scope)
		sc.mu.Lock()
		tunings := slices.Clone(sc.tunings)
		for i := range tunings {
			tunings[i].raw = slices.Clone(tunings[i].raw)
		}
		sc.mu.Unlock()
		for i, t := range tunings {
			// A search passes each frequency once, and leaves too few frames to be worth showing.
			if i == len(tunings)-1 || t.taken >= frames/2 {
				views = append(views, spectrumView{name.(string), t.info.Freq, t.info.Rate, periodogram(t.raw, t.info)})
			}
		}
	}
	slices.SortFunc(views, func(a, b spectrumView) int {
		return cmp.Or(cmp.Compare(a.Input, b.Input), cmp.Compare(a.FreqHz, b.FreqHz))
	})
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
