package pdcch

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

func TestTheSieveRejectsSubscribersAndNeverABroadcast(t *testing.T) {
	const tries = 300
	rng := rand.New(rand.NewPCG(1, 2))
	for level := range nr.Levels {
		payload, coded := make([]byte, nr.DCIBits(24<<(level%3))), make([]byte, bitsPerCCE<<level)
		code, err := fec.NewPolarDCI(len(payload), len(coded))
		if err != nil {
			t.Fatal(err)
		}
		s := newSieve(code, len(payload), len(coded))
		rejected := func(snrDB float64, rnti func() uint16) (n int) {
			snr := math.Pow(10, snrDB/10)
			for range tries {
				for i := range payload {
					payload[i] = byte(rng.IntN(2))
				}
				code.Encode(coded, payload, rnti())
				n += nr.Bit(s.rejects(func(j int) float32 {
					return float32(2*snr*(1-2*float64(coded[j])) + 2*math.Sqrt(snr)*rng.NormFloat64())
				}))
			}
			return n
		}
		for snrDB := -3.0; snrDB < 20; snrDB += 2 {
			if n := rejected(snrDB, func() uint16 { return nr.PRNTI + uint16(rng.IntN(2)) }); n > 0 {
				t.Errorf("level %d rejects %d broadcasts at %g dB", level, n, snrDB)
			}
		}
		if n := rejected(15, func() uint16 { return uint16(rng.IntN(0xFFF0)) }); n < tries*9/10 {
			t.Errorf("level %d rejects only %d of %d subscribers", level, n, tries)
		}
	}
}
