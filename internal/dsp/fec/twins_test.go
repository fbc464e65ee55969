package fec

import (
	"math"
	"slices"
	"testing"
)

func needAssembly(t *testing.T) {
	if !hasAVX2 {
		t.Skip("no assembly in this build or on this processor")
	}
}

func (c channel) words(n, limit int) []int16 {
	w := make([]int16, n)
	for i := range w {
		w[i] = int16(c.IntN(2*limit+1) - limit)
	}
	return w
}

func TestQuantiseMatchesItsTwin(t *testing.T) {
	c := newChannel(1)
	for n := range 100 {
		soft := append(c.noise(n), 1e9)[:n]
		for i := 0; i < n; i += 7 {
			soft[i] = [...]float32{0, float32(math.Copysign(0, -1)), 1000, -1000}[i%4]
		}
		got := c.words(n+16, 9999)
		want := slices.Clone(got)
		quantise(got[3:], soft, 100, maxSoft)
		quantiseGo(want[3:], soft, 100, maxSoft)
		if !slices.Equal(got, want) {
			t.Fatalf("quantise of %d:\n got %v\nwant %v", n, got, want)
		}
		sum, present := magnitude(soft)
		wantSum, wantPresent := magnitudeGo(soft)
		if abs(sum-wantSum) > 1e-5*wantSum || present != wantPresent {
			t.Fatalf("magnitude of %d is %v, %d; want %v, %d", n, sum, present, wantSum, wantPresent)
		}
	}
}

func TestViterbiLapMatchesItsTwin(t *testing.T) {
	needAssembly(t)
	c := newChannel(2)
	for k := range maxConvBits + 1 {
		soft, metrics := c.words(3*k, 1+2*k), [convStates]int16(c.words(convStates, 50))
		wantMetrics := metrics
		got := slices.Repeat([]uint64{0xdead}, k+2)
		want := slices.Clone(got)
		viterbiLapAVX2(got[1:k+1], &metrics, soft, &butterflySigns)
		viterbiLapGo(want[1:k+1], &wantMetrics, soft)
		if !slices.Equal(got, want) || metrics != wantMetrics {
			t.Fatalf("k=%d differs", k)
		}
	}
}

func TestExchangeMatchesItsTwin(t *testing.T) {
	c := newChannel(3)
	for i, qpp := range qppTable {
		k, code := qpp.k, turboCodeOf(qpp.k)
		systematic, extrinsic, got := c.words(k, maxSoft), c.words(k, 3000), c.words(k+32, 9999)
		want := slices.Clone(got)
		exchange(got[16:16+k], systematic, extrinsic, &code.from[i%2], 25000)
		exchangeGo(want[16:16+k], systematic, extrinsic, &code.from[i%2], 25000)
		check, strength := summarise(systematic, extrinsic, code.checks[i%2])
		wantCheck, wantStrength := summariseGo(systematic, extrinsic, code.checks[i%2])
		if !slices.Equal(got, want) || check != wantCheck || strength != wantStrength {
			t.Fatalf("k=%d differs", k)
		}
	}
}

// Given the same input, each run carries the metrics at least one window
// further, so the windows come to agree exactly with the whole-block twin.
// Input at the limits shows that 16 bits never overflow.
func TestVectorMAPMatchesItsTwin(t *testing.T) {
	needAssembly(t)
	c := newChannel(4)
	for i, qpp := range qppTable {
		k := qpp.k
		input, received := c.words(k, 200), c.words(k+tailBits, 200)
		if i%3 == 0 {
			for j, v := range input {
				input[j] = (v>>15 | 1) * (maxSoft + maxExtrinsic)
			}
			for j, v := range received {
				received[j] = (v>>15 | 1) * maxSoft
			}
		}
		codes := [2]constituent{{parity: received[:k], end: terminate(received[k:])}}
		correction, got := int16(i%2*30), c.words(k+32, 9999)
		want := slices.Clone(got)
		new(plainMAP).run(want[16:16+k], input, &codes[0], int32(correction))
		var vector vectorMAP
		vector.reset(&codes)
		for range windows {
			vector.run(got[16:16+k], input, &codes[0], 0, correction)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("k=%d differs", k)
		}
	}
}
