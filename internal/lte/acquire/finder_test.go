package acquire

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

const narrow = rat.MinRate

func TestStridesLeaveNoGap(t *testing.T) {
	for _, rate := range []float64{0.9999 * narrow, 2.048e6, 2.4e6, 20e6, rat.MaxRate} {
		strides, edge := newStrides(rate), rate/2-cellsearch.SyncHz
		for hz := -edge; hz <= edge; hz += 10e3 {
			if !slices.ContainsFunc(strides, func(s stride) bool { return s.hz-strideHz/2 <= hz && hz <= s.hz+strideHz/2 }) {
				t.Errorf("at %g samples a second, nothing searches %g Hz", rate, hz)
			}
		}
	}
}

func TestACellThatFillsTheInputIsFoundAtOnce(t *testing.T) {
	const rate = 5e6
	raw := record(t, 120*ms, testcell.Radio{Rate: rate, SNRdB: 6}, cell(9, 50, -1.5e6))
	newBench(rate, rat.Options{}).hear(raw).want(t, 9)
}

func TestAFaintCellOffCentreIsFoundInTurn(t *testing.T) {
	c := cell(9, 25, 390e3)
	c.Filler = false // so that its prefixes are not heard
	raw := record(t, 750*ms, testcell.Radio{Rate: narrow, SNRdB: -6}, c)
	b := newBench(narrow, rat.Options{})
	b.hear(raw[:bytesIn(500*ms, narrow)]).want(t)
	b.hear(raw[bytesIn(500*ms, narrow):]).want(t, 9)
	// A short recording has no later turn.
	newBench(narrow, rat.Options{}).hear(raw[:bytesIn(100*ms, narrow)]).end().want(t, 9)
}

func TestANewCarrierDoesNotWaitForAPass(t *testing.T) {
	const rate = 3.84e6
	radio := testcell.Radio{Rate: rate, SNRdB: 15}
	b := newBench(rate, rat.Options{}).hear(record(t, 300*ms, radio))
	b.hear(record(t, 200*ms, radio, cell(9, 6, 1.1e6))).want(t, 9)
}

func TestASecondCarrierIsFoundByItsPlateau(t *testing.T) {
	const rate = 7.68e6
	faint := cell(9, 15, 2.2e6)
	faint.Path.GainDB = -14 // 4 dB under the noise, so that it is no news
	raw := record(t, 200*ms, testcell.Radio{Rate: rate, SNRdB: 10}, cell(4, 6, 0), faint)
	newBench(rate, rat.Options{}).hear(raw).want(t, 4, 9)
}

func TestLongSpansFindAFaintCell(t *testing.T) {
	radio := testcell.Radio{Rate: narrow, SNRdB: -13}
	faint := record(t, time.Second, radio, testcell.Config{Cell: lte.Cell{PCI: 9, PRB: 6}})
	for _, passes := range []int{earlyPasses, deepEvery - 1, deepestEvery - 1, deepEvery} {
		b := newBench(narrow, rat.Options{})
		b.passes, b.nextPass, b.nextSuspicion = passes, longest, 1000
		b.hear(faint[:bytesIn(longest*5*ms, narrow)])
		if heard := len(b.candidates)+len(b.offered) > 0; heard != (passes != deepEvery) {
			t.Errorf("pass %d heard the cell: %v", passes, heard)
		}
	}
}

// The samples that are read stand for the time that is spent.
func TestSearchingInVainReadsLittle(t *testing.T) {
	const rate, seconds, share = 3.84e6, 4, 0.23
	radio := testcell.Radio{Rate: rate, SNRdB: 10}
	for name, raw := range map[string][]byte{
		"noise":          record(t, 100*ms, radio),
		"centre outside": record(t, 100*ms, radio, cell(9, 50, 3e6)),
	} {
		b := newBench(rate, rat.Options{}).hear(bytes.Repeat(raw, 10))
		b.read = 0
		b.hear(bytes.Repeat(raw, 10*seconds)).want(t)
		if got := float64(b.read) / (rate * seconds); got > share {
			t.Errorf("%s: the search read %.2f of the input", name, got)
		}
	}
}

func TestAFindThatFailsIsMeasuredAgain(t *testing.T) {
	// Samples are lost after the first pass, and before any MIB. The second pass is at 160 ms.
	radio := testcell.Radio{SNRdB: 10}
	before := withoutPBCH(record(t, 40*ms, radio, cell(9, 6, 0)), narrow)
	after := record(t, 117*ms, radio, cell(9, 6, 0))[bytesIn(2*ms, narrow):]
	b := newBench(narrow, rat.Options{})
	b.nextSuspicion = 1000
	b.hear(before).hear(after).want(t, 9)
}

