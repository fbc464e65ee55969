package pbch

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

func receive(c *Channel, m Message, snrDB, turn float64, rng *rand.Rand) (b Block) {
	c.Build(&b, m)
	sigma, phase := math.Sqrt(math.Pow(10, -snrDB/10)/2), rng.Float64()
	for l := range b {
		for k, x := range b[l] {
			noise := complex(sigma*rng.NormFloat64(), sigma*rng.NormFloat64())
			b[l][k] = complex64(complex128(x)*dsp.Turn(phase+turn*float64(l)+0.004*float64(k)) + noise)
		}
	}
	return b
}

func randomMessage(rng *rand.Rand) Message {
	m := Message{HalfFrame: rng.IntN(2048), Beam: rng.IntN(8), MIB: nr.MIB{KSSB: rng.IntN(32), TypeAPosition: 2, Coreset0: rng.IntN(16), Barred: rng.IntN(2) == 0}}
	m.FourBeams = m.Beam < 4 && m.HalfFrame%2 == 1 && rng.IntN(2) == 0
	return m
}

func TestOneBlock(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		c, want, turn := NewChannel(rng.IntN(1008)), randomMessage(rng), rng.Float64()-0.5
		got, gotTurn, ok := c.Read([]Block{receive(c, want, -2, turn, rng)})
		if !ok || got != want || math.Abs(math.Remainder(gotTurn-turn, 1)) > 0.08 {
			t.Fatalf("got %+v and %.2f, want %+v and %.2f", got, gotTurn, want, turn)
		}
	}
}

func TestBurstsCombine(t *testing.T) {
	const tries, snrDB = 40, -10
	rng := rand.New(rand.NewPCG(2, 1))
	alone, together := 0, 0
	for range tries {
		c, m := NewChannel(rng.IntN(1008)), randomMessage(rng)
		var blocks []Block
		for range MaxBlocks {
			m.HalfFrame = (m.HalfFrame + 4) % 2048
			blocks = append(blocks, receive(c, m, snrDB, 0.2, rng))
		}
		_, _, ok := c.Read(blocks[MaxBlocks-1:])
		alone += nr.Bit(ok)
		if got, _, ok := c.Read(blocks); ok && got != m {
			t.Errorf("got %+v, want %+v", got, m)
		} else if ok {
			together++
		}
	}
	if alone > tries/4 || together < tries*3/4 {
		t.Errorf("of %d, %d decode alone and %d together", tries, alone, together)
	}
}
