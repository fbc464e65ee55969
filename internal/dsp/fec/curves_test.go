package fec

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
)

var curveBlocks = flag.Int("curves", 300, "the blocks for each point of the block error curves, which -v prints")

const curveSample = 2000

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

func ldpcErrors(t *testing.T, a, e, blocks int, ebN0 float64) (lost int) {
	var d LDPC
	c, code, got := newChannel(a), ldpcCode(t, a), make([]byte, a/8)
	for range blocks {
		want := c.block(a + 8)[:a/8]
		if !d.Decode(got, c.ldpc(code, want, e, snrOf(ebN0, a, e), 0), code) {
			lost++
		} else if !bytes.Equal(got, want) {
			t.Errorf("%d bits as %d: accepted a wrong block", a, e)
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

// checkCurve fails if more blocks were lost than a point of the curve allows, by
// four standard deviations. Far fewer fail too: the channel would not be what it says.
func checkCurve(t *testing.T, name string, lost int, wantPercent float64) {
	t.Helper()
	n, p := float64(*curveBlocks), wantPercent/100
	t.Logf("%-36s %6.2f%% lost", name, 100*float64(lost)/n)
	// The curves are themselves estimates, from curveSample blocks.
	if spread := math.Sqrt(n * p * (1 - p) * (1 + n/curveSample)); math.Abs(float64(lost)-n*p) > 4*spread+1 {
		t.Errorf("%s: lost %d of %v, want about %v%%", name, lost, n, wantPercent)
	}
}

// The blocks are sent at rate 1/3. Windows must cost the assembly next to nothing.
func TestTurboCurves(t *testing.T) {
	if testing.Short() {
		t.Skip("the plain Go decoder is slow")
	}
	for _, point := range []struct {
		k             int
		ebN0, percent float64
	}{{56, 1, 27.2}, {168, 0.6, 23.2}, {512, 0.4, 17.7}, {928, 0.2, 31.4}, {2240, 0.2, 20}} {
		lost := turboErrors(t, point.k, 3*point.k, *curveBlocks, point.ebN0, 1, &Turbo{}, &Turbo{plainGo: true})
		for i, decoder := range []string{"default", "plain Go"} {
			checkCurve(t, fmt.Sprintf("%d bits at %v dB Eb/N0, %s", point.k, point.ebN0, decoder), lost[i], point.percent)
		}
	}
}

// The blocks are sent at rate 1/3.
func TestLDPCCurves(t *testing.T) {
	if testing.Short() {
		t.Skip("the plain Go decoder is slow")
	}
	for _, point := range []struct {
		a             int
		ebN0, percent float64
	}{{208, 1, 24.2}, {808, 0.6, 6.1}, {2976, 0.2, 6.4}} {
		lost := ldpcErrors(t, point.a, 3*point.a, *curveBlocks, point.ebN0)
		checkCurve(t, fmt.Sprintf("%d bits at %v dB Eb/N0", point.a, point.ebN0), lost, point.percent)
	}
}

// A grant of 44 bits is sent as 576.
func TestConvCurves(t *testing.T) {
	for _, point := range []struct {
		free              int
		snr, viterbi, osd float64
	}{{28, -11, 95.6, 38}, {28, -10, 84.5, 15.8}, {28, -8, 30.3, 0.6}, {14, -13, 99.8, 28.9}, {14, -12, 99.2, 12.7}, {14, -7, 7.1, 0}} {
		viterbi, osd, _ := convErrors(44, point.free, 576, *curveBlocks, point.snr)
		checkCurve(t, fmt.Sprintf("Viterbi at %v dB", point.snr), viterbi, point.viterbi)
		checkCurve(t, fmt.Sprintf("OSD of %d free bits at %v dB", point.free, point.snr), osd, point.osd)
	}
}