func TestACandidateOnAnAliasIsReplaced(t *testing.T) {
	// What such a candidate sees: clear pilots 4 kHz off, and no MIB.
	seeming := newBench(narrow, rat.Options{})
	seeming.nextPass = 1000
	seeming.hear(withoutPBCH(record(t, 100*ms, testcell.Radio{SNRdB: 20}, cell(9, 6, 4000)), narrow))
	find := seeming.searcher.Search(cellsearch.Request{Samples: seeming.in.Ring, HalfFrames: look, SpreadHz: 15e3})[0]

	b := newBench(narrow, rat.Options{})
	b.nextPass = 1000
	b.candidates = append(b.candidates, b.newCandidate(find, seeming.in.Ring))
	b.hear(record(t, 100*ms, testcell.Radio{SNRdB: 20}, cell(9, 6, 0))).want(t, 9)
}

func TestOneCandidateStandsForEqualFinds(t *testing.T) {
	b := newBench(narrow, rat.Options{})
	raw := withoutPBCH(record(t, 200*ms, testcell.Radio{SNRdB: 10}, cell(9, 6, 0)), narrow)
	if b.hear(raw); len(b.candidates) != 1 {
		t.Fatalf("%d candidates", len(b.candidates))
	}
	c := b.candidates[0]
	late := c.find
	late.Sync.Start += 100
	if !c.standsFor(c.find) || c.standsFor(late) {
		t.Error("a find's timing does not count")
	}
	if b.hear(bytes.Repeat(raw, 4)); slices.Contains(b.candidates, c) {
		t.Error("a candidate that gives no MIB stays for ever")
	}
}

func TestARefusedNeighbourWaits(t *testing.T) {
	neighbour := cell(10, 6, 0)
	neighbour.Path = testcell.Path{GainDB: -2, Skip: 2300 * time.Microsecond}
	raw := record(t, 40*ms, testcell.Radio{SNRdB: 20}, cell(9, 6, 0), neighbour)
	b := newBench(narrow, rat.Options{})
	b.unwanted = []int{10}
	b.hear(raw)
	for ; b.passes <= forgivePasses; b.passes++ {
		b.pass()
	}
	b.want(t, 9, 10, 10)
	b.pass()
	b.want(t, 9, 10, 10, 10)
}

func TestABusyStrideGetsItsTurn(t *testing.T) {
	const rate = 3.84e6
	radio := testcell.Radio{Rate: rate, SNRdB: 15}
	b := newBench(rate, rat.Options{})
	b.passes, b.nextSuspicion = earlyPasses+2, 1000
	for i := range b.strides {
		b.strides[i].searchedDB = 100 // nothing is news
	}
	// The cell's upper edge lies outside the input, so it shows no plateau.
	raw := record(t, 40*ms, radio, cell(9, 15, 720e3))
	b.nextPass = 1000
	b.hear(raw).want(t)
	for range len(b.strides) / idleStrides {
		b.pass()
	}
	b.want(t, 9)
}

func TestTheOnlyPBCHIsRead(t *testing.T) {
	const us = time.Microsecond
	raw := record(t, 20*ms, testcell.Radio{SNRdB: 20, Level: 0.03}, cell(9, 6, 0))
	part := func(from, to time.Duration) []byte {
		return slices.Clone(raw[bytesIn(from, narrow):bytesIn(to, narrow)])
	}
	burst := part(9000*us, 16*ms)
	_, _ = rand.NewChaCha8([32]byte{}).Read(burst[:bytesIn(1500*us, narrow)])
	// The first SSS is turned over, as when the tuner has yet to settle.
	turned := part(10*ms, 16*ms)
	for i := bytesIn(357*us, narrow); i < bytesIn(428*us, narrow); i++ {
		turned[i] = -turned[i]
	}
	for name, raw := range map[string][]byte{
		"in the last millisecond": part(5500*us, 11*ms), "in the first": part(10500*us, 16*ms),
		"of 1 ms": part(10*ms, 11*ms), "after a burst": burst, "after a spoilt SSS": turned,
	} {
		t.Run(name, func(t *testing.T) { newBench(narrow, rat.Options{}).hear(raw).end().want(t, 9) })
	}
}
