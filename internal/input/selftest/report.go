package selftest

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
)

// A Report is all that a bug report needs to say of a radio and its host.
type Report struct {
	Program string   `json:"program"`
	System  string   `json:"system"`
	Device  string   `json:"device"`
	Library string   `json:"library,omitempty"`
	Checks  []Result `json:"checks"`
}

// NewReport returns a report with no checks yet.
func NewReport(program, device, library string) *Report {
	return &Report{Program: program, System: describeSystem(), Device: device, Library: library}
}

// Run opens the radio and checks it, looking for a cell where the settings say.
// It writes each line of the report to w as soon as it is known. A radio's
// failure is a Result: an error is w's, or a *sdr.SpecError.
func (r *Report) Run(ctx context.Context, open pilot.Opener, where pilot.Settings, w io.Writer) error {
	_, writeErr := fmt.Fprintf(w, "program  lte-warnmon %s\nsystem   %s\ndevice   %s\nlibrary  %s\n\n",
		r.Program, r.System, r.Device, cmp.Or(r.Library, "none"))
	err := run(ctx, open, where, func(c Result) {
		r.Checks = append(r.Checks, c)
		_, err := fmt.Fprintf(w, "%-8s %-8s %s\n", c.Check, c.Verdict, c.Detail)
		writeErr = cmp.Or(writeErr, err)
	})
	return cmp.Or(err, writeErr)
}

// Failed returns the names of the checks that failed.
func (r *Report) Failed() (names []string) {
	for _, c := range r.Checks {
		if c.Verdict == Failed {
			names = append(names, c.Check)
		}
	}
	return names
}

// describeSystem names the distribution, the kernel and the processor, as far as Linux's files tell them.
func describeSystem() string {
	find := func(path, pattern string) string {
		text, _ := os.ReadFile(path) // other systems lack them
		if match := regexp.MustCompile("(?m)" + pattern).FindSubmatch(text); match != nil {
			return string(match[1])
		}
		return ""
	}
	parts := []string{
		cmp.Or(find("/etc/os-release", `^PRETTY_NAME="?([^"\n]+)`), runtime.GOOS),
		find("/proc/version", `^Linux version (\S+)`),
		find("/proc/cpuinfo", `^(?:model name|Model)\s*: (.+)`),
		fmt.Sprint(runtime.NumCPU(), " cores"),
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}
