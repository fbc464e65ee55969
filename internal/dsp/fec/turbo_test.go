package fec

import (
	"bytes"
	"math"
	"testing"
)

func TestTurboEverySize(t *testing.T) {
	c := newChannel(1)
	for _, decoder := range []*Turbo{{}, {plainGo: true}} {
		for _, qpp := range qppTable {
			want, got := c.block(qpp.k), make([]byte, qpp.k/8)
			soft := c.transport(want, 4*qpp.k, snrOf(5, qpp.k, 4*qpp.k), qpp.k/8%4)
			if !decoder.Decode(got, soft, 8) || !bytes.Equal(got, want) {
				t.Errorf("k=%d, plain Go %v: not decoded", qpp.k, decoder.plainGo)
			}
		}
	}
}

func TestTurboSensitivity(t *testing.T) {
	const blocks = 100
	for _, c := range []struct {
		k, e int
		ebN0 float64 // where about one block in ten is lost
	}{{56, 480, 1.6}, {168, 1200, 1}, {928, 2784, 0.4}, {512, 1024, 1.3}, {512, 570, 4.4}} {
		lost := turboErrors(t, c.k, c.e, blocks, c.ebN0, 1, &Turbo{}, &Turbo{plainGo: true})
		if max(lost[0], lost[1]) > 18 || lost[0] > lost[1]+4 {
			t.Errorf("%+v: lost %d of %d, and %d in plain Go", c, lost[0], blocks, lost[1])
		}
	}
}

func TestTurboAtAnyScale(t *testing.T) {
	for _, gain := range []float32{1e-20, 0.01, 0.5, 3, 1e20} {
		for e, ebN0 := range map[int]float64{1536: 1.2, 640: 4} {
			if lost := turboErrors(t, 512, e, 30, ebN0, gain, &Turbo{}); lost[0] > 1 {
				t.Errorf("gain %g, %d bits sent: lost %d", gain, e, lost[0])
			}
		}
	}
}

func TestTurboCombinesRepeats(t *testing.T) {
	const k, e, snr = 352, 480, -1.5
	var decoder Turbo
	c, got := newChannel(2), make([]byte, k/8)
	want := c.block(k)
	if decoder.Decode(got, c.transport(want, e, snr, 0), 8) {
		t.Error("decoded one transmission, far below capacity")
	}
	if !decoder.Decode(got, c.transport(want, e, snr, 0, 2, 3, 1), 8) || !bytes.Equal(got, want) {
		t.Error("lost four combined")
	}
}

func TestTurboRefuses(t *testing.T) {
	const k = 56
	c := newChannel(3)
	valid := func() []float32 { return c.transport(c.block(k), 3*k, 10, 0) }
	badCRC := c.block(k)
	badCRC[k/8-3] ^= 0x80
	// Noise whose systematic bits happen to pass the CRC, with parity too faint to object.
	lucky := append(valid()[:k], amplify(c.noise(TurboLen(k)-k), 0.1)...)
	for name, soft := range map[string][]float32{
		"all zeros": c.transport(make([]byte, k/8), 3*k, 10, 0),
		"bad CRC":   c.transport(badCRC, 3*k, 10, 0),
		"erased":    make([]float32, TurboLen(k)),
		"NaN":       append(valid()[:TurboLen(k)-1], float32(math.NaN())),
		"infinite":  append(valid()[:TurboLen(k)-1], float32(math.Inf(1))),
		"lucky":     lucky,
	} {
		if new(Turbo).Decode(make([]byte, k/8), soft, 16) {
			t.Errorf("accepted: %s", name)
		}
	}
}

func TestTurboGivesUpOnNoise(t *testing.T) {
	var decoder Turbo
	plan, _ := decoder.load(newChannel(4).noise(TurboLen(928)))
	for half := range 8 {
		if _, strength := decoder.update(half, &plan); plan.stalled(half, strength) {
			return
		}
	}
	t.Error("still trying after four iterations")
}

func TestDecodersDoNotAllocate(t *testing.T) {
	var turbo Turbo
	var viterbi Viterbi
	c, osd := newChannel(5), NewOSD(44, 1<<28-1)
	packed := c.block(512)
	soft, noise := c.transport(packed, 2000, 0, 0), c.noise(576)
	bits, grant := c.grant(44, 576, 0, -5)
	allocations := testing.AllocsPerRun(5, func() {
		GoldSigns(noise, 5)
		TurboDematch(soft, noise, 1)
		turbo.Decode(packed, soft, 4)
		ConvDematch(grant, noise)
		viterbi.Decode(bits, grant)
		osd.Decode(bits, grant, 0)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
