package ring

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func write(r *Ring, raw []byte) {
	for len(raw) > 0 {
		n := copy(r.Space(len(raw)/r.format.Size()), raw)
		r.Commit(n / r.format.Size())
		raw = raw[n:]
	}
}

func TestReadWrapsAndPadsWithZeros(t *testing.T) {
	r := New(sdr.Info{Format: sdr.CS8, Rate: 1}, 4)
	write(r, []byte{1, 0, 2, 0, 3, 0})
	write(r, []byte{4, 0, 5, 0, 6, 0xFF})
	got := make([]complex64, 7)
	r.Read(got, 0)
	if want := []complex64{0, 0, 3, 4, 5, 6 - 1i, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnyScaleComesOutUsableAndWithoutDC(t *testing.T) {
	const n = 4096
	for _, level := range []float64{1e-25, 1e-4, 1, 4000, 1e25} {
		r, rng := New(sdr.Info{Format: sdr.CF32, Rate: 1}, n), rand.New(rand.NewPCG(1, 1))
		for range 20 {
			var raw []byte
			for range 2 * n {
				raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(level*(rng.NormFloat64()+0.5))))
			}
			write(r, raw)
			r.Measure(n)
		}
		x := make([]complex64, n)
		r.Read(x, r.Start())
		var mean complex128
		var power float64
		for _, v := range x {
			mean += complex128(v) / n
			power += math.Pow(cmplx.Abs(complex128(v)), 2) / n
		}
		if rms := math.Sqrt(power); rms < 1e-5 || rms > 1e5 || cmplx.Abs(mean) > 0.05*rms {
			t.Errorf("level %g: RMS %g, mean %g", level, rms, mean)
		}
		if r.Clipped() != 0 {
			t.Errorf("level %g: %g clipped", level, r.Clipped())
		}
	}
}

func TestClipping(t *testing.T) {
	r := New(sdr.Info{Format: sdr.CS8, Rate: 1}, 4096)
	write(r, slices.Repeat([]byte{127, 0, 5, 5, 3, 0x80, 0, 0}, 1024))
	r.Measure(4096)
	if r.Clipped() != 0.5 {
		t.Errorf("%v clipped, want 0.5", r.Clipped())
	}
}
