package pipeline

import (
	"errors"
	"os"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/expect"
)

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return string(data)
}

func TestAnEarlierCaptureIsNeverLost(t *testing.T) {
	t.Chdir(t.TempDir())
	opt := options(t)
	opt.Pcap = "day.pcap"
	block := func(hex string) event.Event { return &event.Block{Channel: "si", Hex: hex} }
	run(t, opt, block("01"))
	first := content(t, "day.pcap")

	run(t, opt, new(event.Summary)) // as when the radio does not open
	if _, err := os.Stat("day.1.pcap"); content(t, "day.pcap") != first || err == nil {
		t.Error("a run with no block touched the capture")
	}
	run(t, opt, block("02"))
	second := content(t, "day.pcap")
	run(t, opt, block("03"))
	if content(t, "day.1.pcap") != first || content(t, "day.2.pcap") != second || second == first || content(t, "day.pcap") == second {
		t.Error("the captures are not kept in turn")
	}
}

func TestAFileOfAnotherKindIsLeftAsItIs(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, Options{DB: "other.db", Stdout: new(transcript)}, warning(1))
	check(t, os.WriteFile("notes.txt", []byte("notes"), 0o600))
	x, err := expect.Parse("no-findings")
	check(t, err)
	for _, path := range []string{"other.db", "notes.txt"} {
		before := content(t, path)
		for _, opt := range []Options{{Pcap: path}, {JUnit: path, Expect: []expect.Expectation{x}}} {
			_, err := Open(t.Context(), opt)
			if _, wrong := errors.AsType[OptionError](err); !wrong || content(t, path) != before {
				t.Errorf("%s: got %v", path, err)
			}
		}
	}
}
