package pbch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/chest"
)

const (
	// period is how many bursts, 20 ms apart, carry one MIB.
	period = 4
	// MaxBlocks is enough to hold a whole period, wherever that begins.
	MaxBlocks = 2*period - 1
	// minScore lets noise pass for a MIB less than once in 10^8 tries.
	minScore = 9
)

type softBits [codedBits]float32

// Read decodes the last of up to MaxBlocks blocks of one beam, 20 ms apart, with
// the help of the others. It also returns the cycles by which they turn in each symbol.
func (c *Channel) Read(blocks []Block) (m Message, turn float64, ok bool) {
	pattern, most := 0, float32(0)
	for p := range c.known {
		var t Turning
		for i := range blocks {
			t.Add(&blocks[i], &c.known[p])
		}
		if cycles, power := t.Best(); power > most {
			pattern, turn, most = p, cycles, power
		}
	}
	var all [MaxBlocks]softBits
	soft := all[:len(blocks)]
	for i := range soft {
		c.demodulate(&soft[i], blocks[i], &c.known[pattern], turn)
	}
	// A high pattern is a high beam of eight, or a beam of four in the second half of a frame.
	for beam := pattern; beam >= 0; beam -= 4 {
		if m, ok = c.combine(soft, beam); ok {
			m.Beam, m.FourBeams = beam, beam != pattern
			return m, turn, m.pattern() == pattern
		}
	}
	return m, turn, false
}

func (c *Channel) demodulate(soft *softBits, b Block, known *Block, turn float64) {
	e := c.estimator
	e.Reset()
	for l := range b {
		dsp.Rotate(b[l][:], b[l][:], dsp.Turn(-turn*float64(l)), 1)
		for k, sent := range &known[l] {
			if sent != 0 {
				e.Add(k/chest.Group, nr.TimesConj(b[l][k], sent), 1)
			}
		}
	}
	e.Solve(chest.Bundles{}, (chest.Group-1)/2.0)
	gain := e.Gain()
	for i, at := range &c.data {
		x := nr.TimesConj(b[at.l][at.k], e.Channel[at.k])
		soft[2*i], soft[2*i+1] = gain*real(x), gain*imag(x)
	}
}

// combine tries each place at which the MIB's period can begin. The code is linear,
// so a block's soft bits can be turned into those of the period's first, whatever the MIB.
func (c *Channel) combine(soft []softBits, beam int) (m Message, ok bool) {
	if len(soft) == 1 {
		return c.decode(soft[0], beam)
	}
	var steps [period][codedBits]byte
	for v := range steps {
		p := c.pack(Message{MIB: nr.MIB{TypeAPosition: 2}, HalfFrame: 4 * v})
		code().Encode(steps[v][:], p[:], 0)
	}
	for first := len(soft) - 1; first > -period; first-- {
		var sum softBits
		from, to := max(first, 0), min(first+period, len(soft))
		if to-from < min(len(soft)/2+1, period) {
			continue
		}
		for i := from; i < to; i++ {
			for j, s := range &soft[i] {
				sum[j] += s * (1 - 2*float32(steps[0][j]^steps[i-first][j]))
			}
		}
		if m, ok = c.decode(sum, beam); ok && m.HalfFrame/4%period == 0 {
			m.HalfFrame = (m.HalfFrame + 4*(len(soft)-1-first)) % (2 * nr.FramesPerCycle)
			return m, true
		}
	}
	return m, false
}

func (c *Channel) decode(soft softBits, beam int) (m Message, ok bool) {
	dsp.MulFloats(soft[:], soft[:], c.scramble[beam*codedBits:])
	var gathered [512]float32
	code().Dematch(gathered[:], soft[:])
	var p payload
	if result, ok := c.polar.Decode(p[:], gathered[:], code(), nil, 0); !ok || result.Score < minScore {
		return m, false
	}
	return c.unpack(p)
}
