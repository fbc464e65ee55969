package pilot

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// nrOperator returns the NR cell of network 001-0n, with PCI 600+n.
func nrOperator(n int, mhz float64, script ...testcell.Warning) nrcell.Config {
	for i := range script {
		script[i].SIB = 8
	}
	freq := nrcell.OnRaster(mhz * 1e6)
	return nrcell.Config{
		PCI: 600 + n, MNC: fmt.Sprintf("%02d", n), FreqHz: freq, Script: script, Seed: uint64(n), StartSFN: 100 * n,
		Path: testcell.Path{OffsetHz: freq, Skip: time.Duration(n) * 3100 * time.Microsecond},
	}
}

func TestPatrolOfLTEAndNR(t *testing.T) {
	skipIfShort(t)
	const begin, end = 2, 6
	w := message(t, begin*time.Second, 4380)
	s := town(5.76e6, operator(1, 763, w))
	s.NR = []nrcell.Config{nrOperator(1, 1842, w), nrOperator(2, 800, w), nrOperator(3, 950)}
	s.NR[1].SI.SIB1PeriodMS, s.NR[1].Beams = 160, []nrcell.Beam{{Index: 0, GainDB: -15}, {Index: 2}}
	channels := channelsOf(s)
	for _, c := range s.NR {
		channels = append(channels, Channel{Freq: c.FreqHz, NR: true})
	}
	heard := listen(t, s.Open(), Settings{Channels: channels}, new(Team), stream.Options{Until: end})
	expectCounts(t, heard.log(), map[string]int{"cell ": 4, "cell-lost": 0, "warning SIB12": 1, "warning SIB8": 2, "finding": 0, "advice": 0})
	for _, w := range only[*event.Warning](heard) {
		if w.T > begin+2+2*repetition(s.Cells[0]) {
			t.Errorf("PCI %d's warning came at %.2f s", *w.PCI, w.T)
		}
	}
	if round := heard.longestRound(begin, end); round > 1 {
		t.Errorf("a round took %.2f s", round)
	}
	if b := heard.broadcasts(); len(b) != 1 || len(b[0].CarriedBy) != 3 || len(b[0].NotCarriedBy) != 1 || *b[0].NotCarriedBy[0].PCI != 603 {
		t.Errorf("the summary has %+v", b)
	}
}

func TestSearchWatchesBothNetworksOfAnOperator(t *testing.T) {
	skipIfShort(t)
	s := town(7.68e6, operator(1, 751))
	s.NR = []nrcell.Config{nrOperator(1, 738, message(t, 0, 4380))}
	settings := Settings{Bands: []band.ID{{Number: 13}, {Number: 12, NR: true}}}
	heard := listen(t, s.Open(), settings, new(Team), stream.Options{Until: 3})
	expectCounts(t, heard.log(), map[string]int{"cell 1 ": 1, "cell 601 ": 1, "cell-lost": 0, "warning SIB8": 1, "finding": 0})

	var found []string
	err := Scan(t.Context(), func() (sdr.Radio, error) { return s.Open(), nil }, settings, rat.Options{}, Listener{
		Found:    func(s Sighting) { found = append(found, fmt.Sprint(*s.Cell.PCI, s.Freq/1e6, s.Access != nil)) },
		Progress: func(float64) {},
	})
	if slices.Sort(found); err != nil || !slices.Equal(found, []string{"1 751 true", fmt.Sprint(601, s.NR[0].FreqHz/1e6, true)}) {
		t.Errorf("a scan found %q, %v", found, err)
	}
}

// The SSB fits beside the channel that was named, and CORESET 0 does not.
func TestTuningMovesToHoldCoresetZero(t *testing.T) {
	s := town(5.76e6)
	s.NR = []nrcell.Config{nrOperator(1, 800, message(t, 0, 4380))}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var heard events
	settings := Settings{Channels: []Channel{{Freq: s.NR[0].FreqHz - 0.7e6, NR: true}}}
	_, err := Watch(ctx, func() (sdr.Radio, error) { return s.Open(), nil }, settings, new(Team), stream.Options{Until: patience}, func(e event.Event) {
		if heard = append(heard, e); e.Kind() == "sib1" || e.Kind() == "advice" {
			cancel()
		}
	})
	if tuned := only[*event.Radio](heard); err != nil || len(only[*event.SIB1](heard)) == 0 || tuned[len(tuned)-1].FreqHz < s.NR[0].FreqHz {
		t.Errorf("got %v after:\n%s", err, strings.Join(heard.log(), "\n"))
	}
}
