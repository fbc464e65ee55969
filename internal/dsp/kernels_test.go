package dsp

import "math/rand/v2"

var random = rand.New(rand.NewPCG(1, 2))

func noise(n int) []complex64 {
	x := make([]complex64, n)
	for i := range x {
		x[i] = complex(float32(random.NormFloat64()), float32(random.NormFloat64()))
	}
	return x
}
