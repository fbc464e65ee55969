package fec

import (
	"hash/crc32"
	"slices"
	"testing"
)

// The expected values are the catalogued check values of CRC-16/XMODEM and CRC-24/LTE-A.
func TestCRCCheckValues(t *testing.T) {
	packed := []byte("123456789")
	if got := CRC16(unpack(packed)); got != 0x31c3 {
		t.Errorf("CRC16 is %#x", got)
	}
	if got := CRC24A(packed); got != 0xcde703 {
		t.Errorf("CRC24A is %#x", got)
	}
}

func unpack(packed []byte) []byte {
	bits := make([]byte, 8*len(packed))
	for i := range bits {
		bits[i] = packed[i/8] >> (7 - i%8) & 1
	}
	return bits
}

func TestGoldFollowsItsDefinition(t *testing.T) {
	c := newChannel(1)
	for n := range 200 {
		cinit := c.Uint32() >> 1
		x1, x2 := make([]byte, goldSkip+n+31), make([]byte, goldSkip+n+31)
		x1[0] = 1
		for i := range 31 {
			x2[i] = byte(cinit >> i & 1)
		}
		for i := range goldSkip + n {
			x1[i+31], x2[i+31] = x1[i+3]^x1[i], x2[i+3]^x2[i+2]^x2[i+1]^x2[i]
		}
		bits, signs := slices.Repeat([]byte{9}, n+1), slices.Repeat([]float32{9}, n+1)
		Gold(bits[:n], cinit)
		GoldSigns(signs[:n], cinit)
		for i := range n {
			if want := x1[goldSkip+i] ^ x2[goldSkip+i]; bits[i] != want || signs[i] != 1-2*float32(want) {
				t.Fatalf("cinit %#x: bit %d of %d is %d and %v, want %d", cinit, i, n, bits[i], signs[i], want)
			}
		}
		if bits[n] != 9 || signs[n] != 9 {
			t.Fatalf("wrote past %d bits", n)
		}
	}
}

// pattern returns a fixed block of n bytes.
func pattern(n int) []byte {
	packed := make([]byte, n)
	for i := range packed {
		packed[i] = byte(i*i*7 + i*29 + n)
	}
	return packed
}

// The digests are of what srsRAN_4G 1fab3df86 sends for the same blocks.
func TestEncodersAgainstAnotherImplementation(t *testing.T) {
	turbo, conv := crc32.NewIEEE(), crc32.NewIEEE()
	for _, qpp := range qppTable {
		coded, sent := make([]byte, TurboLen(qpp.k)), make([]byte, 4*qpp.k)
		TurboEncode(coded, pattern(qpp.k/8))
		for rv := range 4 {
			TurboMatch(sent, coded, rv)
			turbo.Write(sent)
		}
	}
	for k := 20; k <= maxConvBits; k++ {
		coded, sent := make([]byte, 3*k), make([]byte, 288)
		ConvEncode(coded, unpack(pattern(8))[:k])
		ConvMatch(sent, coded)
		conv.Write(sent)
	}
	if got, want := [2]uint32{turbo.Sum32(), conv.Sum32()}, [2]uint32{0xb0cbde08, 0x78df3802}; got != want {
		t.Errorf("turbo and convolutional digests are %#x, want %#x", got, want)
	}
}

func TestDematchAddsEachSoftBitToItsPlace(t *testing.T) {
	c := newChannel(2)
	check := func(buffer circularBuffer, start, e int, dematch func(dst, soft []float32)) {
		soft, got := c.noise(e), c.noise(len(buffer))
		want := slices.Clone(got)
		for i, s := range soft {
			want[buffer[(start+i)%len(buffer)]] += s
		}
		dematch(got, soft)
		if !slices.EqualFunc(got, want, func(a, b float32) bool { return abs(a-b) < 1e-4 }) {
			t.Fatalf("%d soft bits into %d places from %d differ", e, len(buffer), start)
		}
	}
	code := turboCodeOf(104)
	for e := range 1200 {
		check(convBuffer(20+e%45), 0, e, ConvDematch)
		check(code.buffer, code.starts[e%4], e, func(dst, soft []float32) { TurboDematch(dst, soft, e%4) })
	}
}
