package dsp

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestTurn(t *testing.T) {
	for _, cycles := range []float64{0, 0.25, -1e-20, 1 - 1e-16, 1.0/128 - 1e-12, -0.3, 0.61803, 12345.678} {
		if got, want := Turn(cycles), cmplx.Rect(1, 2*math.Pi*math.Mod(cycles, 1)); !(cmplx.Abs(got-want) < 1e-13) {
			t.Errorf("%g cycles give %v, want %v", cycles, got, want)
		}
	}
}
