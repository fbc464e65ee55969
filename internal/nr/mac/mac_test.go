package mac

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pdcch"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
)

// noise has its value for the standard deviation of I and of Q.
type noise float32

func (noise) Rate() float64 { return 7.68e6 }

func (n noise) Read(dst []complex64, at int64) {
	rng := rand.New(rand.NewPCG(uint64(at), 1))
	for i := range dst {
		dst[i] = complex(float32(rng.NormFloat64())*float32(n), float32(rng.NormFloat64())*float32(n))
	}
}

func newEntity(mib nr.MIB, ssb nr.Spacing) *Entity {
	cell := nr.Cell{SSB: ssb, MIB: mib}
	region, ok := cell.Region(nr.BandRules{})
	if !ok {
		return nil
	}
	return NewEntity(cell, region, noise(0).Rate())
}

func sib1With(control *rrc.Control) *rrc.SIB1 {
	return &rrc.SIB1{
		Networks: []rrc.Network{{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}}},
		Schedule: []rrc.SchedulingInfo{{PeriodFrames: 16, SIBs: []int{2}}, {PeriodFrames: 8, SIBs: []int{8}}}, WindowSlots: 20,
		Serving: &rrc.ServingCell{
			Bands: []int{3}, Carriers: []rrc.Carrier{{RBs: 25}}, Control: control, ModificationCoeff: 2, Beams: 0b1010, BurstPeriodMS: 20,
			Paging: rrc.Paging{CycleFrames: 32, FrameStep: 4, FrameOffset: 1, Occasions: 2},
			TDD:    &nr.TDD{Patterns: []nr.TDDPattern{{Period: 2 * nr.Millisecond, DownlinkSlots: 1, UplinkSlots: 1}}},
		},
	}
}

func ownSpace(coreset *rrc.Coreset) *rrc.Control {
	s := nr.SearchSpace{ID: 1, Period: 1, Duration: 1, Symbols: 1, Candidates: nr.Candidates{0, 0, 2}}
	if coreset != nil {
		s.Coreset = coreset.ID
	}
	return &rrc.Control{Coreset: coreset, Spaces: []nr.SearchSpace{s}, OtherSI: new(1), Paging: new(1)}
}

func viewOf(level noise) View {
	return View{Timing: &ofdm.Timing{Input: level}, Beam: 3, Beams: 1 << 3, Signal: 20, Noise: 2}
}

func TestOccasionsAndWindows(t *testing.T) {
	e := newEntity(nr.MIB{TypeAPosition: 2}, nr.KHz15)
	e.Configure(sib1With(ownSpace(nil)))
	var occasions []int
	for slot := range 80 {
		if e.Receive(slot, viewOf(1), nil).Occasion {
			occasions = append(occasions, slot)
		}
	}
	// Frames 3 and 7 page. Odd slots are uplink, and the second of two beams has the second occasion of each pair.
	if !slices.Equal(occasions, []int{32, 36, 72, 76}) {
		t.Errorf("paging occasions in slots %v", occasions)
	}
	if first, end, _ := e.NextWindow(21, true); first != 100 || end != 120 || !e.InWindow(119, 8) || e.InWindow(120, 8) || e.InWindow(100, 7) {
		t.Errorf("the next window is from %d to %d", first, end)
	}
}

func TestWhatMakesASlotUnclear(t *testing.T) {
	for name, c := range map[string]struct {
		level   noise
		control *rrc.Control
		clear   bool
	}{
		"nothing":                    {1, ownSpace(nil), true},
		"lost samples":               {0, ownSpace(nil), false},
		"interference":               {10, ownSpace(nil), false},
		"a CORESET outside number 0": {1, ownSpace(&rrc.Coreset{ID: 1, Groups: 0x1f, Symbols: 1}), false},
	} {
		e := newEntity(nr.MIB{TypeAPosition: 2}, nr.KHz15)
		if e.Configure(sib1With(c.control)); e.Receive(10, viewOf(c.level), nil).Clear != c.clear {
			t.Errorf("%s: clear is not %t", name, c.clear)
		}
	}
}

// Whatever a MIB, a SIB1 and a DCI say, noise gives no block and nothing panics.
func FuzzReceive(f *testing.F) {
	for i, coreset := range []*rrc.Coreset{nil, {ID: 1, Groups: 5, Symbols: 2, Bundle: 2, Rows: 3}} {
		sib1 := sib1With(ownSpace(coreset))
		sib1.Serving.Allocations = []nr.TimeAllocation{{Start: 2, Length: 12}, {K0: 1, TypeB: true, Start: 5, Length: 2}}
		f.Add(uint32(i<<7), sib1.Encode(), uint64(0x10_0000_0000>>i|1<<21))
	}
	f.Fuzz(func(t *testing.T, word uint32, block []byte, dci uint64) {
		mib, _, _ := rrc.DecodeMIB(word)
		e := newEntity(mib, nr.Spacing(word>>rrc.MIBBits&1))
		if e == nil {
			return
		}
		m, _ := rrc.DecodeBCCH(block)
		e.Configure(m.SIB1)
		var hard [nr.MaxDCIBits]byte
		for i := range hard {
			hard[i] = byte(dci >> i & 1)
		}
		found := pdcch.Found{DCI: nr.ParseDCI(hard[:], nr.SIRNTI, e.region.RBs), Coreset: e.zero.Coreset, Symbol: int(dci >> 60 % 12)}
		if len(e.spaces) > 0 {
			found.Coreset = e.spaces[0].places.Coreset
		}
		e.schedule(found, 0, viewOf(1), dci>>59&1 == 1)
		for slot := range 3 {
			e.Receive(slot, viewOf(1), func(b Block) { t.Errorf("noise gave %+v", b) })
		}
		e.NextWindow(0, true)
		e.NextSIB1(40, 3)
		e.InWindow(0, 8)
	})
}
