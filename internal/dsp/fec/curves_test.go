package fec

import (
	"bytes"
	"flag"
	"fmt"
	"slices"
	"testing"
)

var curveBlocks = flag.Int("curves", 0, "print block error curves, from this many blocks a point")

// turboErrors counts the blocks lost by each decoder, all on the same noise,
// when the soft bits are multiplied by gain.
func turboErrors(t *testing.T, k, e, blocks int, ebN0 float64, gain float32, decoders ...*Turbo) []int {
	c, got, lost := newChannel(k), make([]byte, k/8), make([]int, len(decoders))
	for range blocks {
		want := c.block(k)
		soft := amplify(c.transport(want, e, snrOf(ebN0, k, e), 0), gain)
		for i, d := range decoders {
			if !d.Decode(got, soft, 16) {
				lost[i]++
			} else if !bytes.Equal(got, want) {
				t.Errorf("k=%d: accepted a wrong block", k)
			}
		}
	}
	return lost
}

// convErrors counts the blocks lost by Viterbi and by OSD, and those of OSD's
// where it chose a worse codeword than the one sent, as ML would not have.
func convErrors(k, free, e, blocks int, snr float64) (viterbi, osd, notML int) {
	const mask = 0xfffe
	var v Viterbi
	c, o, coded := newChannel(k), NewOSD(k, 1<<free-1), make([]byte, 3*k)
	for range blocks {
		want, soft := c.grant(k, e, mask, snr)
		got := slices.Clone(want)
		if correlation := o.Decode(got, soft, mask); !bytes.Equal(got, want) {
			osd++
			if ConvEncode(coded, want); correlation < correlate(soft, coded) {
				notML++
			}
		}
		if v.Decode(got, soft); !bytes.Equal(got, want) {
			viterbi++
		}
	}
	return viterbi, osd, notML
}

func needCurves(t *testing.T) (percent func(int) float64) {
	if *curveBlocks == 0 {
		t.Skip("opt in with -curves")
	}
	return func(n int) float64 { return 100 * float64(n) / float64(*curveBlocks) }
}

func TestTurboCurves(t *testing.T) {
	percent := needCurves(t)
	fmt.Println("rate 1/3, % of blocks lost\n    k  Eb/N0  default  plain Go")
	for _, k := range []int{56, 168, 512, 928, 2240} {
		for ebN0, lost := 0.0, []int{*curveBlocks}; percent(lost[0]) > 0.5; ebN0 += 0.2 {
			lost = turboErrors(t, k, 3*k, *curveBlocks, ebN0, 1, &Turbo{}, &Turbo{plainGo: true})
			fmt.Printf("%5d %6.1f %8.2f %9.2f\n", k, ebN0, percent(lost[0]), percent(lost[1]))
		}
	}
}

func TestConvCurves(t *testing.T) {
	percent := needCurves(t)
	fmt.Println("44 bits sent as 576, % of blocks lost\n free    SNR  Viterbi     OSD  not ML")
	for _, free := range []int{28, 14} {
		for snr := -13.0; snr <= -5; snr += 0.5 {
			viterbi, osd, notML := convErrors(44, free, 576, *curveBlocks, snr)
			fmt.Printf("%5d %6.1f %8.2f %7.2f %7.2f\n", free, snr, percent(viterbi), percent(osd), percent(notML))
		}
	}
}
