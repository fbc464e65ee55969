package main

import (
	"regexp"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/sim/bench"
)

func TestBenchPrintsALoadForEachCase(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates cells of 20 MHz")
	}
	got := execute(t, "", "bench", "--signal", "500ms")
	rows := regexp.MustCompile(`(?m)^.* Msps +\d+\.\d% of one core$`).FindAllString(got.stdout, -1)
	if got.status != 0 || len(rows) != len(bench.Cases) {
		t.Errorf("%+v", got)
	}
}

func TestBenchRefusesASignalThatWouldNotFit(t *testing.T) {
	for _, signal := range []string{"1h", "0s"} {
		if got := execute(t, "", "bench", "--signal", signal); got.status != statusUsage {
			t.Errorf("%s: %+v", signal, got)
		}
	}
}
