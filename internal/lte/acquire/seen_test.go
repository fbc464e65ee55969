package acquire

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// plateau returns so many bytes of noise that is 13 dB stronger over a width, half a megahertz above the centre.
func plateau(size int, rate, widthHz float64) (raw []byte) {
	const n = 1 << 15
	fft, x, random := dsp.NewFFT(n), make([]complex64, n), rand.New(rand.NewPCG(1, 1))
	for len(raw) < size {
		for k := range x {
			level := 0.02
			if hz := float64(k-n*(2*k/n))/n*rate - 500e3; -widthHz/2 < hz && hz < widthHz/2 {
				level = 0.09
			}
			x[k] = complex64(complex(level*random.NormFloat64(), level*random.NormFloat64()))
		}
		fft.Inverse(x, x)
		for _, v := range x {
			raw = append(raw, byte(int8(real(v))), byte(int8(imag(v))))
		}
	}
	return raw
}

func TestSeenSaysWhyThereIsNoCell(t *testing.T) {
	const rate = 3.84e6
	radio := testcell.Radio{Rate: rate, SNRdB: 10}
	mirror := radio
	mirror.Mirror = true
	good := func() []byte { return record(t, 60*ms, radio, cell(77, 6, 136e3)) }
	for _, c := range []struct {
		name string
		raw  []byte
		rate float64
		pci  *int
		want string
	}{
		{"noise", record(t, 60*ms, radio), rate, nil, "Only noise"},
		{"silence", make([]byte, 1<<18), rate, nil, "silent"},
		{"one sample", make([]byte, 2), rate, nil, "too short"},
		{"between PBCHs", good()[bytesIn(2*ms, rate):bytesIn(8*ms, rate)], rate, nil, "PCI 77 were heard 136 kHz above the centre, but the input is too short"},
		{"between PSSs", good()[bytesIn(ms, rate):bytesIn(4*ms, rate)], rate, nil, "No LTE synchronisation signals were heard, and the input is too short"},
		{"no PBCH", withoutPBCH(record(t, 60*ms, mirror, cell(77, 6, -136e3)), rate), rate, nil, "136 kHz below the centre, but its MIB did not decode"},
		{"one spoilt PBCH", withoutPBCH(good(), rate)[:bytesIn(6*ms, rate)], rate, nil, "its MIB did not decode"},
		{"wrong rate", good(), 4e6, nil, "show 3.84 Msps, not 4 Msps. Try --rate 3.84M."},
		{"another PCI", good(), rate, new(5), "Only other cells were heard: PCI 77."},
		{"centre outside", record(t, 60*ms, radio, cell(77, 50, 3e6)), rate, nil, "An OFDM signal fits"},
		{"no OFDM", plateau(1<<19, rate, lte.Cell{PRB: 6}.WidthHz()), rate, nil, "above the centre is as wide as a cell"},
	} {
		b := newBench(c.rate, rat.Options{PCI: c.pci}).hear(c.raw).end()
		if got := b.Seen(); len(b.offered) > 0 || !strings.Contains(got, c.want) {
			t.Errorf("%s: found %v, and said %q", c.name, b.offered, got)
		}
	}
}
