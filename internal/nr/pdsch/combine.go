package pdsch

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

const (
	// maxFailures is the blocks whose soft bits are kept: SIB1, and the segments of a long warning.
	maxFailures = 24
	// maxRepeats in one sum are more than any block needs, so more show that it has been mixed with another.
	maxRepeats = 32
	// sameBits is the evidence, in bits, from which two failures are taken for one block.
	sameBits = 3
	// repeatFit is how well soft bits must fit a block to be its repeat. They fit their own by 1, and
	// any other by under 0.7, since one changed bit changes the CRC and a third of the parity.
	repeatFit = 0.88
)

// A Transmission is one reception of a block.
type Transmission struct {
	Soft    []float32
	TBS, RV int
	// Window numbers the SI window, all of whose transmissions are one block.
	Window int
	SIB1   bool
}

// A failure is the sum of the soft bits of a block that has yet to decode.
type failure struct {
	soft            []float32
	tbs             int
	sib1            bool
	window, repeats int
}

// A Combiner decodes one cell's blocks. Its zero value is ready.
type Combiner struct {
	failures []*failure // the latest last
	fresh    []float32
	ldpc     fec.LDPC
	block    []byte
	// The latest SI message and SIB1 that decoded.
	latest [2][]byte
	coded  []byte
}

// Decode returns a block, which lasts until the next call, or nil. It also says whether earlier soft bits were needed.
func (c *Combiner) Decode(t Transmission) (block []byte, combined bool) {
	code, err := fec.LDPCCodeOf(t.TBS)
	if err != nil {
		return nil, false
	}
	c.fresh = slices.Grow(c.fresh[:0], code.Len())[:code.Len()]
	clear(c.fresh)
	code.Dematch(c.fresh, t.Soft, t.RV)
	c.block = slices.Grow(c.block[:0], t.TBS/8)[:t.TBS/8]
	alone := c.ldpc.Decode(c.block, c.fresh, code)

	f := c.takeMatch(t)
	latest := &c.latest[nr.Bit(t.SIB1)]
	switch {
	case alone:
		*latest = append((*latest)[:0], c.block...)
		return c.block, false
	case t.RV != 0 && c.repeats(*latest, t.TBS, code):
		return *latest, true
	}
	if f == nil || f.repeats == maxRepeats {
		f = c.newFailure(t)
	} else if dsp.AddFloats(f.soft, c.fresh); c.ldpc.Decode(c.block, f.soft, code) {
		*latest = append((*latest)[:0], c.block...)
		return c.block, true
	}
	f.window, f.repeats = t.Window, f.repeats+1
	c.failures = append(c.failures, f)
	return nil, false
}

// repeats reports whether fresh holds a block that has decoded before. Redundancy versions 1 and 2 do not decode alone.
func (c *Combiner) repeats(block []byte, tbs int, code *fec.LDPCCode) bool {
	if 8*len(block) != tbs {
		return false
	}
	c.coded = slices.Grow(c.coded[:0], code.Len())[:code.Len()]
	code.Encode(c.coded, block)
	var found, expected float32
	for i, soft := range c.fresh {
		if soft != 0 {
			sign := expectedSign(soft)
			found, expected = found+sign*(1-2*float32(c.coded[i])), expected+sign*sign
		}
	}
	// The fit's standard deviation is about 1/sqrt(expected).
	return expected > 200 && found > repeatFit*expected
}

// expectedSign is near tanh(x/2), the mean of a bit whose log-likelihood ratio is x, and stays clear of certainty.
func expectedSign(x float32) float32 { return 0.97 * x / float32(math.Sqrt(float64(x*x+3))) }

func (c *Combiner) newFailure(t Transmission) *failure {
	f := new(failure)
	if len(c.failures) == maxFailures {
		f = c.failures[0]
		c.failures = slices.Delete(c.failures, 0, 1)
	}
	*f = failure{soft: append(f.soft[:0], c.fresh...), tbs: t.TBS, sib1: t.SIB1}
	return f
}

// takeMatch removes and returns the failure that is likeliest to be the block in fresh, or nil.
// A warning's segments take turns in one window, so only their soft bits can tell them apart.
func (c *Combiner) takeMatch(t Transmission) *failure {
	best, most := -1, 0.0
	for i, f := range c.failures {
		if f.tbs != t.TBS || f.sib1 != t.SIB1 {
			continue
		}
		// Redundancy versions may share no bits, and then the schedule is all the evidence.
		evidence := sameness(f.soft, c.fresh) - sameBits
		if f.window == t.Window || t.SIB1 {
			evidence += 8 * sameBits
		}
		if evidence > most {
			best, most = i, evidence
		}
	}
	if best < 0 {
		return nil
	}
	f := c.failures[best]
	c.failures = slices.Delete(c.failures, best, best+1)
	return f
}

// sameness returns the log2 of how much likelier two sets of soft bits are if they are of the same bits than if those are unrelated.
func sameness(a, b []float32) (bits float64) {
	const run = 64 // factors that cannot overflow
	for from := 0; from < len(a); from += run {
		ratio := 1.0
		for i := from; i < min(from+run, len(a)); i++ {
			if a[i] != 0 && b[i] != 0 {
				ratio *= float64(1 + expectedSign(a[i])*expectedSign(b[i]))
			}
		}
		bits += math.Log2(ratio)
	}
	return bits
}
