package ring

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestARingOnAFileReadsAsOneInMemory(t *testing.T) {
	const size, recent, piece = 50000, 3000, 1000
	info, rng := sdr.Info{Format: sdr.CS16, Rate: 1}, rand.New(rand.NewPCG(1, 2))
	raw := make([]byte, 4*3*size)
	for i := range raw {
		raw[i] = byte(rng.Uint32())
	}
	for name, gap := range map[string]func(*Ring){
		"no gap":  func(*Ring) {},
		"silence": func(r *Ring) { r.Silence(77) },
		"jump":    func(r *Ring) { r.Jump(77) },
	} {
		plain, onFile := New(info, size), NewOnFile(info, size, recent, bytes.NewReader(raw))
		for at := 0; at < len(raw); at += 4 * piece {
			if at == 4*90*piece {
				if len(onFile.raw) != 4*recent {
					t.Fatalf("%d bytes are in memory", len(onFile.raw))
				}
				gap(plain)
				gap(onFile)
			}
			write(plain, raw[at:][:4*piece])
			write(onFile, raw[at:][:4*piece])
			from, n := plain.End()-rng.Int64N(size+piece), rng.IntN(size/2)
			got, want := make([]complex64, n), make([]complex64, n)
			plain.Read(want, from)
			onFile.Read(got, from)
			if !slices.Equal(got, want) || onFile.Start() != plain.Start() {
				t.Fatalf("%s: %d samples from %d differ when the end is at %d", name, n, from, plain.End())
			}
		}
	}
}

func TestWhatTheFileLostReadsAsZeros(t *testing.T) {
	raw := []byte{1, 0, 2, 0, 3, 0, 4, 0, 5, 0}
	r := NewOnFile(sdr.Info{Format: sdr.CS8, Rate: 1}, 8, 2, bytes.NewReader(raw[:3]))
	write(r, raw)
	got := slices.Repeat([]complex64{9}, 5)
	r.Read(got, 0)
	if want := []complex64{1, 0, 0, 4, 5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
