// Package fakeradio gives tests radios to listen to where none is attached.
//
// For each native driver it compiles a library, against the vendor's own
// header, that the driver loads in place of the vendor's. The library receives
// recordings from a model of the air in real time, fails the test if the driver
// breaks the vendor's rules, and can overrun, stall and be unplugged. For the
// network drivers there are servers on loopback.
package fakeradio

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A Radio is a stand-in library with one radio. At the gain that its driver
// suggests first, it hears each Signal at its level over noise at -44 dBFS.
// Both follow the gain, and clip.
type Radio struct {
	t        testing.TB
	dir      string
	variable string // of the environment
	value    string
}

// HackRF returns a stand-in for libhackrf.
func HackRF(t testing.TB, air ...Signal) *Radio { return New(t, LibHackRF, air...) }

// New builds a stand-in, or skips the test if this machine or build cannot.
func New(t testing.TB, lib Library, air ...Signal) *Radio {
	t.Helper()
	r := &Radio{t: t, dir: t.TempDir(), variable: lib.variable}
	r.write("standin.so", lib.build(t))
	r.value = r.path("standin.so")
	var list strings.Builder
	for i, s := range air {
		name := fmt.Sprint("signal", i)
		r.write(name, s.Samples)
		fmt.Fprintln(&list, name, s.Rate, s.Freq, s.scale())
	}
	r.write("air", []byte(list.String()))
	r.write("log", nil)
	t.Cleanup(func() {
		for _, rule := range r.Logged("violation") {
			t.Errorf("the driver broke a rule of %s: %s", lib.source, rule)
		}
	})
	return r
}

// Env returns what to add to a program's environment for it to find this radio,
// and none of the real libraries.
func (r *Radio) Env() []string { return append(NoLibraries(), r.variable+"="+r.value) }

// Setenv makes the test's own process find this radio, and none of the real libraries.
func (r *Radio) Setenv() {
	HideLibraries(r.t)
	r.t.Setenv(r.variable, r.value)
}

// HideLibraries keeps the test's own process from the real libraries.
func HideLibraries(t testing.TB) {
	for _, setting := range NoLibraries() {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
}

// NoLibraries returns what to add to a program's environment to keep it from
// the real libraries, which send on the network when they look for radios.
func NoLibraries() (env []string) {
	for _, lib := range []Library{LibHackRF, LibBladeRF, LibUHD, LibSoapy} {
		env = append(env, lib.variable+"=/no/such/library.so")
	}
	return env
}

// Overrun makes the radio drop its next samples.
func (r *Radio) Overrun(samples int) {
	r.write("next", fmt.Append(nil, samples))
	r.must(os.Rename(r.path("next"), r.path("overrun")))
}

// Unplug removes the radio until Plug.
func (r *Radio) Unplug() { r.write("unplugged", nil) }

// Plug brings the radio back. A handle that has seen it gone stays dead.
func (r *Radio) Plug() { r.must(os.Remove(r.path("unplugged"))) }

// Stall makes the radio deliver nothing more, with no error.
func (r *Radio) Stall() { r.write("stalled", nil) }

// Strict makes the radio keep real time as hardware does, and drop samples when
// its thread is more than slack late. Otherwise the air waits for a busy machine.
// Call it before the radio is opened.
func (r *Radio) Strict(slack time.Duration) { r.write("strict", fmt.Append(nil, slack.Seconds())) }

// Tunings returns the settings of each stream started so far. Bandwidth is the filter's width.
func (r *Radio) Tunings() (tunings []sdr.Tuning) {
	for _, line := range r.Logged("start") {
		var t sdr.Tuning
		_, err := fmt.Sscan(line, &t.Freq, &t.Rate, &t.Bandwidth, &t.Gain)
		r.must(err)
		tunings = append(tunings, t)
	}
	return tunings
}

// Logged returns the details of each time that the radio noted what: "open",
// "close", "start", "overrun", "bias", "antenna" or "violation".
func (r *Radio) Logged(what string) (details []string) {
	log, err := os.ReadFile(r.path("log"))
	r.must(err)
	for line := range strings.Lines(string(log)) {
		if rest, ok := strings.CutPrefix(line, what); ok {
			details = append(details, strings.TrimSpace(rest))
		}
	}
	return details
}

func (r *Radio) path(name string) string { return filepath.Join(r.dir, name) }

func (r *Radio) write(name string, data []byte) { r.must(os.WriteFile(r.path(name), data, 0o600)) }

func (r *Radio) must(err error) {
	if err != nil {
		r.t.Errorf("stand-in: %v", err)
	}
}
