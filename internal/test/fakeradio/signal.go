package fakeradio

import (
	"bytes"
	"cmp"
	"math"
	"os"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// A Signal is a recording that repeats for ever on a carrier. The air holds up to sixteen.
type Signal struct {
	Samples   []byte  // signed bytes, I then Q
	Rate      float64 // samples a second
	Freq      float64 // where its centre lies, in Hz
	LevelDBFS float64 // its mean power, or 0 for -20
}

// Recording returns the signal in a .cs8.zst file.
func Recording(t testing.TB, path string, rate, freq float64) Signal {
	t.Helper()
	packed, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	decoder, err := zstd.NewReader(nil)
	if err != nil {
		t.Fatal(err)
	}
	defer decoder.Close()
	samples, err := decoder.DecodeAll(packed, nil)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return Signal{Samples: samples, Rate: rate, Freq: freq}
}

// Tone returns a bare carrier.
func Tone(freq float64) Signal {
	return Signal{Samples: bytes.Repeat([]byte{100, 0}, 4096), Rate: 1.92e6, Freq: freq}
}

// scale returns the factor that brings a byte to the signal's level, where full scale is 1.
func (s Signal) scale() float64 {
	var energy int64
	for _, b := range s.Samples {
		energy += int64(int8(b)) * int64(int8(b))
	}
	return math.Pow(10, cmp.Or(s.LevelDBFS, -20)/20) / math.Sqrt(float64(max(energy, 1))/float64(len(s.Samples)/2))
}
