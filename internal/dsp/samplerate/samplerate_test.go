package samplerate_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/samplerate"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

func record(t *testing.T, d time.Duration, radio testcell.Radio, cells ...testcell.Config) []complex64 {
	t.Helper()
	air, err := testcell.New(radio, cells...)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := air.Record(d)
	if err != nil {
		t.Fatal(err)
	}
	x := make([]complex64, len(raw)/2)
	dsp.ConvertCS8(x, raw, 0, 1)
	return x
}

func TestLTE(t *testing.T) {
	beside := testcell.Path{OffsetHz: 2.1e6, Fading: testcell.EVA, DopplerHz: 70}
	for name, c := range map[string]struct {
		radio testcell.Radio
		cell  testcell.Config
	}{
		"a dongle":        {testcell.Radio{Rate: 2.048e6, SNRdB: 0, PPM: 80, ErrorHz: 90e3, DC: 1}, testcell.Config{Cell: lte.Cell{PRB: 6}, Filler: true}},
		"idle":            {testcell.Radio{Rate: 5e6, SNRdB: 30}, testcell.Config{Cell: lte.Cell{PRB: 15, Ports: 2}}},
		"extended prefix": {testcell.Radio{Rate: 3.84e6, SNRdB: 6}, testcell.Config{Cell: lte.Cell{PRB: 15, ExtendedCP: true}}},
		"a loud uplink":   {testcell.Radio{Rate: 6e6, SNRdB: 6}, testcell.Config{Cell: lte.Cell{PRB: 25, TDD: true}, Filler: true}},
		"off centre":      {testcell.Radio{Rate: 8e6, SNRdB: 6, Mirror: true}, testcell.Config{Cell: lte.Cell{PRB: 6}, Filler: true, Path: beside}},
		"an unusual rate": {testcell.Radio{Rate: 4.7e6, SNRdB: 3, PPM: -40}, testcell.Config{Cell: lte.Cell{PRB: 15}, Filler: true}},
		"no round rate":   {testcell.Radio{Rate: 100e6 / 27, SNRdB: 6}, testcell.Config{Cell: lte.Cell{PRB: 15}, Filler: true}},
	} {
		t.Run(name, func(t *testing.T) {
			got, ok := samplerate.Find(record(t, 60*time.Millisecond, c.radio, c.cell))
			tolerance := 0.0
			if math.Mod(c.radio.Rate, 1e3) != 0 {
				tolerance = 30e-6
			}
			if !ok || math.Abs(got.Rate/c.radio.Rate-1) > tolerance || got.SpacingHz != 15e3 {
				t.Errorf("got %+v, %v; want %v", got, ok, c.radio.Rate)
			}
		})
	}
}

func TestAnIdleCellAtUnusualRates(t *testing.T) {
	for _, rate := range []float64{4.7e6, 7e6, 13.44e6} {
		for _, snr := range []float64{3, 20} { // at 3 dB only the pilots give a peak
			cell := lte.Cell{PCI: 1, PRB: 15, Ports: 2}
			x := record(t, 25*time.Millisecond, testcell.Radio{Rate: rate, SNRdB: snr}, testcell.Config{Cell: cell})
			if got, ok := samplerate.Find(x); !ok || got.Rate != rate {
				t.Errorf("at %v dB got %+v, %v; want %v", snr, got, ok, rate)
			}
		}
	}
}

func TestUnderAnUplinkThatRepeats(t *testing.T) {
	const rate, subframe = 5e6, 5000
	x := record(t, 40*time.Millisecond, testcell.Radio{Rate: rate, SNRdB: 3}, testcell.Config{Cell: lte.Cell{PRB: 15}, Filler: true})
	uplink := record(t, time.Millisecond, testcell.Radio{Rate: rate, Seed: 1})
	for i := range x {
		if i/subframe%5 >= 2 { // as in configuration 0
			x[i] = 4 * uplink[i%subframe]
		}
	}
	if got, ok := samplerate.Find(x); !ok || got.Rate != rate {
		t.Errorf("got %+v, %v", got, ok)
	}
}

