package dsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestFractionalTransformAgainstTheSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, inputs := range []int{73, 139, 682, 683, 1347} { // 682 has the least padding
		x := make([]complex64, inputs)
		for n := range x {
			x[n] = complex(float32(rng.NormFloat64()), float32(rng.NormFloat64()))
		}
		got := make([]complex64, 401)
		frequency := func(k int) float64 { return float64(k-200) / 177.7 } // past both ends of the FFT
		f := NewFractional(inputs, len(got), frequency)
		Weigh(f.X, x, f.Lift)
		f.Sum(got)
		var wrong float32
		for k, v := range got {
			for n := range x {
				v -= x[n] * complex64(cmplx.Rect(1, -2*math.Pi*frequency(k)*float64(n-inputs/2)))
			}
			wrong += real(v)*real(v) + imag(v)*imag(v)
		}
		db := 10 * math.Log10(float64(wrong/Energy(got)))
		if t.Logf("%d inputs: %.1f dB", inputs, db); db > -50 {
			t.Error("the error is too large")
		}
	}
}
