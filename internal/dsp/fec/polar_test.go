package fec

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"testing"
)

const siRNTI, pagingRNTI = 0xffff, 0xfffe

func dciCode(t testing.TB, a, e int) *PolarCode {
	t.Helper()
	code, err := NewPolarDCI(a, e)
	if err != nil {
		t.Fatal(err)
	}
	return code
}

func (c channel) bits(n int) []byte {
	bits := make([]byte, n)
	for i := range bits {
		bits[i] = byte(c.IntN(2))
	}
	return bits
}

// polar returns a payload's soft bits after sending it a number of times.
func (c channel) polar(code *PolarCode, payload []byte, rnti uint16, snr float64, times int) []float32 {
	sent, soft := make([]byte, code.e), make([]float32, code.Len())
	code.Encode(sent, payload, rnti)
	for range times {
		code.Dematch(soft, c.send(sent, snr))
	}
	return soft
}

// polarErrors counts the blocks lost when the first bits of each payload are known.
func polarErrors(t *testing.T, code *PolarCode, knownBits, times, blocks int, snr float64) (lost int) {
	var p Polar
	c, got := newChannel(code.e), make([]byte, code.k-crc24Bits)
	for range blocks {
		want := c.bits(len(got))
		known := append(slices.Clone(want[:knownBits]), slices.Repeat([]byte{Unknown}, len(want)-knownBits)...)
		if _, ok := p.Decode(got, c.polar(code, want, 0, snr, times), code, known, 0); !ok {
			lost++
		} else if !bytes.Equal(got, want) {
			t.Errorf("%d bits as %d: accepted a wrong block", code.k, code.e)
		}
	}
	return lost
}

// The digests are of what srsRAN_4G 1fab3df86 sends for the same payloads.
func TestPolarAgainstAnotherImplementation(t *testing.T) {
	payload, sent, dci := unpack(pattern(18)), make([]byte, 1728), crc32.NewIEEE()
	for a := minDCIBits; a <= maxPolarBits-crc24Bits; a++ {
		for e := 108; e <= len(sent); e *= 2 {
			if a+crc24Bits < e {
				dciCode(t, a, e).Encode(sent, payload, pagingRNTI)
				dci.Write(sent[:e])
			}
		}
	}
	NewPolarBCH().Encode(sent, payload, 0)
	if got, want := [2]uint32{crc32.ChecksumIEEE(sent[:864]), dci.Sum32()}, [2]uint32{0x174edf89, 0x60aef7cd}; got != want {
		t.Errorf("BCH and DCI digests are %#x, want %#x", got, want)
	}
}

func TestPolarDecodesEverySizeForItsRNTIAlone(t *testing.T) {
	var p Polar
	c := newChannel(1)
	for a := minDCIBits; a <= 80; a += 3 {
		for e := 108; e <= 1728; e *= 2 {
			code, want, got := dciCode(t, a, e), c.bits(a), make([]byte, a)
			soft := amplify(c.polar(code, want, pagingRNTI, 14, 1), float32(math.Pow(10, float64(a%21-10))))
			result, ok := p.Decode(got, soft, code, nil, siRNTI, pagingRNTI)
			if !ok || result.RNTI != pagingRNTI || !bytes.Equal(got, want) {
				t.Fatalf("%d bits as %d: %+v, %v", a, e, result, ok)
			}
			if perfect := math.Sqrt(float64(code.last - code.first)); math.Abs(float64(result.Score)/perfect-0.95) > 0.05 {
				t.Errorf("%d bits as %d score %v, of %v at best", a, e, result.Score, perfect)
			}
			if _, ok := p.Decode(got, soft, code, nil, siRNTI); ok {
				t.Fatalf("%d bits as %d passed for another RNTI", a, e)
			}
		}
	}
}

// Each SNR is about 0.3 dB above where a tenth of the blocks are lost.
func TestPolarSensitivity(t *testing.T) {
	for name, c := range map[string]struct {
		code         *PolarCode
		known, times int
		snr          float64
	}{
		"BCH":           {NewPolarBCH(), 0, 1, -8.5},
		"BCH combined":  {NewPolarBCH(), 0, 4, -14.5},
		"shortened DCI": {dciCode(t, 39, 108), 0, 1, 2.8},
		"punctured DCI": {dciCode(t, 39, 432), 0, 1, -4.9},
		"known bits":    {dciCode(t, 39, 432), 24, 1, -5.8},
	} {
		if lost := polarErrors(t, c.code, c.known, c.times, 200, c.snr); lost > 20 {
			t.Errorf("%s: lost %d of 200 at %v dB", name, lost, c.snr)
		}
	}
}

func TestPolarRefusesWhatIsNotABlock(t *testing.T) {
	var p Polar
	c, code, got := newChannel(2), NewPolarBCH(), make([]byte, 32)
	few := make([]float32, code.Len())
	fill := func(value float32) []float32 { return slices.Repeat([]float32{value}, code.Len()) }
	copy(few, fill(1)[:code.k-1])
	inputs := [][]float32{fill(0), fill(float32(math.NaN())), fill(float32(math.Inf(1))), few}
	for range 300 {
		inputs = append(inputs, c.noise(code.Len()))
	}
	for i, soft := range inputs {
		if _, ok := p.Decode(got, soft, code, nil, 0); ok {
			t.Errorf("input %d was accepted", i)
		}
	}
	for _, size := range [][2]int{{11, 108}, {141, 1728}, {85, 108}} {
		if _, err := NewPolarDCI(size[0], size[1]); err == nil {
			t.Errorf("there is a code for %v", size)
		}
	}
}

func TestPolarDoesNotAllocate(t *testing.T) {
	var p Polar
	c, code := newChannel(3), dciCode(t, 39, 864)
	payload, sent, soft, noise := c.bits(39), make([]byte, 864), make([]float32, code.Len()), c.noise(864)
	if n := testing.AllocsPerRun(3, func() {
		code.Encode(sent, payload, siRNTI)
		code.Dematch(soft, noise)
		p.Decode(payload, soft, code, nil, siRNTI, pagingRNTI)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// The last bits to be decoded carry the RNTI, so the list often holds the same
// payload for RNTIs that differ in a bit or two.
func TestPolarRefusesTheNeighboursOfAnotherRNTI(t *testing.T) {
	var p Polar
	c, code, got := newChannel(4), dciCode(t, 39, 432), make([]byte, 39)
	for bit := range 16 {
		soft := c.polar(code, c.bits(39), pagingRNTI^1<<bit, 0, 1)
		if _, ok := p.Decode(got, soft, code, nil, pagingRNTI); ok {
			t.Errorf("a block for %#x passed as paging", pagingRNTI^1<<bit)
		}
	}
}
