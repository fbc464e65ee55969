package main

import (
	"bytes"
	"cmp"
	"context"
	"debug/elf"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/sim/bench"
)

//go:embed sample.c
var pluginSource string

// statusNoCell is how the program ends on noise alone.
const statusNoCell = 3

// A trace is how many instructions a program ran, and an even sample of them.
type trace struct {
	total     uint64
	stretches map[string][]uint32 // end to end, by the function in which each began
}

// scale returns how many instructions were run for each one sampled.
func (t trace) scale() float64 {
	sampled := 0
	for _, words := range t.stretches {
		sampled += len(words)
	}
	return float64(t.total) / float64(sampled)
}

// traceCase runs the whole arm64 program on a recording of the case.
func traceCase(ctx context.Context, dir string, c bench.Case) (trace, error) {
	_, raw, err := c.Record(ctx, signal)
	if err != nil {
		return trace{}, err
	}
	recording := filepath.Join(dir, "recording")
	if err := os.WriteFile(recording, raw, 0o600); err != nil {
		return trace{}, err
	}
	t, events, err := traceProgram(ctx, dir, "github.com/lte-warnmon/lte-warnmon/cmd/lte-warnmon",
		"--json", "--format", "cs8", "--rate", fmt.Sprint(int(c.Rate)), recording)
	if err == nil && c.PRB > 0 && !strings.Contains(events, `"event":"warning"`) {
		err = errors.New("the test cell's warning was not received")
	}
	return t, err
}

// traceProgram builds a Go program for arm64 and runs it under QEMU.
func traceProgram(ctx context.Context, dir, source string, args ...string) (t trace, stdout string, err error) {
	program, plugin := filepath.Join(dir, "program"), filepath.Join(dir, "sample.so")
	build := exec.CommandContext(ctx, "go", "build", "-o", program, source)
	build.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	if _, err := pipe(build, ""); err != nil {
		return t, "", err
	}
	if _, err := pipe(exec.CommandContext(ctx, "cc", "-O2", "-shared", "-fPIC", "-o", plugin, "-xc", "-"), pluginSource); err != nil {
		return t, "", err
	}
	listing, err := os.Create(filepath.Join(dir, "listing"))
	if err != nil {
		return t, "", err
	}
	defer func() { _ = listing.Close() }()
	// On the A72, Go does without the newer atomic instructions, which llvm-mca cannot model.
	qemu := exec.CommandContext(ctx, "qemu-aarch64", append([]string{"-cpu", "cortex-a72", "-plugin", plugin, program}, args...)...)
	qemu.ExtraFiles = []*os.File{listing}
	if stdout, err = pipe(qemu, ""); err != nil && qemu.ProcessState.ExitCode() != statusNoCell {
		return t, "", err
	}
	t, err = readListing(listing.Name(), program)
	return t, stdout, err
}

func readListing(name, program string) (trace, error) {
	t := trace{stretches: map[string][]uint32{}}
	functionAt, err := functionsOf(program)
	if err != nil {
		return t, err
	}
	text, err := os.ReadFile(name)
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		numbers := make([]uint64, len(fields)-1)
		for i := range numbers {
			if numbers[i], err = strconv.ParseUint(fields[i+1], 16, 64); err != nil {
				return t, err
			}
		}
		if fields[0] == "total" {
			t.total = numbers[0]
			return t, nil
		}
		function := functionAt(numbers[0])
		for _, word := range numbers[1:] {
			t.stretches[function] = append(t.stretches[function], uint32(word))
		}
	}
	return t, cmp.Or(err, errors.New("the plugin gave no total"))
}

func functionsOf(program string) (at func(address uint64) string, err error) {
	file, err := elf.Open(program)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	symbols, err := file.Symbols()
	slices.SortFunc(symbols, func(a, b elf.Symbol) int { return cmp.Compare(a.Value, b.Value) })
	return func(address uint64) string {
		next, _ := slices.BinarySearchFunc(symbols, address+1, func(s elf.Symbol, a uint64) int { return cmp.Compare(s.Value, a) })
		name, _, _ := strings.Cut(symbols[max(next-1, 0)].Name, "[")
		return strings.TrimSuffix(path.Base(name), ".abi0")
	}, err
}

// pipe returns what a command prints for an input.
func pipe(cmd *exec.Cmd, input string) (string, error) {
	var complaint bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%.1000s", cmd.Args[0], err, &complaint)
	}
	return string(output), nil
}
