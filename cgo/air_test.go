//go:build cgo && unix

package cgo

import (
	"math"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Tests of the band search lean on this model, so it is checked for itself.
func TestStandInModelsTheAir(t *testing.T) {
	weak := fakeradio.Tone(806e6)
	weak.LevelDBFS = -30
	fakeradio.HackRF(t, fakeradio.Tone(centre), weak).Setenv()
	r := hackrfModel.listen(t)
	for _, c := range []struct {
		name            string
		tuning          sdr.Tuning
		hz, least, most float64 // a place in the band, and the level there
	}{
		{"above the centre", sdr.Tuning{Freq: centre - 8e6, Rate: 20e6, Gain: 40}, 8e6, -21, -19},
		{"below it", sdr.Tuning{Freq: 809e6, Rate: 9.6e6, Gain: 40}, -3e6, -31, -29},
		{"no image", sdr.Tuning{Freq: 809e6, Rate: 9.6e6, Gain: 40}, 3e6, math.Inf(-1), -48},
		{"no alias", sdr.Tuning{Freq: centre - 12e6, Rate: 20e6, Gain: 40}, -8e6, math.Inf(-1), -48},
		{"beyond the filter", sdr.Tuning{Freq: centre - 8.5e6, Rate: 20e6, Bandwidth: 15e6, Gain: 40}, 8.5e6, math.Inf(-1), -48},
		{"more gain", sdr.Tuning{Freq: 805e6, Rate: 20e6, Gain: 60}, 1e6, -11, -9},
		{"clipped", sdr.Tuning{Freq: 805e6, Rate: 20e6, Gain: 90}, 1e6, 0, 3},
	} {
		tune(t, r, c.tuning)
		heard := meter{radio: r, hz: c.hz}
		if heard.run(t, 0.01); heard.levelDBFS() < c.least || heard.levelDBFS() > c.most {
			t.Errorf("%s: %.1f dBFS, want %v to %v", c.name, heard.levelDBFS(), c.least, c.most)
		}
	}
}
