package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

func TestDevicesListsRadiosAndProblems(t *testing.T) {
	fakeradio.HackRF(t).Setenv()
	got := execute(t, "", "devices")
	for _, want := range []string{
		`(?m)^hackrf +HackRF One and Pro +libhackrf \S+ +serial amp bias$`,
		`(?m)^uhd, usrp +Ettus USRPs +unavailable `,
		`(?m)^zmq .* none needed +addr$`,
		`(?m)^bladerf: .*install libbladerf`,
		`(?m)^HackRF One +--device hackrf,serial=a06063c8234e925f$`,
	} {
		if got.status != 0 || !regexp.MustCompile(want).MatchString(got.stdout) {
			t.Errorf("no %s in %+v", want, got)
		}
	}

	line := regexp.MustCompile(`(?m)^\{"driver":"hackrf","summary":"HackRF One and Pro","options":\["serial","amp","bias"\],"library":"libhackrf \S+",` +
		`"radios":\[\{"spec":"hackrf,serial=a06063c8234e925f","label":"HackRF One"\}\]\}$`)
	if got := execute(t, "", "devices", "--json"); !line.MatchString(got.stdout) {
		t.Errorf("got %+v", got)
	}
}

func TestDevicesWithNoLibraries(t *testing.T) {
	fakeradio.HideLibraries(t)
	if got := execute(t, "", "devices"); got.status != 0 || !strings.HasSuffix(got.stdout, "No radio was found.\n") {
		t.Errorf("got %+v", got)
	}
	if got := execute(t, "", "devices", "hackrf"); got.status != statusUsage {
		t.Errorf("with an argument, got %+v", got)
	}
}

func TestRadioFailuresHaveTheirExitStatus(t *testing.T) {
	fakeradio.HackRF(t).Setenv()
	for _, c := range []struct {
		args, text string
		status     int
	}{
		{"--device hackfr", "no driver is called", statusUsage},
		{"--device hackrf,lna=8", "unknown option lna", statusUsage},
		{"--device hackrf --rate 30.72M", "outside the radio's range of 2 to 20 Msps", statusUsage},
		{"--device hackrf --gain 110", "outside the radio's range of 0 to 102 dB", statusUsage},
		{"--device hackrf,serial=1234", "no HackRF found", statusFailed},
		{"--device usrp", "install uhd", statusFailed},
	} {
		got := execute(t, "", strings.Fields(c.args+" --freq 751M --duration 1s")...)
		if got.status != c.status || !strings.Contains(got.stderr, c.text) {
			t.Errorf("%s: got %+v, want status %d and %q", c.args, got, c.status, c.text)
		}
	}
}
