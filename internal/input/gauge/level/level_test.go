package level

import (
	"math"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A square is a square wave on a DC offset.
type square struct {
	sdr.Source
	amplitude int8
}

func (s *square) Info() sdr.Info { return sdr.Info{Format: sdr.CS8, Rate: 2e6} }

func (s *square) Read(dst []byte) (sdr.Chunk, error) {
	for i := 0; i < len(dst); i += 4 {
		copy(dst[i:], []byte{byte(s.amplitude), 50, byte(-s.amplitude), 50})
	}
	return sdr.Chunk{Samples: len(dst) / 2}, nil
}

func TestGainRise(t *testing.T) {
	for name, c := range map[string]struct {
		amplitudes []int8 // after each setting; the last holds
		want       float64
	}{
		"forwards":            {[]int8{10, 100, 10, 100}, 20},
		"backwards":           {[]int8{100, 10, 100, 10}, -20},
		"the least of both":   {[]int8{1, 100, 10, 100}, 20},
		"traffic that stops":  {[]int8{100, 10, 10, 10}, 0},
		"traffic that starts": {[]int8{10, 100, 100, 100}, 0},
		"a burst at first":    {[]int8{100, 10, 100, 100, 100, 10, 100, 10}, -20},
		"silence":             {[]int8{0, 0, 0, 0}, 0},
	} {
		src := new(square)
		got, err := GainRise(src, sdr.Limits{MaxGain: 40}, func(float64) error {
			if len(c.amplitudes) > 0 {
				src.amplitude, c.amplitudes = c.amplitudes[0], c.amplitudes[1:]
			}
			return nil
		})
		if err != nil || !(math.Abs(got-c.want) < 0.1) {
			t.Errorf("%s: rises by %v dB, want %v: %v", name, got, c.want, err)
		}
	}
}
