package fec

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestOnlyACodewordIsClean(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for k := 24; k <= 64-convMemory; k++ {
		sent, got, coded, soft := make([]byte, k), make([]byte, k), make([]byte, 3*k), make([]float32, 3*k)
		for i := range sent {
			sent[i] = byte(rng.IntN(2))
		}
		ConvEncode(coded, sent)
		for i, b := range coded {
			soft[i] = (0.1 + rng.Float32()) * float32(1-2*int(b))
		}
		if !decodeClean(got, soft) || !bytes.Equal(got, sent) {
			t.Fatalf("sent %v, got %v", sent, got)
		}
		for i := range soft {
			if soft[i] = -soft[i]; decodeClean(got, soft) {
				t.Fatalf("%d bits: an error in bit %d passed", k, i)
			}
			soft[i] = -soft[i]
		}
	}
}
