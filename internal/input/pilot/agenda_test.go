package pilot

import (
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// SIB1 never changes here, and each message is over in half a second.
func TestSpareTimeGoesToListedWindows(t *testing.T) {
	skipIfShort(t)
	listed := operator(1, 760)
	listed.AlwaysListed, listed.SI.SegmentSize = []int{12}, 42
	for i := range 4 {
		w := message(t, time.Duration(1500+700*i)*time.Millisecond, 4380+i)
		w.Repeats = 3
		listed.Script = append(listed.Script, w)
	}
	s := town(1.92e6, listed, operator(2, 770), operator(3, 780), operator(4, 790))
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: 4.5})
	expectCounts(t, heard.log(), map[string]int{"warning SIB12": 4, "finding": 0})
}

// Two long messages could take all the radio's time, and two more cells list SIB12 for nothing.
func TestUnfinishedMessagesYieldToAnOverdueSIB1(t *testing.T) {
	skipIfShort(t)
	const end = 8
	var cells []testcell.Config
	for n := 1; n <= 4; n++ {
		c := operator(n, 750+10*float64(n))
		c.SI = testcell.SI{WindowMS: 20, Delay: 17, SegmentSize: 4}
		c.StartSFN, c.Path.Skip, c.AlwaysListed = 0, time.Duration(n%2)*40*time.Millisecond, []int{12}
		if n <= 2 {
			c.Script = []testcell.Warning{message(t, time.Second, 4380)}
		}
		cells = append(cells, c)
	}
	s := town(1.92e6, cells...)
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: end})
	expectCounts(t, heard.log(), map[string]int{"warning SIB12": 2, "finding": 0})
	if round := heard.longestRound(0, end); round > 1 {
		t.Errorf("a round took %.2f s", round)
	}
}

// All four cells list SIB12, with their windows at once.
func TestUnfinishedMessageTakesEveryWindow(t *testing.T) {
	skipIfShort(t)
	var cells []testcell.Config
	for n := 1; n <= 4; n++ {
		c := operator(n, 750+10*float64(n))
		c.StartSFN, c.Path.Skip, c.AlwaysListed, c.SI.SegmentSize = 0, 0, []int{12}, 16
		cells = append(cells, c)
	}
	cells[2].Script = []testcell.Warning{message(t, 2*time.Second, 4380)}
	s := town(1.92e6, cells...)
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: 3.5})
	warnings := only[*event.Warning](heard)
	if len(warnings) != 1 || warnings[0].T-slices.Min(warnings[0].SegmentT) > 0.08*float64(warnings[0].Segments) {
		t.Errorf("got %+v", warnings)
	}
}

func TestPatrolLeavesChannelsThatWereNotNamed(t *testing.T) {
	s := town(5.76e6, operator(1, 750), operator(2, 790), operator(3, 751.8))
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)[:2]}, new(Team), stream.Options{Until: 0.7})
	expectCounts(t, heard.log(), map[string]int{"cell ": 2, "cell 3 ": 0})
}

func TestOverheardWarningsKeepToTheOperatorsAskedFor(t *testing.T) {
	o := overheard{plmns: []string{"001-01"}}
	for pci, plmns := range [][]string{{"001-01"}, {"001-02"}, nil} {
		o.hold(&event.Warning{Header: event.Header{PCI: &pci}, Origin: event.Origin{PLMNs: plmns}})
	}
	if len(o.held) != 2 || *o.held[0].PCI != 0 || *o.held[1].PCI != 2 {
		t.Errorf("held %+v", o.held)
	}
}
