package iqfile

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// noise returns values that are Gaussian, as OFDM is, with a DC offset.
func noise(n int, sigma, dc float64) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	v := make([]float64, n)
	for i := range v {
		v[i] = sigma*random.NormFloat64() + dc*[]float64{1, -0.6}[i%2]
	}
	return v
}

func quantised(v []float64, steps float64) []float64 {
	for i := range v {
		v[i] = math.Round(v[i]*steps) / steps
	}
	return v
}

func TestSniffing(t *testing.T) {
	const n = 20000
	for e, sigmas := range map[Encoding][]float64{
		CS8: {0.003, 0.01, 0.1, 0.3, 0.7, 1.5}, CU8: {0.003, 0.01, 0.1, 0.3, 0.7, 1.5},
		CS16: {0.00005, 0.001, 0.01, 0.1, 0.5, 1.5}, {signed, 2, true}: {0.001, 0.1}, cs32: {0.0005, 0.1},
		cu16: {0.001, 0.1, 0.5}, {float, 4, true}: {0.1, 4000}, {float, 8, true}: {0.1},
		CF32: {1e-7, 0.1, 4000}, cf64: {1e-5, 0.1, 4000},
	} {
		for _, sigma := range sigmas {
			for _, dc := range []float64{0, min(2*sigma, 0.05)} {
				if got, err := classify(encode(e, noise(n, sigma, dc))); got != e {
					t.Errorf("%v with deviation %v and DC %v: got %v, %v", e, sigma, dc, got, err)
				}
			}
		}
	}
	for _, e := range []Encoding{CS16, CF32, cf64} {
		for _, steps := range []float64{128, 2048} {
			if got, err := classify(encode(e, quantised(noise(n, 0.1, 0), steps))); got != e {
				t.Errorf("%v from a converter of %v steps: got %v, %v", e, steps, got, err)
			}
		}
	}
	if got, err := classify([]byte(strings.Repeat("-12, 7\n", 30))); got != csv {
		t.Errorf("CSV: got %v, %v", got, err)
	}
}

func TestSniffingLooksPastSilenceAndLosesNothing(t *testing.T) {
	data := slices.Concat(make([]byte, 1<<20), encode(CF32, noise(1000, 0.1, 0)))
	f, err := NewReader(bytes.NewReader(data), Meta{Rate: 5e6})
	if err != nil {
		t.Fatal(err)
	}
	if notes := f.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "cf32") {
		t.Errorf("notes: %q", notes)
	}
	if runs, err := play(f); err != nil || !bytes.Equal(runs[0].data, data) {
		t.Errorf("the samples differ; error %v", err)
	}
}

func TestSniffingAnIdleNoiseFreeCell(t *testing.T) {
	sparse := noise(200000, 0.1, 0)
	for i := range sparse {
		if i%2000 >= 548 {
			sparse[i] = 0
		}
	}
	for _, e := range []Encoding{CS8, CU8, CS16, CF32} {
		var r io.Reader = bytes.NewReader(encode(e, sparse))
		if got, err := sniff(&r); got != e {
			t.Errorf("%v: got %v, %v", e, got, err)
		}
	}
}
