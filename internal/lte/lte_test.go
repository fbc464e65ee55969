package lte

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestDistributedBlocksNeverCollide(t *testing.T) {
	for _, prb := range Bandwidths {
		for _, second := range []bool{false, true} {
			if second && prb < 50 {
				continue
			}
			c := Cell{PRB: prb}
			for slot := range 2 {
				seen := map[int]bool{}
				for vrb := range c.DistributedVRBs(second) {
					p := c.DistributedPRB(vrb, slot, second)
					if p < 0 || p >= prb || seen[p] {
						t.Fatalf("%d blocks, second gap %v, slot %d: VRB %d lands on %d", prb, second, slot, vrb, p)
					}
					seen[p] = true
				}
			}
		}
	}
}

// The interleaver of 25 blocks has 6 rows and no nulls, and its gap is 12.
func TestDistributedBlocksOf25(t *testing.T) {
	c := Cell{PRB: 25}
	for slot, want := range [][]int{{0, 6, 12, 18, 1, 7}, {12, 18, 0, 6, 13, 19}} {
		var got []int
		for vrb := range want {
			got = append(got, c.DistributedPRB(vrb, slot, false))
		}
		if !slices.Equal(got, want) {
			t.Errorf("slot %d: got %v, want %v", slot, got, want)
		}
	}
}

func TestSymbolsFillTheSubframe(t *testing.T) {
	for _, c := range []Cell{{}, {ExtendedCP: true}} {
		if end := c.SymbolStart(c.Symbols()-1)*30720 + 2048; end < 30719.99 || end > 30720.01 {
			t.Errorf("%+v ends at %v", c, end)
		}
	}
}

func TestUplinkSubframesHaveNoPHICH(t *testing.T) {
	for assignment := range directions {
		config := TDDConfig{Assignment: assignment}
		for subframe := range 10 {
			if config.DownlinkSymbols(Cell{}, subframe) == 0 && config.PHICHFactor(subframe) != 0 {
				t.Errorf("configuration %d, subframe %d", assignment, subframe)
			}
		}
	}
}

func TestNoiseSeldomGivesSignificance(t *testing.T) {
	const n, trials, level = 120, 20000, 3
	rng := rand.New(rand.NewPCG(1, 2))
	soft, signs := make([]float32, n), make([]float32, n)
	Signs(signs, make([]byte, n))
	passed := 0
	for range trials {
		for i := range soft {
			soft[i] = float32(rng.NormFloat64())
		}
		if Significance(Likeness(soft, signs), n, 0) > level {
			passed++
		}
	}
	if passed == 0 || passed > trials/20 { // exp(-3) is 1/20
		t.Errorf("noise passed %d times in %d", passed, trials)
	}
}
