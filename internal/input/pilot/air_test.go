package pilot

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// airRate is the rate at which the cells are kept. The fake radio's rates divide it.
const airRate = 7.68e6

// A carrier is a looping signal on a frequency.
type carrier struct {
	samples []complex64
	freq    float64
}

// wideCell is PCI 1, 3 MHz wide, with three warnings on the air throughout.
func wideCell(t *testing.T, freq float64) carrier { return carrier{load(t, "srsenb15", 3.84e6), freq} }

// narrowCell is PCI 17, 1.4 MHz wide.
func narrowCell(t *testing.T, freq float64) carrier {
	return carrier{load(t, "fdd6-etws", 1.92e6), freq}
}

var loaded = map[string][]complex64{}

// load returns the start of a recording, interpolated to airRate well enough that no image can be decoded.
func load(t *testing.T, name string, rate float64) []complex64 {
	const seconds, reach = 0.64, 6
	if loaded[name] != nil {
		return loaded[name]
	}
	raw, factor := fakeradio.Recording(t, "../../../testdata/"+name+".cs8.zst", rate, 0).Samples, int(airRate/rate)
	pulse := make([]float32, 2*reach*factor)
	for k := range pulse {
		x := math.Pi * (float64(k)/float64(factor) - reach + 1e-9)
		pulse[k] = float32(math.Sin(x) / x * (0.54 + 0.46*math.Cos(x/reach)))
	}
	out := make([]complex64, int(seconds*airRate)+len(pulse))
	for n := range int(seconds * rate) {
		if i, q := float32(int8(raw[2*n])), float32(int8(raw[2*n+1])); i != 0 || q != 0 {
			for k, p := range pulse {
				out[n*factor+k] += complex(i*p, q*p)
			}
		}
	}
	loaded[name] = out[:int(seconds*airRate)]
	return loaded[name]
}

// An air is what fake radios hear. Unlike the stand-ins they do not wait for
// real time, and the test can change the cells.
type air struct {
	mu        sync.Mutex
	signals   []carrier
	loss      float64 // dB; at none, a gain of 40 dB is about right
	unplugged bool
	stalled   bool
	live      bool // the radios claim that their samples cannot wait
	opens     int
}

func (a *air) change(do func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	do()
}

var errUnplugged = errors.New("unplugged")

func (a *air) open() (sdr.Radio, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.opens++; a.unplugged {
		return nil, errUnplugged
	}
	a.stalled = false
	return &fakeRadio{air: a, closed: make(chan struct{}), noise: rand.New(rand.NewPCG(1, 2))}, nil
}

type fakeRadio struct {
	air      *air
	tuning   sdr.Tuning
	position int // at airRate
	retuned  bool
	noise    *rand.Rand
	closed   chan struct{}
}

func (*fakeRadio) Limits() sdr.Limits {
	return sdr.Limits{MinFreq: 700e6, MaxFreq: 900e6, Rates: []float64{1.92e6, 3.84e6, 7.68e6}, MaxGain: 80, Gain: 40}
}

func (r *fakeRadio) Tune(t sdr.Tuning) error {
	r.tuning, r.retuned = t, true
	return r.Limits().Check(t)
}

func (r *fakeRadio) Info() sdr.Info {
	return sdr.Info{Format: sdr.CS8, Rate: r.tuning.Rate, Freq: r.tuning.Freq, Live: r.air.live}
}

func (r *fakeRadio) Close() error {
	close(r.closed) // a second Close panics
	return nil
}

func (r *fakeRadio) Read(dst []byte) (sdr.Chunk, error) {
	r.air.mu.Lock()
	signals, loss, unplugged, stalled := r.air.signals, r.air.loss, r.air.unplugged, r.air.stalled
	r.air.mu.Unlock()
	if stalled {
		<-r.closed
	}
	if unplugged || stalled {
		return sdr.Chunk{}, errUnplugged
	}
	x := make([]complex128, min(len(dst)/2, 8192))
	for _, s := range signals {
		if math.Abs(s.freq-r.tuning.Freq) < r.tuning.Rate/2 {
			r.mix(x, s)
		}
	}
	gain := math.Pow(10, (r.tuning.Gain-40-loss)/20)
	for i, v := range x {
		for j, part := range [2]float64{real(v), imag(v)} {
			dst[2*i+j] = byte(int8(min(max(math.Round(gain*(part+5*(r.noise.Float64()-0.5))), -128), 127)))
		}
	}
	chunk := sdr.Chunk{Samples: len(x), Changed: r.retuned}
	r.position, r.retuned = r.position+len(x)*r.step(), false
	return chunk, nil
}

// mix adds a signal, shifted to its place. What lies beyond the radio's width aliases.
func (r *fakeRadio) mix(x []complex128, c carrier) {
	offset, step := 2*math.Pi*(c.freq-r.tuning.Freq)/airRate, r.step()
	phase, turn := cmplx.Rect(1, offset*float64(r.position)), cmplx.Rect(1, offset*float64(step))
	for i := range x {
		x[i] += phase * complex128(c.samples[(r.position+i*step)%len(c.samples)])
		phase *= turn
	}
}

func (r *fakeRadio) step() int { return int(airRate / r.tuning.Rate) }
