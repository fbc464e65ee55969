package main

import (
	"context"
	"fmt"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// llvm-mca charges 100 cycles for a callee that it cannot see. Here the callee follows, so a call is a jump.
	calls       = strings.NewReplacer("\tbl\t", "\tb\t", "\tblr\t", "\tbr\t")
	instruction = regexp.MustCompile(`(?m)^\t[a-z].*\n`)
	totalCycles = regexp.MustCompile(`Total Cycles: +(\d+)`)
)

// modelCycles returns the cycles that a processor takes to run through each function's stretches once.
func modelCycles(ctx context.Context, llvm, model string, stretches map[string][]uint32) (map[string]int, error) {
	functions := slices.Sorted(maps.Keys(stretches))
	var code, regions strings.Builder
	words := 0
	for _, function := range functions {
		for _, word := range stretches[function] {
			fmt.Fprintln(&code, byte(word), byte(word>>8), byte(word>>16), byte(word>>24))
			words++
		}
	}
	text, err := pipe(exec.CommandContext(ctx, "llvm-mc"+llvm, "-triple=aarch64", "-mcpu="+model, "-disassemble"), code.String())
	if err != nil {
		return nil, err
	}
	lines := instruction.FindAllString(calls.Replace(text), -1)
	if len(lines) != words {
		return nil, fmt.Errorf("llvm-mc read %d of %d instructions", len(lines), words)
	}
	for _, function := range functions {
		n := len(stretches[function])
		fmt.Fprintf(&regions, "# LLVM-MCA-BEGIN\n%s# LLVM-MCA-END\n", strings.Join(lines[:n], ""))
		lines = lines[n:]
	}
	mca := exec.CommandContext(ctx, "llvm-mca"+llvm, "-mtriple=aarch64", "-mcpu="+model, "-iterations=1", "-instruction-info=0", "-resource-pressure=0")
	if text, err = pipe(mca, regions.String()); err != nil {
		return nil, err
	}
	totals := totalCycles.FindAllStringSubmatch(text, -1)
	if len(totals) != len(functions) {
		return nil, fmt.Errorf("llvm-mca modelled %d of %d functions", len(totals), len(functions))
	}
	cycles := map[string]int{}
	for i, function := range functions {
		if cycles[function], err = strconv.Atoi(totals[i][1]); err != nil {
			return nil, err
		}
	}
	return cycles, nil
}
