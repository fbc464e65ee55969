package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

var patrolSoak = flag.Duration("patrol-soak", 0, "let TestOneHackRFHearsFourOperators go on for this long")

// sfnCycle is the shortest recording that loops without a jump in the frame number.
const sfnCycle = 10240 * time.Millisecond

// testDay has four operators. In each cycle all but the third start one warning at once, and stop it again.
func testDay(t *testing.T) (air []fakeradio.Signal) {
	text, err := cbs.Encode("TEST ONLY. A national test.", cbs.DefaultDCS, "")
	if err != nil {
		t.Fatal(err)
	}
	for i, freq := range []float64{763e6, 796e6, 816e6, 1842.5e6} {
		cell := testcell.Config{Cell: lte.Cell{PCI: 10 + i, PRB: 6}, MNC: fmt.Sprintf("%02d", i+1), CFI: 3, Seed: uint64(i)}
		if i != 2 {
			cell.Script = []testcell.Warning{{Start: time.Second, Repeats: 32, SIB: 12, MessageID: 4380, Serial: 0x4010, DCS: cbs.DefaultDCS, Data: text}}
		}
		source, err := testcell.New(testcell.Radio{SNRdB: 20}, cell)
		if err != nil {
			t.Fatal(err)
		}
		samples, err := source.Record(sfnCycle)
		if err != nil {
			t.Fatal(err)
		}
		air = append(air, fakeradio.Signal{Samples: samples, Rate: cell.Rate(), Freq: freq})
	}
	return air
}

// The bare command, through the real libhackrf.
func TestOneHackRFHearsFourOperators(t *testing.T) {
	if testing.Short() {
		t.Skip("patrols in real time")
	}
	hardware := fakeradio.HackRF(t, testDay(t)...)
	hardware.Retune(3 * time.Millisecond)
	run := startRadioRun(t, *patrolSoak+5*time.Minute, hardware.Env(), "--device", "hackrf")
	var found float64
	for range 4 {
		found = run.await("cell", nil).T
	}
	// The silent operator is named only once it has been heard for most of the time that the warning was on the air.
	var memory []float64
	for end := max(2*found+2*sfnCycle.Seconds(), patrolSoak.Seconds()); run.await("status", nil).T < end; {
		memory = append(memory, anonymousMiB(t, run.cmd.Process.Pid))
	}
	last, state := run.finish(), run.cmd.ProcessState

	counts := map[string]int{}
	var summary *event.Summary
	for _, line := range run.log {
		e, err := event.Unmarshal([]byte(line))
		if err != nil {
			t.Fatal(err)
		}
		counts[e.Kind()]++
		summary, _ = e.(*event.Summary)
	}
	var outcomes []string
	for _, b := range summary.Broadcasts {
		for _, o := range b.Operators {
			outcomes = append(outcomes, o.PLMN+" "+o.Outcome)
		}
	}
	slices.Sort(outcomes)
	if got := strings.Join(outcomes, ", "); got != "001-01 carried, 001-02 carried, 001-03 not-carried, 001-04 carried" ||
		counts["warning"] != 3 || counts["finding"] != 0 || counts["cell"] != 4 || counts["cell-lost"] != 0 {
		t.Errorf("%s; %v\n%s", got, counts, strings.Join(run.log, "\n"))
	}
	if starts := len(hardware.Logged("start")); starts != 1 {
		t.Errorf("the stream was started %d times", starts)
	}
	fifth := len(memory) / 5
	early, late := slices.Max(memory[:2*fifth+1]), slices.Max(memory[4*fifth:])
	if *patrolSoak > 0 && late > 1.1*early {
		t.Error("memory grew")
	}
	t.Logf("all four found in %.1f s; %d hops in %.0f s; %v; %d blocks, %d failed, %d samples lost; %.0f MiB early and %.0f late; %.0f%% of a core with the fake radio; heard %+v",
		found, len(hardware.Tunings()), last.T, counts, last.Blocks, last.BlocksFailed, last.SamplesLost, early, late,
		100*(state.UserTime()+state.SystemTime()).Seconds()/last.T, summary.Operators)
}
