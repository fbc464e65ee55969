package mac

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/pdsch"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

func TestSchedule(t *testing.T) {
	sib1 := &rrc.SIB1{SIWindowMS: 20, Schedule: []rrc.SchedulingInfo{{PeriodFrames: 8}, {PeriodFrames: 16}}}
	for n, want := range map[int]slot{
		10245: {window{sib1Message, 10240}, 0, 0},
		10265: {window{sib1Message, 10240}, 2, 1},
		10305: {window{sib1Message, 10240}, 1, 3},
		10242: {window{0, 10240}, 3, 6},
		10261: {window{1, 10260}, 2, 25},
		10341: {window{unknownMessage, 10341}, -1, -1},
	} {
		if got := schedule(sib1, n); got != want {
			t.Errorf("subframe %d: got %+v, want %+v", n, got, want)
		}
	}
}

const testTBS = 600

// receive returns 1,500 coded bits of a block at -9 dB: far too little to decode.
func receive(rng *rand.Rand, block []byte) pdsch.Buffer {
	crc := fec.CRC24A(block)
	coded, sent := make([]byte, fec.TurboLen(testTBS+24)), make([]byte, 1500)
	fec.TurboEncode(coded, append(bytes.Clone(block), byte(crc>>16), byte(crc>>8), byte(crc)))
	fec.TurboMatch(sent, coded, 0)
	soft, amplitude := make([]float32, len(sent)), math.Pow(10, -9.0/20)
	for i, b := range sent {
		soft[i] = float32(2 * amplitude * (amplitude*float64(1-2*int(b)) + rng.NormFloat64()))
	}
	var b pdsch.Buffer
	b.Reset(testTBS)
	b.Add(soft, 0)
	return b
}

func TestRepeatsOfAlikeBlocksAreSortedAndCombined(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	var blocks [3][]byte
	for i := range blocks {
		blocks[i] = bytes.Repeat([]byte("TEST ONLY. "), 7)[:testTBS/8]
		blocks[i][4] = byte(i) // as segments of one text may differ
	}
	var c combiner
	var decoded [len(blocks)]int
	for i := range 120 {
		sent := blocks[i%len(blocks)]
		got, repeats := c.add(window{0, 80 * i}, testTBS, receive(rng, sent))
		if got == nil {
			continue
		}
		if !repeats || i < 3*len(blocks) {
			t.Errorf("window %d decoded without enough repeats", i)
		}
		if bytes.Equal(got, sent) {
			decoded[i%len(blocks)]++
		} else if got[4] > 2 || !bytes.Equal(got, blocks[got[4]]) {
			t.Fatalf("window %d gave a block that was never sent", i)
		}
	}
	if min(decoded[0], decoded[1], decoded[2]) < 2 {
		t.Errorf("decoded %v times in 40 repeats each", decoded)
	}
}

func TestFailuresAreBounded(t *testing.T) {
	var c combiner
	var noise pdsch.Buffer
	noise.Reset(40)
	rng := rand.New(rand.NewPCG(9, 10))
	for i := range 3 * maxFailures {
		for j := range noise {
			noise[j] = float32(rng.NormFloat64())
		}
		if block, _ := c.add(window{0, i}, 40, noise); block != nil {
			t.Fatalf("noise decoded to %x", block)
		}
	}
	if n := len(c.failures) + len(c.spare); n > maxFailures {
		t.Errorf("%d buffers are held", n)
	}
}

// The sum of an old block's failures decodes, and a new block that is much like it only tips it over.
func TestAnOldBlockIsNotReportedAsNew(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	old := bytes.Repeat([]byte("TEST ONLY. "), 7)[:testTBS/8]
	changed := bytes.Clone(old)
	changed[0]++
	for _, sent := range [][]byte{old, changed} {
		var c combiner
		for i := range 12 {
			f, _ := c.failure(window{0, 80 * i}, testTBS)
			copy(f.soft, receive(rng, old))
			f.energy = dsp.Dot(f.soft, f.soft)
		}
		got, _ := c.add(window{0, 80 * 12}, testTBS, receive(rng, sent))
		if len(c.failures) > 6 {
			t.Fatal("the sum did not decode")
		}
		if (got != nil) != bytes.Equal(sent, old) {
			t.Errorf("%q was sent, and %q reported", sent, got)
		}
	}
}

func TestFailuresAreForgottenAfterAMinute(t *testing.T) {
	var c combiner
	for _, start := range []int{0, 80, maxAgeSubframes + 80} {
		c.failure(window{0, start}, testTBS)
	}
	if len(c.failures) != 2 || c.failures[0].window.start != 80 {
		t.Errorf("%d failures are kept", len(c.failures))
	}
}

func TestFailedSIB1sLeaveRoomForWarnings(t *testing.T) {
	var c combiner
	warning := window{0, 0}
	c.failure(warning, testTBS)
	for i := range 2 * maxFailures {
		c.failure(window{sib1Message, 80 * i}, testTBS)
	}
	if _, kept := c.failure(warning, testTBS); !kept {
		t.Error("the warning's window was pushed out")
	}
}