func TestThroughAToneATransientAndNaN(t *testing.T) {
	x := record(t, 60*time.Millisecond, testcell.Radio{Rate: 2.4e6, SNRdB: 3}, testcell.Config{Cell: lte.Cell{PRB: 6}, Filler: true})
	for i := range x {
		x[i] += complex64(cmplx.Rect(30, 0.7*float64(i)))
		if i < 1000 {
			x[i] *= 100
		}
	}
	x[5000] = complex64(cmplx.NaN())
	if got, ok := samplerate.Find(x); !ok || got.Rate != 2.4e6 {
		t.Errorf("got %+v, %v", got, ok)
	}
}

// ofdm returns symbols of 512 samples in noise. Those for which sent gives
// the same seed are the same, and those for which it gives 0 are silent.
func ofdm(symbols int, prefix func(symbol int) int, sent func(symbol int) uint64) (x []complex64) {
	const n = 512
	fft, noise := dsp.NewFFT(n), rand.New(rand.NewPCG(1, 1))
	for l := range symbols {
		body := make([]complex64, n)
		if seed := sent(l); seed != 0 {
			data := rand.New(rand.NewPCG(seed, 2))
			for k := -120; k < 120; k++ {
				body[(k+n)%n] = complex(float32(data.IntN(2)*2-1), float32(data.IntN(2)*2-1))
			}
			fft.Inverse(body, body)
		}
		x = append(append(x, body[n-prefix(l):]...), body...)
	}
	for i := range x {
		x[i] += complex(float32(4*noise.NormFloat64()), float32(4*noise.NormFloat64()))
	}
	return x
}

func TestNR(t *testing.T) {
	for _, c := range []struct {
		mu, burstMS int
		loaded      bool
	}{{0, 10, false}, {0, 20, true}, {1, 10, true}, {1, 20, false}, {1, 160, true}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			perMS := 14 << c.mu
			prefix := func(l int) int { // TS 38.211 5.3.1
				if l%(7<<c.mu) == 0 {
					return 36 + 4<<c.mu
				}
				return 36
			}
			sent := func(l int) uint64 {
				if in := l % (c.burstMS * perMS); in >= 2 && in < 6 {
					return uint64(in)
				} else if c.loaded && l/14%4 == 1 {
					return uint64(l)
				}
				return 0
			}
			want := samplerate.Estimate{Rate: 7.68e6 * float64(1+c.mu), SpacingHz: 15e3 * float64(1+c.mu)}
			if got, ok := samplerate.Find(ofdm(65*perMS, prefix, sent)); !ok || got.Rate != want.Rate || got.SpacingHz != want.SpacingHz || got.Doubtful {
				t.Errorf("got %+v, %v; want %+v", got, ok, want)
			}
		})
	}
}

func TestWhatIsNoCell(t *testing.T) {
	tone := record(t, 200*time.Millisecond, testcell.Radio{Rate: 2e6})
	for i := range tone {
		tone[i] += complex64(cmplx.Rect(3000, 0.3*float64(i)))
	}
	for name, x := range map[string][]complex64{
		"nothing": nil, "silence": make([]complex64, 100000), "a tone": tone,
		"noise":                record(t, 60*time.Millisecond, testcell.Radio{Rate: 5e6, DC: 1}),
		"a broadcaster's OFDM": ofdm(400, func(int) int { return 128 }, func(l int) uint64 { return uint64(l + 1) }),
	} {
		if got, ok := samplerate.Find(x); ok {
			t.Errorf("%s gave %+v", name, got)
		}
	}
}

// A switching supply's pulses can pass faintly for extended prefixes, which few cells use.
func TestAnExtendedPrefixMustBeClearer(t *testing.T) {
	cell := testcell.Config{Cell: lte.Cell{PRB: 6, ExtendedCP: true}, Filler: true}
	for snr, want := range map[float64]bool{-7.75: false, -6: true} {
		if got := samplerate.Fits(record(t, 20*time.Millisecond, testcell.Radio{Rate: 1.92e6, SNRdB: snr}, cell), 1.92e6); got != want {
			t.Errorf("at %v dB: %v", snr, got)
		}
	}
}
