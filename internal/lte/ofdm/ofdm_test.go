package ofdm

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// The symbol is summed straight from TS 36.211 6.12, at a fractional start and off centre.
func TestDemodulatorAtAnyRate(t *testing.T) {
	for _, c := range []struct {
		rate, freq float64
		prb        int
		mirrored   bool
	}{
		{1.92e6, 0, 6, false}, {2.048e6, -83e3, 6, false}, {5e6, 1e3, 15, true}, {8e6, 35e3, 25, false},
		{12.5e6, -3e3, 50, false}, {19.2e6, 24e3, 100, true}, {20e6, -26e3, 100, false},
		{20e6, 7.1e6, 15, false}, {61.44e6, -11e6, 75, false},
	} {
		cell, rng := lte.Cell{PRB: c.prb}, rand.New(rand.NewPCG(3, 4))
		sent := make([]complex128, cell.Subcarriers())
		for k := range sent {
			sent[k] = dsp.Turn(float64(rng.IntN(4)) / 4)
		}
		start, n := c.rate*20e-6+0.37, int(c.rate*100e-6)
		r := ring.New(sdr.Info{Format: sdr.CF32, Rate: c.rate}, n)
		raw := r.Space(n)[:0]
		for i := range n {
			var x complex128
			for j, v := range sent {
				k := j - len(sent)/2 + j/(len(sent)/2)
				x += v * dsp.Turn(float64(k)*lte.SubcarrierHz*(float64(i)-start)/c.rate)
			}
			if x *= dsp.Turn(0.2 + c.freq*float64(i)/c.rate); c.mirrored {
				x = cmplx.Conj(x)
			}
			raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(real(x))))
			raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(imag(x))))
		}
		r.Commit(n)

		got := make([]complex64, len(sent))
		NewDemodulator(c.rate, cell, c.mirrored).Symbol(got, r, Timing{Start: start, FreqHz: c.freq, Phase: 0.2}, 0)
		var wrong float64
		for k, v := range got {
			wrong += math.Pow(cmplx.Abs(complex128(v)/complex(math.Sqrt(c.rate/lte.SubcarrierHz), 0)-sent[k]), 2)
		}
		if db := 10 * math.Log10(wrong/float64(len(sent))); db > -35 {
			t.Errorf("%+v: error of %.1f dB", c, db)
		}
	}
}

// burst is one symbol among silence.
type burst struct {
	Burst
	lte.Samples
}

func (b burst) Read(dst []complex64, at int64) {
	for i := range dst {
		dst[i] = 0
		if n := at + int64(i) - b.At; n >= 0 && n < int64(len(b.Burst.Samples)) {
			dst[i] = b.Burst.Samples[n]
		}
	}
}

// The Demodulator is checked against the standard above.
func TestModulatorUndoesDemodulator(t *testing.T) {
	for i, rate := range []float64{7.68e6, 8e6, 5e6, 19.2e6, 20e6} {
		cell, mirrored, rng := lte.Cell{PRB: 25, ExtendedCP: i == 2}, i%2 == 1, rand.New(rand.NewPCG(5, 6))
		sent, got := make([]complex64, cell.Subcarriers()), make([]complex64, cell.Subcarriers())
		for k := range sent {
			sent[k] = complex64(dsp.Turn(rng.Float64()))
		}
		timing := Timing{Origin: 1e9, Start: 17.3, Period: rate / 1000, FreqHz: -41e3, Phase: 0.7}
		for _, l := range []int{0, 8} {
			var b burst
			NewModulator(rate, cell, mirrored).Symbol(&b.Burst, sent, timing, l)
			NewDemodulator(rate, cell, mirrored).Symbol(got, b, timing, cell.SymbolStart(l))
			dsp.AddScaled(got, sent, -1)
			if db := 10 * math.Log10(float64(dsp.Energy(got)/dsp.Energy(sent))); db > -35 {
				t.Errorf("%g Msps, symbol %d: error of %.1f dB", rate/1e6, l, db)
			}
		}
	}
}
