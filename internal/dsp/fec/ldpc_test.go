package fec

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"testing"
)

func ldpcCode(t testing.TB, a int) *LDPCCode {
	t.Helper()
	code, err := LDPCCodeOf(a)
	if err != nil {
		t.Fatal(err)
	}
	return code
}

// ldpc returns a block's soft bits after sending e in each redundancy version given.
func (c channel) ldpc(code *LDPCCode, packed []byte, e int, snr float64, versions ...int) []float32 {
	coded, sent, soft := make([]byte, code.Len()), make([]byte, e), make([]float32, code.Len())
	code.Encode(coded, packed)
	for _, rv := range versions {
		code.Match(sent, coded, rv)
		code.Dematch(soft, c.send(sent, snr), rv)
	}
	return soft
}

// The digest is of what srsRAN_4G 1fab3df86 sends for the same blocks.
func TestLDPCAgainstAnotherImplementation(t *testing.T) {
	digest := crc32.NewIEEE()
	for a := 24; a <= maxLDPCBits; a += 8 {
		code := ldpcCode(t, a)
		coded := make([]byte, code.Len())
		code.Encode(coded, pattern(a/8))
		for rv := range 4 {
			sent := make([]byte, (2+(a/8+rv)%7)*a+2)
			code.Match(sent, coded, rv)
			digest.Write(sent)
		}
	}
	if got, want := digest.Sum32(), uint32(0x6ba3d17c); got != want {
		t.Errorf("the digest is %#x, want %#x", got, want)
	}
}

func TestLDPCDecodesEveryLiftingSizeAtAnyRateAndScale(t *testing.T) {
	var d LDPC
	c, lastZ := newChannel(1), 0
	for a := 24; a <= maxLDPCBits; a += 8 {
		code := ldpcCode(t, a)
		if code.z == lastZ {
			continue
		}
		lastZ = code.z
		for i, sending := range []struct {
			e        int
			versions []int
		}{{3*code.k/2 + 40, []int{0}}, {9 * code.k, []int{3}}, {3 * code.k, []int{1, 2, 3}}} {
			want, got := c.block(a + 8)[:a/8], make([]byte, a/8)
			soft := amplify(c.ldpc(code, want, sending.e, 9, sending.versions...), [...]float32{1, 1e-9, 1e9}[(a/8+i)%3])
			if !d.Decode(got, soft, code) || !bytes.Equal(got, want) {
				t.Errorf("lost %d bits sent as %+v", a, sending)
			}
		}
	}
}

func TestLDPCDoesNotAllocate(t *testing.T) {
	var d LDPC
	c, code := newChannel(3), ldpcCode(t, 808)
	packed, coded, sent := c.block(808), make([]byte, code.Len()), make([]byte, 3000)
	soft, silence := c.ldpc(code, packed, len(sent), 3, 0), make([]float32, len(sent))
	if n := testing.AllocsPerRun(3, func() {
		code.Encode(coded, packed)
		code.Match(sent, coded, 0)
		code.Dematch(soft, silence, 0)
		d.Decode(packed, soft, code)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestLDPCRefusesWhatIsNotABlock(t *testing.T) {
	var d LDPC
	c, code, got := newChannel(2), ldpcCode(t, 208), make([]byte, 26)
	fill := func(value float32) []float32 { return slices.Repeat([]float32{value}, code.Len()) }
	coded := c.bits(code.Len())
	code.addParity(coded)
	for name, soft := range map[string][]float32{
		"silence": fill(0), "NaN": fill(float32(math.NaN())), "infinity": fill(float32(math.Inf(1))),
		"all zeros": fill(5), "noise": c.noise(code.Len()), "a wrong CRC": c.send(coded, 10),
		"version 1 alone": c.ldpc(code, c.block(208), 400, 20, 1),
	} {
		if d.Decode(got, soft, code) {
			t.Errorf("%s was accepted", name)
		}
	}
	for _, a := range []int{0, -8, 100, maxLDPCBits + 8} {
		if _, err := LDPCCodeOf(a); err == nil {
			t.Errorf("there is a code for %d bits", a)
		}
	}
}
