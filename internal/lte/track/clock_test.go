package track

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestClockLearnsItsPeriodInEitherDirection(t *testing.T) {
	const rate, period = 7.68e6, 7680 * (1 + 100e-6)
	for _, step := range []int{5, -5} {
		c, rng := clock{rate: rate, period: 7680}, rand.New(rand.NewPCG(5, 6))
		late := func(n int) float64 { return 3 + float64(n)*period - float64(c.origin) - c.offset(n) }
		for i := range 100 {
			c.correctTiming(i*step, late(i*step)+0.3*rng.NormFloat64())
		}
		if ppm := (c.period/period - 1) * 1e6; math.Abs(ppm) > 0.5 || math.Abs(late(100*step)) > 0.3 {
			t.Errorf("step %d: %.2f ppm and %.2f samples out", step, ppm, late(100*step))
		}
	}
}
