package pilot

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// A testDay has an operator on each tuning, and all start a warning at once. If aligned, their SI windows coincide too.
type testDay struct {
	tunings, periodFrames int
	aligned               bool
}

// run returns the longest round, the latest warning, and the 2 s and two repetitions promised for it, in the time of the simulated air.
func (d testDay) run(t testing.TB, rng *rand.Rand) (round, latest, promised float64) {
	const quiet = 4 * time.Second
	var cells []testcell.Config
	for n := 1; n <= d.tunings; n++ {
		cell := operator(n, 750+10*float64(n))
		cell.SI.PeriodFrames, cell.StartSFN, cell.Path.Skip = d.periodFrames, 0, 0
		if !d.aligned {
			cell.Path.Skip = time.Duration(rng.Int64N(int64(d.periodFrames) * 10e6))
		}
		cell.Script = []testcell.Warning{message(t, quiet+cell.Path.Skip, 4380)}
		cells = append(cells, cell)
	}
	repeats := d.tunings/4 + 3
	if d.aligned {
		repeats = d.tunings + 2
	}
	s, repeat := town(1.92e6, cells...), repetition(cells[0])
	end := quiet.Seconds() + 3 + repeat*float64(repeats)
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: end})
	expectCounts(t, heard.log(), map[string]int{"warning SIB12": d.tunings, "finding": 0, "cell-lost": 0})
	for _, w := range only[*event.Warning](heard) {
		latest = max(latest, w.T-start(cells[*w.PCI-1]))
	}
	return heard.longestRound(quiet.Seconds()-1, end), latest, 2 + 2*repeat
}

func TestSIB1sOfManyTuningsLeaveTimeForTheMessages(t *testing.T) {
	skipIfShort(t)
	if round, latest, _ := (testDay{tunings: 16, periodFrames: 8}).run(t, rand.New(rand.NewPCG(1, 2))); round > 2 {
		t.Errorf("a round took %.2f s, and the last warning %.2f s", round, latest)
	}
}

func BenchmarkPatrol(b *testing.B) {
	for _, tunings := range []int{4, 8, 12} {
		for _, aligned := range []bool{false, true} {
			for _, frames := range []int{8, 32, 128} {
				b.Run(fmt.Sprintf("tunings=%d/aligned=%t/period=%dms", tunings, aligned, 10*frames), func(b *testing.B) {
					var longest, last, bound float64
					rng := rand.New(rand.NewPCG(1, 2))
					for b.Loop() {
						round, latest, promised := testDay{tunings, frames, aligned}.run(b, rng)
						longest, last, bound = max(longest, round), max(last, latest), promised
					}
					b.ReportMetric(longest, "s/round")
					b.ReportMetric(last, "s/warning")
					b.ReportMetric(bound, "s/promised")
				})
			}
		}
	}
}

// The time of a hop decides how the visits fall against each other.
func TestNoTimeOfAHopStarvesACell(t *testing.T) {
	skipIfShort(t)
	const end = 3
	for hop := 8 * time.Millisecond; hop < 13*time.Millisecond; hop += 400 * time.Microsecond {
		var cells []testcell.Config
		for n := 1; n <= 4; n++ {
			c := operator(n, 750+10*float64(n))
			c.StartSFN, c.Path.Skip, c.SI.PeriodFrames = 0, 0, 128
			cells = append(cells, c)
		}
		s := town(1.92e6, cells...)
		s.Limits.HopTime = hop
		heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: end})
		if round := heard.longestRound(1, end); round > overdueS {
			t.Errorf("with hops of %v a round took %.2f s", hop, round)
		}
	}
}
