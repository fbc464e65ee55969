package fec

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/widths"
)

func TestMain(m *testing.M) { os.Exit(widths.Run(m, &hasAVX512)) }

func needAssembly(t *testing.T) {
	if !hasVector {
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
	for n := range 160 {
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
	for k := 1; k <= maxConvBits; k++ {
		soft, metrics := c.words(3*k, 1+2*k), [convStates]int16(c.words(convStates, 50))
		wantMetrics := metrics
		got := slices.Repeat([]uint64{0xdead}, k+2)
		want := slices.Clone(got)
		viterbiLapVector(got[1:k+1], &metrics, soft, &outputSigns, &butterflyOutputs)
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
		code := &constituent{parity: received[:k], end: terminate(received[k:])}
		correction, got := int16(i%2*30), c.words(k+32, 9999)
		want := slices.Clone(got)
		new(plainMAP).run(want[16:16+k], input, code, int32(correction))
		var vector vectorMAP
		vector.reset(k)
		for range maxParts * windows {
			vector.run(got[16:16+k], input, code, 0, correction)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("k=%d differs", k)
		}
	}
}

// The assembly also writes the checks beyond z, so whole decoders are compared:
// their beliefs after each iteration, and the guards around all that they write.
func TestLDPCLayersMatchTheirTwin(t *testing.T) {
	needAssembly(t)
	defer func() { hasVector = true }()
	const guard = 64
	c, lastZ := newChannel(5), 0
	for a := 24; a <= maxLDPCBits; a += 8 {
		code := ldpcCode(t, a)
		if code.z == lastZ {
			continue
		}
		lastZ = code.z
		var got, want LDPC
		soft := c.ldpc(code, c.block(a + 8)[:a/8], 2*a+100+a%7*a, float64(a%5*4-6), 0)
		if !got.load(soft, code) || !want.load(soft, code) {
			t.Fatalf("z=%d did not load", code.z)
		}
		fence := c.words(guard, 9999)
		beliefs, messages := slices.Concat(fence, got.beliefs, fence), slices.Concat(fence, got.messages, fence)
		got.beliefs, got.messages = beliefs[guard:len(beliefs)-guard], messages[guard:len(messages)-guard]
		for range 4 {
			hasVector = false
			want.iterate()
			hasVector = true
			if got.iterate(); !slices.Equal(got.block, want.block) {
				t.Fatalf("z=%d differs", code.z)
			}
		}
		for _, x := range [][]int16{beliefs, beliefs[len(beliefs)-guard:], messages, messages[len(messages)-guard:]} {
			if !slices.Equal(x[:guard], fence) {
				t.Fatalf("z=%d wrote outside its buffers", code.z)
			}
		}
	}
}

func TestPolarNodesMatchTheirTwins(t *testing.T) {
	c := newChannel(6)
	rows := func(n, limit int) (list []paths) {
		for range n {
			list = append(list, paths(c.words(polarPaths, limit)))
		}
		return list
	}
	order := func() (o pathOrder) {
		for path := range polarPaths {
			o[2*path] = uint8(2 * c.IntN(polarPaths))
			o[2*path+1] = o[2*path] + 1
		}
		return o
	}
	for n := 1; n <= maxPolarLen/2; n++ {
		soft, u, first, second := rows(2*n, math.MaxInt16>>(n%3*5)), rows(n, 1), order(), order()
		for i := range u {
			for path := range u[i] {
				u[i][path] >>= 1
			}
		}
		got := rows(2*n+8, 9999)
		want := slices.Clone(got)
		var gotOrder, wantOrder pathOrder
		compare := func(name string) {
			if !slices.Equal(got, want) || gotOrder != wantOrder {
				t.Fatalf("%s of %d differs", name, n)
			}
		}
		polarCheck(got[4:4+n], soft)
		polarCheckGo(want[4:4+n], soft)
		compare("polarCheck")
		polarRepeat(got[4:4+n], soft, u, &first)
		polarRepeatGo(want[4:4+n], soft, u, &first)
		compare("polarRepeat")
		polarJoin(got[4:4+2*n], &gotOrder, &first, &second)
		polarJoinGo(want[4:4+2*n], &wantOrder, &first, &second)
		compare("polarJoin")
		polarCosts((*[2]paths)(got[4:]), soft[:n])
		polarCostsGo((*[2]paths)(want[4:]), soft[:n])
		compare("polarCosts")
	}
}
