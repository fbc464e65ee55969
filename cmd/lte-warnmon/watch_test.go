package main

import (
	"bytes"
	"context"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

const enbRecording = "../../testdata/srsenb15.cs8.zst"

func enbSamples(t *testing.T) []byte { return fakeradio.Recording(t, enbRecording, 3.84e6, 0).Samples }

// printed returns the events of one type in JSON output.
func printed[E event.Event](t *testing.T, stdout string) (events []E) {
	t.Helper()
	for line := range strings.Lines(stdout) {
		e, err := event.Unmarshal([]byte(line))
		if err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		if e, ok := e.(E); ok {
			events = append(events, e)
		}
	}
	return events
}

// finalSummary checks that the output ends with its only summary.
func finalSummary(t *testing.T, stdout string) *event.Summary {
	t.Helper()
	all, summaries := printed[event.Event](t, stdout), printed[*event.Summary](t, stdout)
	if len(summaries) != 1 || all[len(all)-1].Kind() != "summary" {
		t.Fatalf("want one summary, last, in:\n%s", stdout)
	}
	return summaries[0]
}

func saveAs(t *testing.T, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFileAndPipeGiveTheSameEvents(t *testing.T) {
	file := execute(t, "", "--json", "--rate", "3.84M", "--earfcn", "5230", enbRecording)
	if s := finalSummary(t, file.stdout); file.status != 0 || s.Cells != 1 || s.Warnings != 3 || s.T != 1.5 {
		t.Fatalf("got %+v", file)
	}
	pipe := execute(t, string(enbSamples(t)), "--json", "--rate", "3840k", "--freq", "751MHz", "-")
	if got := printed[*event.Advice](t, pipe.stdout); len(got) != 1 || !strings.Contains(got[0].Detail, "cs8") {
		t.Errorf("the sample type was not announced once: %+v", pipe)
	}
	if !strings.HasSuffix(pipe.stdout, file.stdout) {
		t.Errorf("from the file:\n%s\nfrom the pipe:\n%s", file.stdout, pipe.stdout)
	}
}

func TestDurationCutsTheInput(t *testing.T) {
	got := execute(t, "", "--json", "--rate", "3.84M", "--duration", "250ms", enbRecording)
	if s := finalSummary(t, got.stdout); got.status != 0 || s.T != 0.25 {
		t.Errorf("got %+v", got)
	}
}

func TestBadRecordingsGetOneLine(t *testing.T) {
	nan := bytes.Repeat([]byte{0, 0, 0xc0, 0x7f}, 1<<16)
	for name, c := range map[string]struct {
		path   string
		status int
		want   string
	}{
		"missing":  {filepath.Join(t.TempDir(), "a.cs8"), statusFailed, "a.cs8: no such file"},
		"empty":    {saveAs(t, "a.cs8", nil), statusFailed, "empty"},
		"no rate":  {saveAs(t, "a.cs8", make([]byte, 100)), statusUsage, "--rate"},
		"no type":  {saveAs(t, "a_5000k.bin", make([]byte, 100)), statusUsage, "--format"},
		"low rate": {saveAs(t, "a_250k.cu8", make([]byte, 100)), statusFailed, "250 ksps"},
		"NaN":      {saveAs(t, "a_5000k.cf32", nan), statusFailed, "NaN"},
		"silence":  {saveAs(t, "a_1920k.cs8", make([]byte, 1<<19)), statusNoCell, "no LTE cell"},
	} {
		got := execute(t, "", "--json", c.path)
		advice := strings.Count(got.stdout, `"event":"advice"`) // each has a line of its own
		if got.status != c.status || !strings.Contains(got.stderr, c.want) || strings.Count(got.stderr, "\n") != 1+advice {
			t.Errorf("%s: got %+v, want status %d and one line with %q", name, got, c.status, c.want)
		}
	}
}

func TestWarningsBeforeAFaultAreKept(t *testing.T) {
	packed, err := os.ReadFile(enbRecording)
	if err != nil {
		t.Fatal(err)
	}
	got := execute(t, string(packed[:len(packed)-100]), "--json", "--format", "cs8", "--rate", "3.84M", "-")
	if got.status != statusFailed || finalSummary(t, got.stdout).Warnings != 3 || !strings.Contains(got.stderr, "cut short") {
		t.Errorf("got %+v", got)
	}
}

// A launched program is still running.
type launched struct {
	*exec.Cmd
	stdout, stderr lockedBuffer
}

func launch(t *testing.T, prepare func(*exec.Cmd), args ...string) *launched {
	t.Helper()
	p := &launched{Cmd: exec.CommandContext(t.Context(), binary(t), args...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	prepare(p.Cmd)
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

// interruptAfter sends Ctrl-C once the output holds text.
func (p *launched) interruptAfter(t *testing.T, text string) outcome {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !strings.Contains(p.stdout.String(), text); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("no %q in:\n%s%s", text, &p.stdout, &p.stderr)
		}
	}
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	return p.finish()
}

func (p *launched) finish() outcome {
	_ = p.Wait()
	return outcome{p.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
}

func TestInterruptWhileThePipeIsSilent(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = r.Close(), w.Close() }()
	p := launch(t, func(cmd *exec.Cmd) { cmd.Stdin = r }, "--json", "--format", "cs8", "--rate", "3.84M", "-")
	if _, err := w.Write(enbSamples(t)); err != nil {
		t.Fatal(err)
	}
	got := p.interruptAfter(t, "TEST ONLY")
	if s := finalSummary(t, got.stdout); got.status != 0 || s.Cells != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestInterruptBeforeTheFirstSample(t *testing.T) {
	r, w := io.Pipe()
	defer func() { _ = w.Close() }()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	var stdout, stderr lockedBuffer
	if status := run(ctx, []string{"--json", "--rate", "5M", "-"}, r, &stdout, &stderr); status != statusNoCell {
		t.Errorf("status %d: %s", status, &stderr)
	}
	finalSummary(t, stdout.String())
}

func withRadio(radio *fakeradio.Radio) func(*exec.Cmd) {
	return func(cmd *exec.Cmd) { cmd.Env = append(os.Environ(), radio.Env()...) }
}

func TestBareDeviceFindsACellAndItsWarning(t *testing.T) {
	if testing.Short() {
		t.Skip("searches in real time")
	}
	radio := fakeradio.HackRF(t, fakeradio.Recording(t, enbRecording, 3.84e6, 751e6))
	got := launch(t, withRadio(radio), "--json", "--device", "hackrf").interruptAfter(t, "TEST ONLY")
	cells := printed[*event.Cell](t, got.stdout)
	if got.status != 0 || len(cells) == 0 || math.Abs(cells[0].FreqHz-751e6) > 1e3 || !strings.Contains(got.stdout, "found PCI 1 at 751 MHz") {
		t.Fatalf("got %+v", got)
	}
	t.Logf("watching after %.1f s", cells[0].T)
}

func TestNoCellNamesOnlyWhatWasSought(t *testing.T) {
	silence := strings.Repeat("\x00", 100_000)
	for rat, want := range map[string]string{
		"both": "no LTE cell was found at 7.68 Msps, and no NR cell\n", "lte": "no LTE cell was found at 7.68 Msps\n", "nr": "no NR cell was found at 7.68 Msps\n",
	} {
		if got := execute(t, silence, "--format", "cs8", "--rate", "7.68M", "--rat", rat, "-"); got.status != statusNoCell || !strings.HasSuffix(got.stderr, want) {
			t.Errorf("%s: got %+v", rat, got)
		}
	}
}
