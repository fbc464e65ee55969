package testcell

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A transmitter brings a cell's signal to a radio's converter.
type transmitter struct {
	Signal
	// lowHz and highHz bound what passes the radio's filter, from the cell's centre.
	lowHz, highHz float64

	wave    []complex64 // at the cell's own rate
	sampled []complex64 // at the radio's
	at      float64     // where in wave the next sample's taps begin
	step    float64
	phase   float64 // of the carrier, in turns
	turn    float64 // for each sample
	gain    float64
}

func newTransmitter(s Signal, r Radio, gain float64) *transmitter {
	rate := r.Rate * (1 + r.PPM*1e-6)
	t := &transmitter{
		Signal: s, wave: make([]complex64, taps/2-1), at: s.Path.Skip.Seconds() * s.Rate, step: s.Rate / rate,
		gain: gain * math.Sqrt(fromDB(s.Path.GainDB)),
	}
	t.tune(s.Path.OffsetHz+r.ErrorHz, rate)
	return t
}

// add adds the next samples to dst.
func (t *transmitter) add(dst []complex64) error {
	if t.lowHz >= t.Rate/2 || t.highHz <= -t.Rate/2 {
		t.skip(int64(len(dst)))
		return nil
	}
	if err := t.catchUp(); err != nil {
		return err
	}
	for float64(len(t.wave)) < t.at+float64(len(dst)-1)*t.step+taps {
		if err := t.Advance(); err != nil {
			return err
		}
		t.wave = t.Modulate(t.wave, t.lowHz, t.highHz)
	}
	t.sampled = slices.Grow(t.sampled[:0], len(dst))[:len(dst)]
	table := kernels()
	for i := range t.sampled {
		t.sampled[i] = interpolate(table, t.wave, t.at+float64(i)*t.step)
	}
	dsp.Rotate(t.sampled, t.sampled, cmplx.Rect(t.gain, 2*math.Pi*t.phase), cmplx.Rect(1, 2*math.Pi*t.turn))
	dsp.Add(dst, dst, t.sampled)
	t.phase = math.Mod(t.phase+float64(len(dst))*t.turn, 1)
	t.at += float64(len(dst)) * t.step
	used := min(int(t.at), len(t.wave))
	t.wave, t.at = slices.Delete(t.wave, 0, used), t.at-float64(used)
	return nil
}

// A modulator is the Source of an LTE cell.
type modulator struct {
	*scheduler
	subframe *subframe
	grid     *grid
	channels []Channel // by port
	fft      *dsp.FFT

	received, bins []complex64 // one symbol
}

// Signal returns the cell's.
func (c Config) Signal() (Signal, error) {
	s, err := newScheduler(c)
	if err != nil {
		return Signal{PCI: c.Cell.PCI}, err
	}
	c = s.Config
	size, subcarriers := fftSizes[c.Cell.PRB], 12*c.Cell.PRB
	m := &modulator{scheduler: s, grid: newGrid(c), fft: dsp.NewFFT(size), received: make([]complex64, subcarriers), bins: make([]complex64, size)}
	rng := rand.New(rand.NewPCG(c.Seed, 3))
	for range c.Cell.Ports {
		m.channels = append(m.channels, NewChannel(c.Path, subcarriers, m.hz, rng))
	}
	return Signal{Source: m, PCI: c.Cell.PCI, Path: c.Path, Rate: c.Rate(), WidthHz: float64(subcarriers) * lte.SubcarrierHz}, nil
}

func (m *modulator) hz(k int) float64 { return float64(bin(m.Cell, k)) * lte.SubcarrierHz }

func (m *modulator) Advance() (err error) {
	m.subframe, err = m.next()
	return err
}

// Modulate follows TS 36.211 6.12.
func (m *modulator) Modulate(wave []complex64, lowHz, highHz float64) []complex64 {
	m.grid.draw(m.subframe)
	size := len(m.bins)
	for l := range m.Cell.Symbols() {
		clear(m.received)
		for port, ch := range m.channels {
			ch.Add(m.received, m.grid.ports[port][l], (float64(m.subframe.index)+float64(l)/float64(m.Cell.Symbols()))/1000)
		}
		clear(m.bins)
		for k, x := range m.received {
			if hz := m.hz(k); hz > lowHz && hz < highHz {
				m.bins[(bin(m.Cell, k)+size)%size] = x
			}
		}
		m.fft.Inverse(m.bins, m.bins)
		wave = append(append(wave, m.bins[size-prefix(m.Cell, l)*size/2048:]...), m.bins...)
	}
	return wave
}

// bin returns how many subcarriers k lies from the carrier, which itself is unused (TS 36.211 6.12).
func bin(c lte.Cell, k int) int {
	if k < 6*c.PRB {
		return k - 6*c.PRB
	}
	return k - 6*c.PRB + 1
}

// prefix returns a symbol's cyclic prefix in samples at 30.72 Msps (TS 36.211 table 6.12-1).
func prefix(c lte.Cell, l int) int {
	switch {
	case c.ExtendedCP:
		return 512
	case l%7 == 0:
		return 160
	}
	return 144
}

// The interpolator needs few taps, since a cell fills at most 70% of its own
// rate and the subcarriers that would alias are never sent.
const (
	taps   = 12
	phases = 1024
)

// kernels holds a Blackman-windowed sinc for each fraction of a sample.
var kernels = sync.OnceValue(func() *[phases][taps]float32 {
	k := new([phases][taps]float32)
	k[0][taps/2-1] = 1
	for phase := 1; phase < phases; phase++ {
		for i := range taps {
			x := math.Pi * (float64(i-taps/2+1) - float64(phase)/phases)
			k[phase][i] = float32(math.Sin(x) / x * (0.42 + 0.5*math.Cos(2*x/taps) + 0.08*math.Cos(4*x/taps)))
		}
	}
	return k
})

// interpolate returns the signal taps/2-1 samples after at.
func interpolate(kernels *[phases][taps]float32, wave []complex64, at float64) complex64 {
	n := int(at * phases)
	x := (*[taps]complex64)(wave[n/phases:])
	if n%phases == 0 {
		return x[taps/2-1]
	}
	var re, im float32
	for i, weight := range &kernels[n%phases] {
		re, im = re+weight*real(x[i]), im+weight*imag(x[i])
	}
	return complex(re, im)
}
