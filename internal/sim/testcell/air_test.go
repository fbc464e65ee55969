package testcell

import (
	"bytes"
	"io"
	"math"
	"testing"
	"testing/iotest"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func newTestAir(t testing.TB, r Radio, cells ...Config) *Air {
	t.Helper()
	air, err := New(r, cells...)
	if err != nil {
		t.Fatal(err)
	}
	return air
}

func record(t *testing.T, d time.Duration, r Radio, cells ...Config) []complex64 {
	t.Helper()
	air := newTestAir(t, r, cells...)
	raw, err := air.Record(d)
	if err != nil {
		t.Fatal(err)
	}
	x := make([]complex64, len(raw)/air.Format.Size())
	switch air.Format {
	case sdr.CS8:
		dsp.ConvertCS8(x, raw, 0, 1./128)
	case sdr.CU8:
		dsp.ConvertCU8(x, raw, 0, 1./128)
	case sdr.CS16:
		dsp.ConvertCS16(x, raw, 0, 1./32768)
	case sdr.CF32:
		dsp.ConvertCF32(x, raw, 0, 1)
	}
	return x
}

func TestLevelInEveryFormatAndRate(t *testing.T) {
	for format, rate := range map[sdr.Format]float64{sdr.CS8: 0, sdr.CU8: 2.4e6, sdr.CS16: 5e6, sdr.CF32: 12.5e6} {
		x := record(t, 20*time.Millisecond, Radio{Format: format, Rate: rate, SNRdB: 10},
			Config{Cell: lte.Cell{PRB: 25}, Filler: true})
		if rms := math.Sqrt(float64(dsp.Energy(x)) / float64(len(x))); math.Abs(rms-0.2) > 0.01 {
			t.Errorf("format %d at %g: the RMS is %.3f", format, rate, rms)
		}
	}
}

func TestSNRIsPerResourceElement(t *testing.T) {
	c := Config{Cell: lte.Cell{PRB: 6, ExtendedCP: true, Ports: 2}, CFI: 3, Filler: true}
	x := record(t, 200*time.Millisecond, Radio{Format: sdr.CF32, SNRdB: 3}, c)
	fft, power := dsp.NewFFT(128), make([]float32, 128)
	for ; len(x) > 0; x = x[160:] {
		fft.Forward(x[32:160], x[32:160])
		dsp.AddPower(power, x[32:160])
	}
	var used, unused float64
	for k := range 24 {
		used, unused = used+float64(power[1+k]), unused+float64(power[52+k])
	}
	if snr := 10 * math.Log10(used/unused-1); math.Abs(snr-3) > 0.3 {
		t.Errorf("measured %.2f dB, want 3", snr)
	}
}

func TestErrorsOfFrequencyAndClock(t *testing.T) {
	const rate, ppm, hz = 1.92e6, 100, 30e3
	c := Config{Cell: lte.Cell{PRB: 6}, Filler: true}
	ideal := record(t, 110*time.Millisecond, Radio{Format: sdr.CF32, SNRdB: math.Inf(1)}, c)
	got := record(t, 110*time.Millisecond, Radio{Format: sdr.CF32, SNRdB: math.Inf(1), PPM: ppm, ErrorHz: hz}, c)
	// After 200,000 samples the fast clock has taken 20 more.
	want, got := ideal[200000:][:500], got[200020:][:500]
	sin, cos := math.Sincos(2 * math.Pi * hz / rate)
	dsp.Rotate(want, want, 1, complex(cos, sin))
	dot := dsp.DotConj(got, want)
	if fit := (real(dot)*real(dot) + imag(dot)*imag(dot)) / dsp.Energy(got) / dsp.Energy(want); fit < 0.99 {
		t.Errorf("the squared correlation is %.3f", fit)
	}
}

func TestFadingKeepsTheMeanPower(t *testing.T) {
	c := Config{Cell: lte.Cell{PRB: 6, Ports: 4}, Filler: true, Path: Path{Fading: ETU, DopplerHz: 300}}
	x := record(t, 200*time.Millisecond, Radio{SNRdB: 40}, c)
	if rms := math.Sqrt(float64(dsp.Energy(x)) / float64(len(x))); math.Abs(rms-0.2) > 0.02 {
		t.Errorf("the RMS is %.3f", rms)
	}
}

func TestSamplesDoNotDependOnReadSize(t *testing.T) {
	r, c := Radio{Rate: 2.048e6, PPM: 30}, Config{Cell: lte.Cell{PRB: 6}, Filler: true}
	want, err := newTestAir(t, r, c).Record(10 * time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(want))
	if _, err := io.ReadFull(iotest.OneByteReader(newTestAir(t, r, c)), got); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the samples differ (error %v)", err)
	}
}

func BenchmarkAir(b *testing.B) {
	for name, c := range map[string]struct {
		prb  int
		rate float64
	}{"6": {6, 0}, "100": {100, 0}, "100 at 20 Msps": {100, 20e6}} {
		b.Run(name, func(b *testing.B) {
			air := newTestAir(b, Radio{Rate: c.rate, SNRdB: 12}, Config{Cell: lte.Cell{PRB: c.prb, Ports: 2}, Filler: true})
			subframe := make([]byte, 2*int(air.Rate/1000))
			for b.Loop() {
				if _, err := air.Read(subframe); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
