package ofdm

import (
	"math/cmplx"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// tones is a few subcarriers of an endless slot, straight from TS 38.211 5.3.1 and 5.4, as a radio tuned to centreHz samples them.
type tones struct {
	rate, centreHz, ssbHz float64
	spacing               nr.Spacing
	mirrored              bool
}

var sent = map[int]complex128{0: 1, 7: -1i, 120: 1i, 239: -1}

func (s tones) Rate() float64 { return s.rate }

func (s tones) Read(dst []complex64, at int64) {
	for i := range dst {
		t, l := float64(at+int64(i))/s.rate, 0
		for t > (s.spacing.SymbolStart(0, l) + s.spacing.Useful()).Seconds() {
			l++
		}
		var sum complex128
		for k, x := range sent {
			sum += x * dsp.Turn((s.ssbHz+float64(k-120)*s.spacing.Hz())*(t-s.spacing.SymbolStart(0, l).Seconds())-s.centreHz*t)
		}
		if s.mirrored {
			sum = cmplx.Conj(sum)
		}
		dst[i] = complex64(sum)
	}
}

func TestEverySymbolOfASlotHasTheSamePhase(t *testing.T) {
	for _, rate := range []float64{10e6, 12.5e6, 15.36e6, 20e6, 23.04e6} {
		for spacing := range nr.Spacing(2) {
			s := tones{rate, 1842.5e6, 1841.05e6 + 100e3*float64(spacing), spacing, rate == 20e6}
			g := NewSSBGrid(rate, spacing)
			g.Seek(&Timing{Input: s, Mirrored: s.mirrored, OffsetHz: s.ssbHz - s.centreHz, PhaseHz: s.ssbHz}, 0)
			gain := complex128(g.Symbol(0)[0])
			for l := range nr.SymbolsPerSlot {
				for k, x := range g.Symbol(l) {
					if miss := cmplx.Abs(complex128(x)/gain - sent[k]); !(miss < 0.01) {
						t.Fatalf("%g Msps, %g kHz: subcarrier %d of symbol %d is out by %.3f", rate/1e6, spacing.Hz()/1e3, k, l, miss)
					}
				}
			}
		}
	}
}
