package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

var (
	soakTime  = flag.Duration("soak", 0, "run TestSoak for this long, at least a minute")
	soakSlack = flag.Duration("soak-slack", 26*time.Millisecond, "how late the radio's thread may be in TestSoak; the default is what libhackrf buffers")
	soakFile  = flag.String("soak-iq", "", "the 20 MHz cell for TestSoak, as cs8 at 20 Msps (default: the test cell)")
)

// TestSoak streams a 20 MHz cell through a HackRF that, like a real one, drops
// samples if its thread is late. None may be lost, and memory must stay flat.
func TestSoak(t *testing.T) {
	if *soakTime < time.Minute {
		t.Skip("give -soak 10m")
	}
	hardware := fakeradio.HackRF(t, fakeradio.Signal{Samples: soakSamples(t), Rate: 20e6, Freq: 1842.5e6})
	hardware.Strict(*soakSlack)
	run := startRadioRun(t, *soakTime+time.Minute, hardware.Env(), "--device", "hackrf", "--freq", "1842.5M")
	began := time.Now()
	run.await("warning", nil)

	var memory []float64
	for last := run.await("status", nil); last.T < soakTime.Seconds(); {
		status := run.await("status", nil)
		if status.Blocks <= last.Blocks || status.SamplesLost > last.SamplesLost {
			t.Errorf("by %.0f s, %d more blocks and %d more samples lost", status.T, status.Blocks-last.Blocks, status.SamplesLost-last.SamplesLost)
		}
		memory, last = append(memory, anonymousMiB(t, run.cmd.Process.Pid)), status
	}
	summary, state := run.finish(), run.cmd.ProcessState
	if overruns := hardware.Logged("overrun"); summary.SamplesLost > 0 || len(overruns) > 0 {
		t.Errorf("%d samples were lost; the radio itself dropped %v", summary.SamplesLost, overruns)
	}

	fifth := len(memory) / 5 // the first is for warming up
	early, late := slices.Max(memory[fifth:2*fifth]), slices.Max(memory[4*fifth:])
	if late > 1.05*early {
		t.Error("memory grew")
	}
	t.Logf("MiB at each status: %.0f", memory)
	t.Logf("%.0f s with %+v: %d blocks, %d failed, %d samples lost; %.1f MiB early and %.1f late; %.0f%% of a core, with the stand-in",
		summary.T, hardware.Tunings(), summary.Blocks, summary.BlocksFailed, summary.SamplesLost, early, late,
		100*(state.UserTime()+state.SystemTime()).Seconds()/time.Since(began).Seconds())
}

func soakSamples(t *testing.T) []byte {
	samples, err := os.ReadFile(*soakFile)
	if *soakFile == "" {
		samples, err = recordWideCell()
	}
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

// recordWideCell returns a loaded 20 MHz cell that sends an ETWS primary notification.
func recordWideCell() ([]byte, error) {
	air, err := testcell.New(testcell.Radio{Rate: 20e6, SNRdB: 12}, testcell.Config{
		Cell: lte.Cell{PCI: 301, Ports: 2, PRB: 100}, Filler: true,
		Script: []testcell.Warning{{SIB: 10, MessageID: 4355, Serial: 0x3010, Type: 0x0780}},
	})
	if err != nil {
		return nil, err
	}
	return air.Record(2560 * time.Millisecond)
}

// anonymousMiB returns a process's resident memory less its mapped files, of which the stand-in's recording is one.
func anonymousMiB(t *testing.T, pid int) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		t.Fatal(err)
	}
	var kib float64
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		t.Fatal(err)
	}
	return kib / 1024
}
