package fec

import (
	"math"
	"math/rand/v2"
)

// channel makes seeded blocks and noise.
type channel struct{ *rand.Rand }

func newChannel(seed int) channel { return channel{rand.New(rand.NewPCG(uint64(seed), 7))} }

// send returns true soft bits for QPSK at an SNR per symbol, in dB.
func (c channel) send(bits []byte, snr float64) []float32 {
	mean := 2 * math.Pow(10, snr/10)
	soft := make([]float32, len(bits))
	for i, b := range bits {
		soft[i] = float32(mean*(1-2*float64(b)) + math.Sqrt(2*mean)*c.NormFloat64())
	}
	return soft
}

func (c channel) noise(n int) []float32 {
	soft := make([]float32, n)
	for i := range soft {
		soft[i] = float32(2 * c.NormFloat64())
	}
	return soft
}

// snrOf converts Eb/N0 to the SNR of k bits sent as e.
func snrOf(ebN0 float64, k, e int) float64 { return ebN0 + 10*math.Log10(2*float64(k)/float64(e)) }

// grant returns a block with a masked CRC16, and its soft bits after sending e.
func (c channel) grant(k, e int, mask uint16, snr float64) (block []byte, soft []float32) {
	block, soft = make([]byte, k), make([]float32, 3*k)
	for i := range block {
		block[i] = byte(c.IntN(2))
	}
	attachCRC16(block, mask)
	coded, sent := make([]byte, 3*k), make([]byte, e)
	ConvEncode(coded, block)
	ConvMatch(sent, coded)
	ConvDematch(soft, c.send(sent, snr))
	return block, soft
}

// block returns k packed bits that end with their CRC24A.
func (c channel) block(k int) []byte {
	packed := make([]byte, k/8-3)
	for i := range packed {
		packed[i] = byte(c.Uint32())
	}
	packed[0] |= 1
	crc := CRC24A(packed)
	return append(packed, byte(crc>>16), byte(crc>>8), byte(crc))
}

// transport returns a block's soft bits after sending e in each redundancy version given.
func (c channel) transport(packed []byte, e int, snr float64, versions ...int) []float32 {
	n := TurboLen(8 * len(packed))
	coded, sent, soft := make([]byte, n), make([]byte, e), make([]float32, n)
	TurboEncode(coded, packed)
	for _, rv := range versions {
		TurboMatch(sent, coded, rv)
		TurboDematch(soft, c.send(sent, snr), rv)
	}
	return soft
}

func amplify(soft []float32, gain float32) []float32 {
	for i := range soft {
		soft[i] *= gain
	}
	return soft
}
