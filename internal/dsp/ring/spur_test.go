package ring

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// listen fills a ring with so many spans of unit noise and whatever else is added, and returns the noise.
func listen(r *Ring, spans int, added func(t float64) complex128) (noise []complex64) {
	rng := rand.New(rand.NewPCG(1, uint64(r.End())))
	for range spans {
		var raw []byte
		for i := range r.spurs.spanLength {
			n := complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2
			v := complex64(n + added(float64(r.End()+i)/r.Rate()))
			noise = append(noise, complex64(n))
			raw = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(raw, math.Float32bits(real(v))), math.Float32bits(imag(v)))
		}
		write(r, raw)
		r.Measure(int(r.spurs.spanLength))
	}
	return noise
}

// errorDB returns how far the newest samples are from the noise in them.
func errorDB(r *Ring, noise []complex64) float64 {
	x := make([]complex64, len(noise))
	r.Read(x, r.End()-int64(len(x)))
	var sum float64
	for i, v := range x {
		sum += float64(dsp.Power(v - noise[i]))
	}
	return 10 * math.Log10(sum/float64(len(x)))
}

func TestSpursAreCancelledFromTheFirstSample(t *testing.T) {
	for _, rate := range []float64{1.92e6, 2.5e6, 8e6} {
		for name, spurs := range map[string]func(t float64) complex128{
			"weak":     func(t float64) complex128 { return 0.6 * dsp.Turn(-412_345*t) },
			"three":    func(t float64) complex128 { return 3*dsp.Turn(7.5e3*t) + 2*dsp.Turn(-333e3*t) + 2i*dsp.Turn(901_111*t) },
			"drifting": func(t float64) complex128 { return 5 * dsp.Turn((131e3+500*t)*t) },
		} {
			r := New(sdr.Info{Format: sdr.CF32, Rate: rate}, int(rate/8))
			if dB := errorDB(r, listen(r, 20, spurs)); dB > -20 {
				t.Errorf("%s at %g Msps: what is left is at %.1f dB", name, rate/1e6, dB)
			}
		}
	}
}

func TestASpurIsFollowedOnlyWhileItLasts(t *testing.T) {
	r := New(sdr.Info{Format: sdr.CF32, Rate: 2e6}, 100_000)
	none := func(float64) complex128 { return 0 }
	tone := func(t float64) complex128 { return dsp.Turn(200e3 * t) }
	if listen(r, 2*seekEvery, none); r.spurs.past != nil {
		t.Error("noise was taken for a spur")
	}
	listen(r, seekEvery, tone)
	if dB := errorDB(r, listen(r, 8, tone)); dB > -20 {
		t.Errorf("a spur that came later is left at %.1f dB", dB)
	}
	if dB := errorDB(r, listen(r, 8, none)); dB > -20 {
		t.Errorf("a spur that has gone leaves %.1f dB", dB)
	}
	if listen(r, fadedSpans, none); len(r.spurs.latest) > 0 {
		t.Errorf("still following %+v", r.spurs.latest)
	}
}
