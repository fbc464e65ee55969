package pbch_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/bch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ltetest"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

func TestEveryFieldInEveryQuarter(t *testing.T) {
	for i, prb := range testcell.Bandwidths {
		c := testcell.Config{StartSFN: 201 * i, Cell: lte.Cell{
			PCI: 100 * i, PRB: prb, Ports: 1 << (i % 3), ExtendedCP: i == 2, TDD: i == 4, ExtendedPHICH: i&1 == 1, NgSixths: testcell.PHICHResources[i%4],
		}}
		tracker := ltetest.Find(t, 11*time.Millisecond, testcell.Radio{Rate: 1.92e6, SNRdB: 10}, c)
		decoder, sfn := pbch.NewDecoder(tracker.Cell()), c.StartSFN
		for s := range tracker.Subframes() {
			mib, ok := decoder.Decode(s)
			if ok != (s.Number()%10 == 0) || ok && (mib.Cell != phy.Cell(c.Cell) || mib.SFN != sfn) {
				t.Errorf("%+v, subframe %d of frame %d: got %+v, %v", c.Cell, s.Number()%10, sfn, mib, ok)
			}
			sfn += s.Number() % 10 / 9
		}
		if sfn == c.StartSFN {
			t.Errorf("%+v: not one frame was read", c.Cell)
		}
	}
}

var cell = lte.Cell{PCI: 77, PRB: 6, Ports: 2, NgSixths: 1}

// A frame is a subframe 0 whose soft bits are given.
type frame struct {
	phy.Subframe
	soft []float32
}

func (frame) Number() int                                  { return 0 }
func (f frame) Data(dst []float32, _ []phy.Element, _ int) { copy(dst, f.soft) }

// noisy returns frame sfn of a MIB, at an amplitude beside noise of 1.
func noisy(rng *rand.Rand, mib uint32, sfn int, amplitude float32) (f frame) {
	for _, sign := range bch.NewEncoder(cell, mib).Signs(sfn) {
		f.soft = append(f.soft, amplitude*sign+float32(rng.NormFloat64()))
	}
	return f
}

func TestFramesAreCombined(t *testing.T) {
	rng, alone, together := rand.New(rand.NewPCG(1, 2)), 0, 0
	for range 20 {
		decoder, ok := pbch.NewDecoder(phy.Cell(cell)), false
		for sfn := 40; sfn < 44; sfn++ {
			f := noisy(rng, 0, sfn, 0.25) // -12 dB
			if _, ok := pbch.NewDecoder(phy.Cell(cell)).Decode(f); ok {
				alone++
			}
			var mib pbch.MIB
			if mib, ok = decoder.Decode(f); ok && mib.SFN != sfn {
				t.Fatalf("frame %d gave %+v", sfn, mib)
			}
		}
		if ok {
			together++
		}
	}
	if alone > 2 || together < 17 {
		t.Errorf("%d of 80 frames decoded alone, and %d of 20 fours together", alone, together)
	}
}

// poor returns a frame that decodes, but fits no better than noise may by luck: its soft bits are of very unequal size.
func poor(ports, sfn int) (f frame) {
	cell := cell
	cell.Ports = ports
	for i, sign := range bch.NewEncoder(cell, 0).Signs(sfn) {
		if i%8 != 0 {
			sign *= 0.12
		}
		f.soft = append(f.soft, sign)
	}
	return f
}

func TestADoubtfulMIBNeedsAnotherThatAgrees(t *testing.T) {
	for _, c := range []struct {
		first, second int
		want          bool
	}{{43, 44, true}, {1023, 0, true}, {43, 48, false}, {42, 43, false}} { // the last two frames share a block
		decoder := pbch.NewDecoder(phy.Cell(cell))
		if _, ok := decoder.Decode(poor(2, c.first)); ok {
			t.Fatal("one was enough")
		}
		if _, ok := decoder.Decode(poor(2, c.second)); ok != c.want {
			t.Errorf("frames %d and %d: got %v", c.first, c.second, ok)
		}
	}
}

// Silence decodes to frame 0's MIB in any quarter, so that two such would agree.
func TestSilenceConfirmsNoMIB(t *testing.T) {
	decoder := pbch.NewDecoder(phy.Cell{PCI: cell.PCI, PRB: 6, Ports: 1})
	if _, ok := decoder.Decode(poor(1, 1023)); ok {
		t.Fatal("one was enough")
	}
	if mib, ok := decoder.Decode(frame{}); ok {
		t.Errorf("silence confirmed %+v", mib)
	}
}

func TestSilenceAndAReservedWidthGiveNoMIB(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	silent, reserved := pbch.NewDecoder(phy.Cell{PCI: cell.PCI, PRB: 6}), pbch.NewDecoder(phy.Cell(cell))
	for sfn := range 12 {
		if mib, ok := silent.Decode(frame{}); ok {
			t.Fatalf("silence gave %+v", mib)
		}
		if mib, ok := reserved.Decode(noisy(rng, 6<<21, sfn, 3)); ok {
			t.Fatalf("got %+v", mib)
		}
	}
}
