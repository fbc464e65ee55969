package pilot

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

var patrols = flag.Int("patrols", 3, "how many random scenes to patrol")

func oneOf[T any](rng *rand.Rand, values ...T) T { return values[rng.IntN(len(values))] }

// anyOperator conforms in one of many ways. It may be silent, or send a warning that ends and then another.
func anyOperator(t *testing.T, rng *rand.Rand, n int) testcell.Config {
	c := operator(n, 740+20*float64(n))
	c.Cell = lte.Cell{PCI: n, PRB: 15, Ports: oneOf(rng, 1, 2, 4), TDD: rng.IntN(3) == 0, ExtendedCP: rng.IntN(6) == 0}
	c.Frame = lte.TDDConfig{Assignment: oneOf(rng, 1, 2), SpecialPattern: 5}
	c.SI = testcell.SI{WindowMS: oneOf(rng, 10, 20), PeriodFrames: oneOf(rng, 8, 16, 32), Delay: rng.IntN(4), Transmissions: oneOf(rng, 1, 4)}
	c.Filler, c.Seed, c.StartSFN = rng.IntN(2) == 0, rng.Uint64(), rng.IntN(1024)
	c.Path.Skip, c.Path.GainDB = time.Duration(rng.IntN(1e7)), -8*rng.Float64()
	if rng.IntN(3) == 0 {
		c.Path.Fading, c.Path.DopplerHz, c.Path.GainDB = testcell.EVA, 20, 0
	}
	if rng.IntN(3) == 0 {
		c.AlwaysListed = []int{12}
	}
	if rng.IntN(4) > 0 {
		first := message(t, 2*time.Second, 4380)
		first.Repeats = int(5 / repetition(c))
		c.Script = []testcell.Warning{first, message(t, 8*time.Second, 4381)}
	}
	return c
}

func TestPatrolOfAnyConformingCells(t *testing.T) {
	skipIfShort(t)
	const end = 13
	for seed := range uint64(*patrols) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			s, warnings := town(3.84e6), 0
			for n := 1; n <= 4; n++ {
				s.Cells = append(s.Cells, anyOperator(t, rng, n))
				warnings += len(s.Cells[n-1].Script)
			}
			s.PPM, s.Limits.HopTime = 40*(rng.Float64()-0.5), oneOf[time.Duration](rng, 2, 10, 25)*time.Millisecond
			heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: end})
			expectCounts(t, heard.log(), map[string]int{"cell ": 4, "cell-lost": 0, "warning SIB12": warnings, "finding": 0, "warning-resumed": 0})
			for _, w := range only[*event.WarningEnded](heard) {
				if w.MessageID != 4380 || w.T < 6 {
					t.Errorf("ended too soon: %+v", w)
				}
			}
			if round := heard.longestRound(0, end); round > 1 {
				t.Errorf("a round took %.2f s", round)
			}
			if t.Failed() {
				for _, c := range s.Cells {
					c.Script = c.Script[:0]
					t.Logf("%+v", c)
				}
			}
		})
	}
}

func TestCarrierNamedInSIB5IsTriedInAnyBand(t *testing.T) {
	skipIfShort(t)
	first := operator(1, 958)
	first.OtherCarriers = []int{4850} // in band 11, which is not in common use
	s := town(3.84e6, first, operator(2, 1485.9, message(t, 0, 4380)))
	s.Limits.MinFreq, s.Limits.MaxFreq = 957e6, 1500e6
	heard := listen(t, s.Open(), Settings{}, new(Team), stream.Options{Until: 3})
	if log := strings.Join(heard.log(), "\n"); !strings.Contains(log, "cell 2 at 1485.9") {
		t.Error(log)
	}
}
