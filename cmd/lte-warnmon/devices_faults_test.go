package main

import (
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

func TestALibraryThatFailsCostsOnlyItsRadio(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	t.Parallel()
	faulty, sound := fakeradio.New(t, fakeradio.LibUHD, etwsOnAir(t)), fakeradio.New(t, fakeradio.LibBladeRF, etwsOnAir(t))
	run := startRadioRun(t, 5*time.Minute, faulty.Env(sound), "--device", "uhd", "--device", "bladerf", "--earfcn", "5230", "--rate", "1.92M", "--blocks")
	from := func(input, state string) func(radioEvent) bool {
		return func(e radioEvent) bool { return e.Input == input && e.State == state }
	}
	run.await("block", from("uhd", ""))
	for _, fail := range []func(){faulty.Crash, faulty.Hang} {
		fail()
		run.await("radio", from("uhd", "down"))
		run.await("block", from("bladerf", ""))
		faulty.Mend()
		run.await("radio", from("uhd", "up"))
		run.await("block", from("uhd", ""))
	}
	if run.finish(); len(sound.Logged("open")) != 1 {
		t.Errorf("the other radio was opened again:\n%s", strings.Join(run.log, "\n"))
	}
}

// A Pluto says nothing of what it drops, and lists no filter above 10 MHz.
func TestSlowLinkIsSaidAndSteppedDown(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	t.Parallel()
	hardware := fakeradio.New(t, fakeradio.SoapyPluto, etwsOnAir(t))
	hardware.Link(5e6)
	run := startRadioRun(t, 5*time.Minute, hardware.Env(), "--device", "soapy", "--band", "13")
	run.await("advice", func(e radioEvent) bool { return e.Topic == "slow-link" && strings.Contains(e.Detail, "steps down") })
	run.await("radio", func(e radioEvent) bool { return e.State == "tuned" && strings.Contains(e.Detail, "751 MHz, 1.92 Msps") })
	run.finish()
	if log := strings.Join(run.log, "\n"); strings.Count(log, `"event":"finding"`) > strings.Count(log, `"rule":"incomplete"`) {
		t.Errorf("the network is blamed for the link:\n%s", log)
	}
}

func TestNarrowerFilterIsSaid(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	t.Parallel()
	run := startRadioRun(t, 3*time.Minute, fakeradio.New(t, fakeradio.SoapyPluto).Env(), "--device", "soapy", "--freq", "751M", "--rate", "1.92M", "--bandwidth", "20M")
	run.await("advice", func(e radioEvent) bool {
		return e.Topic == "filter" && strings.Contains(e.Detail, "10 MHz wide, not the 20 MHz")
	})
}
