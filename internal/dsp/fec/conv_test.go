package fec

import (
	"bytes"
	"math"
	"slices"
	"testing"
)

func TestConvEverySize(t *testing.T) {
	c := newChannel(1)
	var v Viterbi
	for k := 20; k <= maxConvBits; k++ {
		want, soft := c.grant(k, 288, 0xfffe, snrOf(6, k, 288))
		got := make([]byte, k)
		if v.Decode(got, soft); !bytes.Equal(got, want) {
			t.Errorf("k=%d: Viterbi gave %v, want %v", k, got, want)
		}
		clear(got)
		if NewOSD(k, 1<<64-1).Decode(got, soft, 0xfffe); !bytes.Equal(got, want) {
			t.Errorf("k=%d: OSD gave %v, want %v", k, got, want)
		}
	}
}

// exhaustive reports whether a search from every starting state finds a
// codeword that fits better than want, so that an ML decoder loses the block.
func exhaustive(want []byte, soft []int16) (lost bool) {
	coded, decisions := make([]byte, 3*len(want)), make([]uint64, len(want))
	ConvEncode(coded, want)
	var fit int16
	for i, c := range coded {
		fit += soft[i] * (1 - 2*int16(c))
	}
	for start := range convStates {
		metrics := [convStates]int16(slices.Repeat([]int16{-packedBias / 2}, convStates))
		metrics[start] = 0
		if viterbiLapGo(decisions, &metrics, soft); metrics[start] > fit {
			return true
		}
	}
	return false
}

// Half as many losses again is about a quarter of a decibel.
func TestViterbiIsNearlyML(t *testing.T) {
	var v Viterbi
	for k, allowed := range map[int]float64{24: 1.6, 44: 1.15} {
		c := newChannel(k)
		got, lost, lostByML := make([]byte, k), 0.0, 0.0
		for range 1000 {
			want, soft := c.grant(k, 288, 0, snrOf(0.5, k, 288))
			if v.Decode(got, soft); !bytes.Equal(got, want) {
				lost++
			}
			if exhaustive(want, v.soft[:]) {
				lostByML++
			}
		}
		if lost > allowed*lostByML || lost > 250 {
			t.Errorf("k=%d: lost %v blocks, and ML %v", k, lost, lostByML)
		}
	}
}

func TestOSDGainsOverViterbi(t *testing.T) {
	if viterbi, osd, _ := convErrors(44, 28, 576, 300, -9); viterbi < 150 || osd > 21 {
		t.Errorf("of 300, Viterbi lost %d and OSD %d", viterbi, osd)
	}
	// Nearly half of these coded bits are erased.
	if viterbi, osd, notML := convErrors(44, 28, 72, 300, 1.5); osd > viterbi/4 || notML > 3 {
		t.Errorf("of 300 punctured, Viterbi lost %d and OSD %d, %d not by ML", viterbi, osd, notML)
	}
}

func TestOSDKeepsKnownBits(t *testing.T) {
	const k, mask = 40, 0x5555
	c, coded := newChannel(3), make([]byte, 3*k)
	for _, free := range []uint64{0, 1, 0xa5f00f} {
		known, _ := c.grant(k, 0, 0, 0)
		got, soft := bytes.Clone(known), c.noise(3*k)
		correlation := NewOSD(k, free).Decode(got, soft, mask)
		for i := range k - crc16Bits {
			if free>>i&1 != 0 {
				known[i] = got[i]
			}
		}
		attachCRC16(known, mask)
		ConvEncode(coded, known)
		if !bytes.Equal(got, known) || correlation != correlate(soft, coded) {
			t.Errorf("free %#x: got %v with %v, want %v with %v", free, got, correlation, known, correlate(soft, coded))
		}
	}
}

func TestConvAtAnyScale(t *testing.T) {
	const k = 44
	var v Viterbi
	c, o := newChannel(4), NewOSD(k, 1<<28-1)
	for gain, decodes := range map[float32]bool{1e-20: true, 1e20: true, 0: false, float32(math.NaN()): false} {
		want, soft := c.grant(k, 576, 0, 20)
		viterbi, osd := make([]byte, k), make([]byte, k)
		v.Decode(viterbi, amplify(soft, gain))
		correlation := o.Decode(osd, soft, 0)
		if !decodes {
			clear(want)
		}
		if !bytes.Equal(viterbi, want) || !bytes.Equal(osd, want) || (correlation > 0) != decodes {
			t.Errorf("gain %g: Viterbi %v, OSD %v with %v, want %v", gain, viterbi, osd, correlation, want)
		}
	}
}
