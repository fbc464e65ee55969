package broadcast

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast/broadcasttest"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

// randomReception fades, loses single subframes, drops out and patrols, from seldom to nearly always.
func randomReception(rng *rand.Rand) reception {
	loss, fadeRate := []float64{0, 0, 0.001, 0.01, 0.1, 0.5, 0.9}[rng.IntN(7)], []float64{0, 1e-4, 3e-3}[rng.IntN(3)]
	longestFade, round, visit := []int{700, 30_000}[rng.IntN(2)], 200+rng.IntN(1000), []int{1e9, 1e9, 30 + rng.IntN(170)}[rng.IntN(3)]
	fadeEnd, outOfStep := rng.IntN(3*longestFade/2), true
	return func(n int) (received, isClear bool) {
		if n >= fadeEnd && rng.Float64() < fadeRate {
			fadeEnd, outOfStep = n+10+rng.IntN(longestFade), rng.IntN(2) == 0
		}
		if away := n%round >= visit; away || n < fadeEnd {
			return false, away || outOfStep
		}
		received = rng.Float64() >= loss
		return received, received && rng.Float64() >= loss
	}
}

func TestConformingNetworkIsNeverAccused(t *testing.T) {
	seeds := uint64(400)
	if testing.Short() {
		seeds = 20
	}
	owed, bounded, ambiguous := 0, 0, 0
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 0))
		plan := broadcasttest.NewPlan(rng)
		cell, hear, b, ledger := plan.Cell(rng.IntN(3)), randomReception(rng), newBench(), new(broadcasttest.Ledger)
		for n := range plan.LengthMS {
			sent := cell.Next()
			if b.receive(warning.Moment{T: float64(n) / 1000, SFN: n / 10 % 1024, Subframe: n % 10}, sent.SI, sent.Paging, hear) {
				ledger.Received(0, sent)
			}
		}
		b.layer.Close(b.now)
		if err := ledger.Check(plan, b.events); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		owed, ambiguous = owed+ledger.Owed(), ambiguous+ledger.Ambiguous
		bounded += checkStarts(t, fmt.Sprint("seed ", seed), plan, b)
	}
	t.Logf("%d warnings arrived whole, %d had a bounded start, and %d were ambiguous", owed, bounded, ambiguous)
	if owed < int(seeds) || bounded < int(seeds)/4 || ambiguous > owed/2000 {
		t.Fail()
	}
}

// checkStarts holds what is said of each warning's start against the plan, and returns how many it held.
func checkStarts(t *testing.T, name string, plan *broadcasttest.Plan, b *bench) (checked int) {
	for _, w := range all[*event.Warning](b) {
		began, firstSent, ok := plan.Sent(*w.Text)
		if !ok {
			continue
		}
		if w.AfterPagingS != nil && w.T-*w.AfterPagingS < began-35 {
			t.Errorf("%s: a warning of %g s was paged at %g s", name, began, w.T-*w.AfterPagingS)
		}
		if w.AbsentT != nil {
			if checked++; *w.AbsentT > firstSent {
				t.Errorf("%s: a warning of %g s was absent at %g s", name, began, *w.AbsentT)
			}
		}
	}
	return checked
}
