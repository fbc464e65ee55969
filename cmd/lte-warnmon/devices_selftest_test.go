package main

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/input/selftest"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

func TestSelfTestOfAHackRF(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	cell := etwsOnAir(t)
	cell.Freq -= 12 * 751 // as a crystal shows it that is 12 ppm fast
	fakeradio.HackRF(t, cell).Setenv()
	got := execute(t, "", "devices", "--test", "--json", "--band", "13")
	var report selftest.Report
	if err := json.Unmarshal([]byte(got.stdout), &report); err != nil || len(report.Checks) != 6 {
		t.Fatalf("%v: %+v", err, got)
	}
	t.Log(got.stdout)
	if report.Device != "hackrf,serial=a06063c8234e925f" || !strings.HasPrefix(report.Library, "libhackrf ") || (got.status == 0) != (report.Failed() == nil) {
		t.Errorf("got %+v", got)
	}
	// The rate and the time to retune depend on the machine's load.
	crystal, gain, stale := report.Checks[2], report.Checks[3], report.Checks[5]
	if crystal.Verdict != selftest.OK || math.Abs(*crystal.Value-12) > 0.2 || gain.Verdict != selftest.OK || stale.Verdict != selftest.OK {
		t.Error("a good radio is not said to be so")
	}
}

func TestSelfTestExitStatus(t *testing.T) {
	hardware := fakeradio.HackRF(t)
	hardware.Setenv()
	hardware.Forbid()
	check := func(args, text string, status int) {
		t.Helper()
		got := execute(t, "", strings.Fields("devices --test "+args)...)
		if got.status != status || !strings.Contains(got.stdout+got.stderr, text) {
			t.Errorf("%s: got %+v, want status %d and %q", args, got, status, text)
		}
	}
	check("", "access   failed   hackrf: a HackRF is attached, but this user may not open it; install the vendor's udev rules", statusFailed)
	check("--device HackRF", "library  libhackrf ", statusFailed)
	check("--device demo", "crystal  skipped", 0)
	check("--device hackfr", "no driver is called", statusUsage)
	check("--device demo --device demo", "one --device", statusUsage)
	check("--device demo --earfcn x", "--earfcn", statusUsage)
	hardware.Unplug()
	check("", "no radio to test", statusFailed)
}
