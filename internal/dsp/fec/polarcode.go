package fec

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	maxPolarLevels = 9 // n_max on the downlink
	maxPolarLen    = 1 << maxPolarLevels
	maxPolarBits   = 164 // K_IL^max
	minDCIBits     = 12  // TS 38.212 7.3.1
)

// A PolarCode is one size of NR's downlink polar code, with its CRC24C and rate
// matching (TS 38.212 5.3.1, 5.4.1). Goroutines may share it.
type PolarCode struct {
	k, e, levels int
	first, last  int      // of the circular buffer: before first is punctured, and from last on shortened
	buffer       []uint16 // the coded bit at each place of the circular buffer, J(n)
	inputs       []uint16 // those that are not frozen, in rising order
	before       []uint8  // how many such inputs lie before each input
	bitAt        []uint8  // the block's bit that each of them carries
	checks       []uint32 // what a 1 in each of them adds to the CRC's remainder
	preset       uint32   // the CRC's register when the payload begins
	offset       uint32   // the remainder of a valid block with an RNTI of 0
}

// NewPolarBCH returns the code of NR's PBCH: 32 bits, already interleaved and
// scrambled, sent as 864 (TS 38.212 7.1.3 to 7.1.5). Its RNTI is 0.
func NewPolarBCH() *PolarCode { return newPolarCode(32, 864, 0) }

// NewPolarDCI returns the code for a DCI of a bits sent as e, which is 108 for
// each CCE (TS 38.212 7.3.2 to 7.3.4).
func NewPolarDCI(a, e int) (*PolarCode, error) {
	if k := a + crc24Bits; a < minDCIBits || k > maxPolarBits || e < k {
		return nil, fmt.Errorf("no polar code sends a DCI of %d bits as %d", a, e)
	}
	return newPolarCode(a, e, crc24C.extend(0, slices.Repeat([]byte{1}, crc24Bits))), nil
}

func newPolarCode(a, e int, preset uint32) *PolarCode {
	k := a + crc24Bits
	c := &PolarCode{k: k, e: e, levels: polarLevels(k, e), preset: preset}
	c.offset = crc24C.extend(preset, make([]byte, a))
	n := c.Len()
	for i, size := 0, n/len(polarSubblocks); i < n; i++ {
		c.buffer = append(c.buffer, uint16(int(polarSubblocks[i/size])*size+i%size))
	}
	c.chooseInputs(c.matchRate())
	remainders := crc24C.remainders(k)
	for _, place := range polarInterleaver {
		if bit := int(place) - (maxPolarBits - k); bit >= 0 {
			c.bitAt, c.checks = append(c.bitAt, uint8(bit)), append(c.checks, remainders[bit])
		}
	}
	return c
}

// largestRNTI returns the largest remainder that a valid block can have. Only DCI presets its CRC.
func (c *PolarCode) largestRNTI() uint32 {
	if c.preset == 0 {
		return 0
	}
	return math.MaxUint16
}

// polarLevels returns n of TS 38.212 5.3.1.
func polarLevels(k, e int) int {
	const minLevels, lowestRate = 5, 8
	n := bits.Len(uint(e - 1))
	if 8*e <= 9<<(n-1) && 16*k < 9*e {
		n--
	}
	return max(minLevels, min(n, bits.Len(uint(lowestRate*k-1)), maxPolarLevels))
}

// matchRate chooses between repetition, puncturing and shortening, and returns
// the inputs that the choice freezes (TS 38.212 5.4.1.1).
func (c *PolarCode) matchRate() (frozen []uint16) {
	n := c.Len()
	c.last = min(n, c.e)
	if c.e >= n || 16*c.k > 7*c.e {
		return c.buffer[c.last:]
	}
	c.first, c.last = n-c.e, n
	weakest := (9*n - 4*c.e + 15) / 16
	if 4*c.e >= 3*n {
		weakest = (3*n - 2*c.e + 3) / 4
	}
	frozen = slices.Clone(c.buffer[:c.first])
	for i := range weakest {
		frozen = append(frozen, uint16(i))
	}
	return frozen
}

func (c *PolarCode) chooseInputs(frozen []uint16) {
	for _, input := range slices.Backward(polarSequence[:]) {
		if len(c.inputs) < c.k && int(input) < c.Len() && !slices.Contains(frozen, input) {
			c.inputs = append(c.inputs, input)
		}
	}
	slices.Sort(c.inputs)
	for input := range c.Len() + 1 {
		count, _ := slices.BinarySearch(c.inputs, uint16(input))
		c.before = append(c.before, uint8(count))
	}
}

// Len returns the number of soft bits that Dematch gathers and Decode takes, at
// most 512.
func (c *PolarCode) Len() int { return 1 << c.levels }

// Encode fills dst with the e hard bits that carry a payload of hard bits.
func (c *PolarCode) Encode(dst, payload []byte, rnti uint16) {
	var coded [maxPolarLen]byte
	c.encode(&coded, payload, rnti)
	for i := range dst[:c.e] {
		dst[i] = coded[c.buffer[(c.first+i)%c.Len()]]
	}
}

func (c *PolarCode) encode(coded *[maxPolarLen]byte, payload []byte, rnti uint16) {
	payload = payload[:c.k-crc24Bits]
	crc := crc24C.extend(c.preset, payload) ^ uint32(rnti)
	for i, input := range c.inputs {
		if bit := int(c.bitAt[i]); bit < len(payload) {
			coded[input] = payload[bit]
		} else {
			coded[input] = byte(crc >> (c.k - 1 - bit) & 1)
		}
	}
	for span := 1; span < c.Len(); span *= 2 {
		for start := 0; start < c.Len(); start += 2 * span {
			for i := start; i < start+span; i++ {
				coded[i] ^= coded[i+span]
			}
		}
	}
}

// Dematch adds each of the e soft bits received to its place among the Len of
// dst, so that repeats combine.
func (c *PolarCode) Dematch(dst, soft []float32) {
	soft = soft[:c.e]
	for at := 0; at < c.e; at += c.Len() {
		dsp.AddFloats(dst[c.first:c.last], soft[at:])
	}
}
