package main

import (
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

func TestAChainOfMultiplicationsCostsItsLatency(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a program for arm64")
	}
	need.Program(t, "qemu-aarch64")
	need.Program(t, "llvm-mca")
	const (
		multiplications = 8 * 5e6
		latency         = 5 // of FMUL, in LLVM's model
	)
	traced, _, err := traceProgram(t.Context(), t.TempDir(), "./testdata/chain")
	if err != nil {
		t.Fatal(err)
	}
	if each := float64(traced.total) / multiplications; each < 1.2 || each > 1.7 {
		t.Errorf("%.2f instructions for each multiplication, want a few for the loop", each)
	}
	cycles, err := modelCycles(t.Context(), "", "cortex-a76", traced.stretches)
	if err != nil {
		t.Fatal(err)
	}
	if each := float64(cycles["main.main"]) * traced.scale() / multiplications; each < 0.9*latency || each > 1.1*latency {
		t.Errorf("%.2f cycles for each multiplication, want %d", each, latency)
	}
}
