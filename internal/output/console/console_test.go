package console

import (
	"errors"
	"flag"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
)

var update = flag.Bool("update", false, "rewrite testdata/run.txt")

func writeAll(t *testing.T, s sink.Sink, events ...event.Event) {
	t.Helper()
	for _, e := range events {
		if err := s.Write(e); err != nil {
			t.Fatal(err)
		}
	}
}

func printed(t *testing.T, events ...event.Event) string {
	t.Helper()
	var out strings.Builder
	text := NewText(&out, &out)
	text.hold = time.Hour // so that a busy machine changes nothing
	writeAll(t, text, events...)
	if err := text.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestRun(t *testing.T) {
	lines, err := os.ReadFile("testdata/run.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	var events []event.Event
	for line := range strings.Lines(string(lines)) {
		e, err := event.Unmarshal([]byte(line))
		if err != nil {
			t.Fatal(err)
		}
		events = append(events, e)
	}
	got := printed(t, events...)
	if *update {
		if err := os.WriteFile("testdata/run.txt", []byte(got), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile("testdata/run.txt"); err != nil || got != string(want) {
		t.Errorf("%v; got:\n%s", err, got)
	}
}

func warningOn(pci int, text string) *event.Warning {
	return &event.Warning{Header: event.Header{PCI: &pci}, SIB: 12, MessageID: 4370, Text: &text}
}

func TestOtherTextIsNeverFolded(t *testing.T) {
	got := printed(t, warningOn(1, "one"), warningOn(2, "two"), warningOn(3, "one"))
	if strings.Count(got, "WARNING") != 2 || !strings.Contains(got, "PCI 1; PCI 3\n") {
		t.Error(got)
	}
}

type writerFunc func(string) error

func (f writerFunc) Write(p []byte) (int, error) { return len(p), f(string(p)) }

func TestHeldWarningComesOutByItself(t *testing.T) {
	out := make(chan string, 1)
	writeAll(t, NewText(writerFunc(func(s string) error { out <- s; return nil }), io.Discard), warningOn(1, "flood"))
	select {
	case got := <-out:
		if !strings.Contains(got, "flood") {
			t.Error(got)
		}
	case <-time.After(time.Minute):
		t.Error("the warning is still held")
	}
}

func TestLoneCellIsNotHeld(t *testing.T) {
	var out strings.Builder
	text := NewText(&out, io.Discard)
	text.hold = time.Hour
	if writeAll(t, text, &event.Cell{}, warningOn(1, "flood")); !strings.Contains(out.String(), "flood") {
		t.Error(out.String())
	}
}

func TestNoControlReachesTheTerminal(t *testing.T) {
	const evil = "a\x1b[2J\u009b\x07\x08\x7f\r\u202Eb\xff"
	h := event.Header{Sensor: evil, Input: evil}
	events := []event.Event{
		&event.Warning{Header: h, Text: new(evil), Language: evil, Category: evil, ETWS: &event.ETWS{Type: evil}},
		&event.Finding{Header: h, Rule: evil, Detail: evil, Clause: evil, Text: new(evil)},
		&event.SIB1{PLMNs: []string{evil}}, &event.Advice{Header: h, Detail: evil}, &event.Radio{State: "tuned", Detail: evil},
	}
	var lines strings.Builder
	writeAll(t, NewJSON(&lines, &lines), events...)
	text := printed(t, events...)
	if strings.ContainsFunc(text+lines.String(), func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) || strings.Contains(text, "\u202E") {
		t.Errorf("%q\n%q", text, lines.String())
	}
	if !strings.Contains(text, `│ a\x1b[2J\x9b`) {
		t.Error(text)
	}
}

func TestTroubleGoesToStandardError(t *testing.T) {
	var stdout, stderr strings.Builder
	events := []event.Event{&event.Advice{Detail: "It clips."}, &event.Radio{State: "down", Detail: "unplugged"}}
	writeAll(t, NewText(&stdout, &stderr), events...)
	writeAll(t, NewJSON(&stdout, &stderr), events...)
	if want := strings.Repeat("It clips.\nThe radio is down, and nothing is being watched: unplugged.\n", 2); stderr.String() != want || strings.Count(stdout.String(), "\n") != 2 {
		t.Errorf("stdout %q, stderr %q", &stdout, &stderr)
	}
}

func TestWriteErrorsAreReturned(t *testing.T) {
	full := writerFunc(func(string) error { return io.ErrShortWrite })
	for _, s := range []sink.Sink{NewText(full, io.Discard), NewJSON(full, io.Discard)} {
		if err := errors.Join(s.Write(warningOn(1, "")), s.Close()); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%T: %v", s, err)
		}
	}
}

func TestTitleIsTheEventsOrElseTheCountrys(t *testing.T) {
	for want, w := range map[string]event.Warning{"Red alert": {Title: "Red\nalert", MessageID: 4370}, "National alert": {MessageID: 4370, MCC: "310"}} {
		if got := Title(&w); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWrap(t *testing.T) {
	for text, want := range map[string][]string{
		"go to high ground now":  {"go to high", "ground now"},
		"強い揺れに備えて":               {"強い揺れに", "備えて"},
		"https-less_unbreakable": {"https-", "less_unbreakable"},
	} {
		if got := wrap(text, 10); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLTEAndNRCopiesOfAWarningAreOneEntry(t *testing.T) {
	var out strings.Builder
	text := NewText(&out, &out)
	text.hold = time.Hour
	_ = text.Write(&event.Warning{Header: event.Header{PCI: new(1)}, SIB: 12, MessageID: 4380, Segments: 3, Text: new("a")})
	_ = text.Write(&event.Warning{Header: event.Header{PCI: new(2), RAT: event.NR}, SIB: 8, MessageID: 4380, Segments: 1, Text: new("a")})
	if _ = text.Close(); strings.Count(out.String(), "WARNING") != 1 || !strings.Contains(out.String(), "PCI 1; 5G PCI 2") || !strings.Contains(out.String(), "SIB12 and SIB8\n") {
		t.Errorf("got %s", &out)
	}
}
