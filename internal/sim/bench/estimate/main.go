// Estimate says what share of a Raspberry Pi 5's core a case of the bench
// command would take, without such a board. docs/kernels.md gives the method.
//
//	go run ./internal/sim/bench/estimate
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/sim/bench"
)

const (
	clockHz = 2.4e9
	signal  = 2560 * time.Millisecond
)

// models are llvm-mca's. For the Cortex-A76 it has only the older A57's pipelines.
// The Neoverse N1 is the A76's core built for servers, and has its own from LLVM 17.
var models = []string{"cortex-a76", "neoverse-n1"}

func main() {
	row := flag.Int("row", 2, "the case, as a row of the bench command's table")
	llvm := flag.String("llvm", "-19", "the suffix of the programs llvm-mc and llvm-mca")
	top := flag.Int("top", 15, "how many functions to list")
	flag.Parse()
	if *row < 1 || *row > len(bench.Cases) {
		log.Fatalf("-row must be from 1 to %d", len(bench.Cases))
	}
	if err := estimate(context.Background(), bench.Cases[*row-1], *llvm, *top); err != nil {
		log.Fatal(err)
	}
}

func estimate(ctx context.Context, c bench.Case, llvm string, top int) error {
	dir, err := os.MkdirTemp("", "estimate")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	t, err := traceCase(ctx, dir, c)
	if err != nil {
		return err
	}
	fmt.Printf("%s at %g Msps: %.0f million instructions for each second of signal\n", c.Name, c.Rate/1e6, float64(t.total)/1e6/signal.Seconds())
	for _, model := range models {
		cycles, err := modelCycles(ctx, llvm, model, t.stretches)
		if err != nil {
			return err
		}
		report(model, cycles, t, top)
	}
	return nil
}

// report scales the cycles of the sampled instructions up to all that were run.
func report(model string, cycles map[string]int, t trace, top int) {
	sampled, sum := 0, 0
	for function, n := range cycles {
		sampled, sum = sampled+len(t.stretches[function]), sum+n
	}
	percent := 100 * t.scale() / signal.Seconds() / clockHz
	line := func(name string, cycles, instructions int) {
		fmt.Printf("%6.2f%% of one core, %.2f instructions a cycle: %s\n", percent*float64(cycles), float64(instructions)/float64(cycles), name)
	}
	fmt.Println()
	line("all, as "+model, sum, sampled)
	functions := slices.SortedFunc(maps.Keys(cycles), func(a, b string) int { return cmp.Compare(cycles[b], cycles[a]) })
	for _, function := range functions[:min(max(top, 0), len(functions))] {
		line(function, cycles[function], len(t.stretches[function]))
	}
}
