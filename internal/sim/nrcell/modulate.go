package nrcell

import (
	"math"
	"math/rand/v2"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pbch"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// A modulator is a cell's testcell.Source.
type modulator struct {
	*scheduler
	slots []*slot // of the millisecond in hand
	rate  float64
	pbch  *pbch.Channel
	noise *rand.Rand
	// The SSBs, and all else. They may differ in spacing.
	sync, common *layer
}

// A layer is a millisecond of subcarriers of one spacing.
type layer struct {
	spacing nr.Spacing
	lowHz   float64
	symbols [][]complex64
	drawn   uint32 // a bit for each symbol

	channel        testcell.Channel
	fft            *dsp.FFT
	received, wave []complex64
}

// Signal returns the cell's, centred on its SSB.
func (c Config) Signal() (testcell.Signal, error) {
	s, err := newScheduler(c)
	if err != nil {
		return testcell.Signal{PCI: c.PCI}, err
	}
	half, subcarriers := nr.SSBSubcarriers/2*s.SSB.Hz(), 12*s.region.RBs
	low, high := min(-half, s.region.LowHz), max(half, s.region.LowHz+float64(subcarriers)*s.MIB.Common.Hz())
	m := &modulator{scheduler: s, rate: 7.68e6, pbch: pbch.NewChannel(c.PCI), noise: rand.New(rand.NewPCG(c.Seed, 6))}
	for 2*max(-low, high) > 0.7*m.rate {
		m.rate *= 2
	}
	m.sync, m.common = m.newLayer(s.SSB, -half, nr.SSBSubcarriers), m.newLayer(s.MIB.Common, s.region.LowHz, subcarriers)
	return testcell.Signal{Source: m, PCI: c.PCI, Path: c.Path, Rate: m.rate, WidthHz: high - low}, nil
}

func (m *modulator) newLayer(s nr.Spacing, lowHz float64, subcarriers int) *layer {
	size := int(m.rate / s.Hz())
	y := &layer{spacing: s, lowHz: lowHz, fft: dsp.NewFFT(size), received: make([]complex64, subcarriers), wave: make([]complex64, 2*size)}
	for range nr.SymbolsPerSlot << s {
		y.symbols = append(y.symbols, make([]complex64, subcarriers))
	}
	// One seed gives both layers the same echoes.
	y.channel = testcell.NewChannel(m.Path, subcarriers, y.hz, rand.New(rand.NewPCG(m.Seed, 3)))
	return y
}

func (y *layer) hz(k int) float64 { return y.lowHz + float64(k)*y.spacing.Hz() }

// symbol returns one to draw on.
func (y *layer) symbol(l int) []complex64 {
	if y.drawn>>l&1 == 0 {
		y.drawn |= 1 << l
		clear(y.symbols[l])
	}
	return y.symbols[l]
}

func (m *modulator) Advance() error {
	m.slots = m.slots[:0]
	for range 1 << m.MIB.Common {
		m.slots = append(m.slots, m.next())
	}
	return nil
}

func (m *modulator) Modulate(wave []complex64, lowHz, highHz float64) []complex64 {
	ms := m.slots[0].number >> m.MIB.Common
	m.sync.drawn, m.common.drawn = 0, 0
	m.drawBlocks(ms)
	for i, sl := range m.slots {
		m.drawSlot(sl, i*nr.SymbolsPerSlot)
	}
	from := len(wave)
	wave = append(wave, make([]complex64, int(m.rate/1000))...)
	m.add(wave[from:], m.sync, ms, lowHz, highHz)
	m.add(wave[from:], m.common, ms, lowHz, highHz)
	return wave
}

// add modulates a layer onto a millisecond of samples (TS 38.211 5.3.1 and 5.4).
func (m *modulator) add(dst []complex64, y *layer, ms int, lowHz, highHz float64) {
	size, start := y.fft.Len(), 0
	firstBin := math.Floor(y.lowHz / y.spacing.Hz())
	between := (y.lowHz - firstBin*y.spacing.Hz()) / m.rate // cycles in a sample
	for l, symbol := range y.symbols {
		prefix := size * 144 / 2048
		if l%(7<<y.spacing) == 0 {
			prefix += int(m.rate / 1.92e6)
		}
		if start += prefix + size; y.drawn>>l&1 == 0 {
			continue
		}
		useful := float64(start-size) / m.rate
		clear(y.received)
		y.channel.Add(y.received, symbol, float64(ms)/1000+useful)
		bins := y.wave[size:]
		clear(bins)
		for k, x := range y.received {
			if hz := y.hz(k); hz > lowHz && hz < highHz {
				bins[(int(firstBin)+k+size)%size] = x
			}
		}
		y.fft.Inverse(bins, bins)
		samples := y.wave[size-prefix:]
		copy(samples, bins[size-prefix:])
		// The carrier's phase restarts where the prefix ends. A wider subcarrier has more power.
		amplitude := complex(math.Sqrt(y.spacing.Hz()/nr.KHz15.Hz()), 0)
		dsp.Rotate(samples, samples, amplitude*dsp.Turn(-m.FreqHz*useful-between*float64(prefix)), dsp.Turn(between))
		dsp.Add(dst[start-len(samples):], dst[start-len(samples):], samples)
	}
}
