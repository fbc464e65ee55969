// Package fakeradio gives tests radios to listen to where none is attached.
//
// It compiles a stand-in library against the vendor's own header: either one
// that the vendor's real library loads in place of the layer below it, or one
// that the driver loads in place of the vendor's. The stand-in receives
// recordings from a model of the air in real time, delivers stale samples after
// a retune, fails the test if the driver breaks the vendor's rules, and can
// overrun, stall, hang, crash and be unplugged. For the network drivers there
// are servers on loopback.
package fakeradio

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A Radio is a stand-in library with one radio. At the gain that its driver
// suggests first, it hears each Signal at its level over noise at -44 dBFS.
// Both follow the gain, and clip.
type Radio struct {
	t   testing.TB
	dir string
	env []string
}

// HackRF returns a HackRF One behind the real libhackrf.
func HackRF(t testing.TB, air ...Signal) *Radio { return New(t, LibHackRF, air...) }

// New builds a stand-in, or skips the test if this machine or build cannot.
func New(t testing.TB, lib Library, air ...Signal) *Radio {
	t.Helper()
	r := &Radio{t: t, dir: t.TempDir()}
	r.write(cmp.Or(lib.soname, "standin.so"), lib.build(t))
	r.env = []string{lib.variable + "=" + r.path("standin.so")}
	if lib.soname != "" {
		r.env = []string{lib.variable + "=", "LD_LIBRARY_PATH=" + r.dir}
	}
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
// Others are radios of other drivers to find too.
func (r *Radio) Env(others ...*Radio) []string {
	env := append(NoLibraries(), r.env...)
	for _, other := range others {
		env = append(env, other.env...)
	}
	return env
}

// Setenv makes the test's own process find this radio, and none of the real libraries.
func (r *Radio) Setenv() { setenv(r.t, r.Env()) }

// HideLibraries keeps the test's own process from the real libraries.
func HideLibraries(t testing.TB) { setenv(t, NoLibraries()) }

func setenv(t testing.TB, env []string) {
	for _, setting := range env {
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
func (r *Radio) Overrun(samples int) { r.set("overrun", float64(samples)) }

// Retune makes each change of frequency take a time, in which the radio hears only noise.
func (r *Radio) Retune(d time.Duration) { r.set("retune", d.Seconds()) }

// Link makes the radio drop whatever exceeds some samples a second.
func (r *Radio) Link(rate float64) { r.set("link", rate) }

// Attach makes this one of n HackRFs in the same air, and returns their specs. Commands apply to all.
func (r *Radio) Attach(n int) (specs []string) {
	r.set("radios", float64(n))
	for i := range n {
		specs = append(specs, fmt.Sprintf("hackrf,serial=a06063c8234e925%x", 15-i))
	}
	return specs
}

// Forbid lets a HackRF be listed but not opened, as without its udev rule.
func (r *Radio) Forbid() { r.write("forbidden", nil) }

// Hang makes the library's calls wait until Mend.
func (r *Radio) Hang() { r.write("hung", nil) }

// Crash makes the library's calls abort the process until Mend.
func (r *Radio) Crash() { r.write("crashing", nil) }

// Break makes a bladeRF's stream fail until Mend, while the radio still takes settings.
func (r *Radio) Break() { r.write("broken", nil) }

// Mend ends a Hang, a Crash, a Break or a Stall.
func (r *Radio) Mend() {
	for _, name := range []string{"hung", "crashing", "broken", "stalled"} {
		r.must(os.RemoveAll(r.path(name)))
	}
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
func (r *Radio) Strict(slack time.Duration) { r.set("strict", slack.Seconds()) }

// Tunings returns each of the settings that the radio has streamed with so far. Bandwidth is the filter's width.
func (r *Radio) Tunings() (tunings []sdr.Tuning) {
	for _, line := range r.Logged("tuned") {
		var t sdr.Tuning
		_, err := fmt.Sscan(line, &t.Freq, &t.Rate, &t.Bandwidth, &t.Gain)
		r.must(err)
		tunings = append(tunings, t)
	}
	return slices.Compact(tunings)
}

// Logged returns the details of each time that the radio noted what: "open",
// "close", "start", "tuned", "overrun", "bias", "antenna" or "violation".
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

// set gives a command with a number, which the radio never sees half written.
func (r *Radio) set(name string, number float64) {
	r.write("next", fmt.Append(nil, number))
	r.must(os.Rename(r.path("next"), r.path(name)))
}

func (r *Radio) must(err error) {
	if err != nil {
		r.t.Errorf("stand-in: %v", err)
	}
}
