package main

import (
	"bufio"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

// A radioRun is the built program watching a radio.
type radioRun struct {
	t      *testing.T
	cmd    *exec.Cmd
	lines  *bufio.Scanner
	stderr lockedBuffer
	log    []string // the events read, blocks aside
}

// A radioEvent holds the fields that these tests look at.
type radioEvent struct {
	Event, State, Channel, Text string
	Input, Topic, Detail        string
	T                           float64
	Blocks                      int
	BlocksFailed                int   `json:"blocks_failed"`
	SamplesLost                 int64 `json:"samples_lost"`
}

// startRadioRun starts the program, which is killed if it outlasts the limit.
func startRadioRun(t *testing.T, limit time.Duration, env []string, args ...string) *radioRun {
	t.Helper()
	program := binary(t)
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	r := &radioRun{t: t, cmd: exec.CommandContext(ctx, program, append(args, "--json")...)}
	r.cmd.Env, r.cmd.Stderr = append(os.Environ(), env...), &r.stderr
	stdout, err := r.cmd.StdoutPipe()
	if err == nil {
		err = r.cmd.Start()
	}
	t.Cleanup(func() {
		cancel()
		_ = r.cmd.Wait() // finish has checked it, unless the test failed
	})
	if err != nil {
		t.Fatal(err)
	}
	r.lines = bufio.NewScanner(stdout)
	return r
}

// await returns the next event of a kind that is wanted, or of that kind at all if wanted is nil.
func (r *radioRun) await(kind string, wanted func(radioEvent) bool) radioEvent {
	r.t.Helper()
	for r.lines.Scan() {
		var e radioEvent
		if err := json.Unmarshal(r.lines.Bytes(), &e); err != nil {
			r.t.Fatalf("%v in %s", err, r.lines.Text())
		}
		if e.Event != "block" {
			r.log = append(r.log, r.lines.Text())
		}
		if e.Event == kind && (wanted == nil || wanted(e)) {
			return e
		}
	}
	r.t.Fatalf("the awaited %s never came:\n%s\n%s", kind, strings.Join(r.log, "\n"), r.stderr.String())
	return radioEvent{}
}

// finish interrupts the program, and returns its summary.
func (r *radioRun) finish() radioEvent {
	r.t.Helper()
	if err := r.cmd.Process.Signal(os.Interrupt); err != nil {
		r.t.Fatal(err)
	}
	summary := r.await("summary", nil)
	if err := r.cmd.Wait(); err != nil {
		r.t.Errorf("%v\n%s", err, r.stderr.String())
	}
	return summary
}

// A testRadio is what stands in for a radio, and how the program gets at it.
type testRadio struct {
	hardware interface {
		Unplug()
		Plug()
	}
	overrun   func() // nil if samples cannot be lost
	env, args []string
}

func etwsOnAir(t *testing.T) fakeradio.Signal {
	return fakeradio.Recording(t, filepath.Join(packageDir, "../../testdata/fdd6-etws.cs8.zst"), 1.92e6, 751e6)
}

func nativeTestRadio(t *testing.T, lib fakeradio.Library, spec string) testRadio {
	hardware := fakeradio.New(t, lib, etwsOnAir(t))
	return testRadio{hardware, func() { hardware.Overrun(100_000) }, hardware.Env(), []string{"--device", spec, "--earfcn", "5230"}}
}

// rideOut hears a warning, and goes on hearing its cell after an overrun and an unplugging.
func rideOut(t *testing.T, radio testRadio) {
	const text = "これは試験です。緊急地震速報の受信試験を行っています。強い揺れはありません。行動の必要はありません。（試験局）"
	run := startRadioRun(t, 3*time.Minute, radio.env, append(radio.args, "--blocks")...)
	systemInformation := func(e radioEvent) bool { return e.Channel == "si" }
	run.await("warning", func(e radioEvent) bool { return e.Text == text })

	if radio.overrun != nil {
		radio.overrun()
		run.await("status", func(e radioEvent) bool { return e.SamplesLost > 0 })
		run.await("block", systemInformation)
	}

	radio.hardware.Unplug()
	run.await("radio", func(e radioEvent) bool { return e.State == "down" })
	radio.hardware.Plug()
	run.await("radio", func(e radioEvent) bool { return e.State == "up" })
	run.await("block", systemInformation)

	if summary := run.finish(); (summary.SamplesLost > 0) != (radio.overrun != nil) {
		t.Errorf("the summary has %d samples lost", summary.SamplesLost)
	}
}

func TestEachDriverDeliversAWarning(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	for name, plug := range map[string]func(*testing.T) testRadio{
		"hackrf":  func(t *testing.T) testRadio { return nativeTestRadio(t, fakeradio.LibHackRF, "hackrf") },
		"bladerf": func(t *testing.T) testRadio { return nativeTestRadio(t, fakeradio.LibBladeRF, "bladerf") },
		"uhd":     func(t *testing.T) testRadio { return nativeTestRadio(t, fakeradio.LibUHD, "usrp,type=x300") },
		"soapy":   func(t *testing.T) testRadio { return nativeTestRadio(t, fakeradio.LibSoapy, "soapy") },
		"rtltcp": func(t *testing.T) testRadio {
			server := fakeradio.NewRTLTCP(t, etwsOnAir(t))
			return testRadio{server, func() { server.Overrun(20e6) }, nil, []string{"--device", server.Spec(), "--earfcn", "5230"}}
		},
		"zmq": func(t *testing.T) testRadio {
			server := fakeradio.NewZMQ(t, etwsOnAir(t))
			return testRadio{server, nil, nil, []string{"--device", server.Spec(), "--rate", "1.92M"}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rideOut(t, plug(t))
		})
	}
}

func TestRealSoapyDeliversAWarning(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	if fakeradio.Isolated(t) {
		radio := nativeTestRadio(t, fakeradio.SoapyModule, "soapy,driver=module")
		radio.env = append(radio.env, "LTE_WARNMON_LIBSOAPYSDR=")
		rideOut(t, radio)
	}
}
