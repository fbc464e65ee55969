package testcell

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A transmitter turns a cell's subframes into the signal at a radio's converter.
type transmitter struct {
	*scheduler
	grid     *grid
	channels []channel // by port
	fft      *dsp.FFT

	received, bins []complex64 // one symbol
	// low and high bound the subcarriers that pass the radio's filter.
	low, high int

	wave    []complex64 // at the cell's own rate
	sampled []complex64 // at the radio's
	at      float64     // where in wave the next sample's taps begin
	step    float64
	phase   float64 // of the carrier, in turns
	turn    float64 // for each sample
	gain    float64
}

func newTransmitter(c Config, r Radio, gain float64) (*transmitter, error) {
	s, err := newScheduler(c)
	if err != nil {
		return nil, err
	}
	c = s.Config
	size, rate, offset := fftSizes[c.Cell.PRB], r.Rate*(1+r.PPM*1e-6), c.Path.OffsetHz+r.ErrorHz
	t := &transmitter{
		scheduler: s, grid: newGrid(c), fft: dsp.NewFFT(size),
		received: make([]complex64, 12*c.Cell.PRB), bins: make([]complex64, size),
		wave: make([]complex64, taps/2-1), at: c.Path.Skip.Seconds() * c.Rate(), step: c.Rate() / rate,
		gain: gain * math.Sqrt(fromDB(c.Path.GainDB)),
	}
	t.tune(offset, rate)
	rng := rand.New(rand.NewPCG(c.Seed, 3))
	for range c.Cell.Ports {
		t.channels = append(t.channels, newChannel(c.Cell, c.Path, rng))
	}
	return t, nil
}

// add adds the next samples to dst.
func (t *transmitter) add(dst []complex64) error {
	if t.low >= t.high {
		t.skip(int64(len(dst)))
		return nil
	}
	if err := t.catchUp(); err != nil {
		return err
	}
	for float64(len(t.wave)) < t.at+float64(len(dst)-1)*t.step+taps {
		if err := t.modulate(); err != nil {
			return err
		}
	}
	t.sampled = slices.Grow(t.sampled[:0], len(dst))[:len(dst)]
	for i := range t.sampled {
		t.sampled[i] = interpolate(t.wave, t.at+float64(i)*t.step)
	}
	dsp.Rotate(t.sampled, t.sampled, cmplx.Rect(t.gain, 2*math.Pi*t.phase), cmplx.Rect(1, 2*math.Pi*t.turn))
	dsp.Add(dst, dst, t.sampled)
	t.phase = math.Mod(t.phase+float64(len(dst))*t.turn, 1)
	t.at += float64(len(dst)) * t.step
	used := min(int(t.at), len(t.wave))
	t.wave, t.at = slices.Delete(t.wave, 0, used), t.at-float64(used)
	return nil
}

// modulate appends a subframe to wave (TS 36.211 6.12).
func (t *transmitter) modulate() error {
	sf, err := t.next()
	if err != nil {
		return err
	}
	t.grid.draw(sf)
	size := len(t.bins)
	for l := range t.Cell.Symbols() {
		clear(t.received)
		for port, ch := range t.channels {
			ch.add(t.received, t.grid.ports[port][l], (float64(sf.index)+float64(l)/float64(t.Cell.Symbols()))/1000)
		}
		clear(t.bins)
		for k := t.low; k < t.high; k++ {
			t.bins[(bin(t.Cell, k)+size)%size] = t.received[k]
		}
		t.fft.Inverse(t.bins, t.bins)
		t.wave = append(append(t.wave, t.bins[size-prefix(t.Cell, l)*size/2048:]...), t.bins...)
	}
	return nil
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

// The interpolator needs few taps, since a cell fills at most 60% of its own
// rate and the subcarriers that would alias are never sent.
const (
	taps   = 12
	phases = 1024
)

// kernels holds a Blackman-windowed sinc for each fraction of a sample.
var kernels = func() (k [phases][taps]float32) {
	k[0][taps/2-1] = 1
	for phase := 1; phase < phases; phase++ {
		for i := range taps {
			x := math.Pi * (float64(i-taps/2+1) - float64(phase)/phases)
			k[phase][i] = float32(math.Sin(x) / x * (0.42 + 0.5*math.Cos(2*x/taps) + 0.08*math.Cos(4*x/taps)))
		}
	}
	return k
}()

// interpolate returns the signal taps/2-1 samples after at.
func interpolate(wave []complex64, at float64) complex64 {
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
