// Package ltetest puts the test cell behind phy, for the tests of the later stages.
package ltetest

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// Find returns a Tracker of d of a cell, as the search leaves it.
func Find(t testing.TB, d time.Duration, radio testcell.Radio, c testcell.Config) *phy.Tracker {
	t.Helper()
	samples, err := testcell.Hear(d, radio, c)
	if err != nil {
		t.Fatal(err)
	}
	trackers, err := phy.Search(samples, 0)
	if err != nil || len(trackers) == 0 || trackers[0].Cell().PCI != c.Cell.PCI {
		t.Fatalf("cell %d is not the first of %d found: %v", c.Cell.PCI, len(trackers), err)
	}
	return trackers[0]
}

// Follow returns a Tracker that has been told the cell's MIB. The cell must state
// its ports and PHICH, and skip nothing.
func Follow(t testing.TB, d time.Duration, radio testcell.Radio, c testcell.Config) *phy.Tracker {
	t.Helper()
	tracker := Find(t, d, radio, c)
	for range tracker.Subframes() {
		break
	}
	if err := tracker.Configure(phy.Cell(c.Cell), c.StartSFN); err != nil {
		t.Fatal(err)
	}
	return tracker
}

// Jammed is a subframe whose control region or data gives only noise, while its pilots stay clear.
type Jammed struct {
	phy.Subframe
	InControl, InData *rand.Rand // or nil
}

// Control is that of phy.Subframe.
func (j Jammed) Control(dst []float32, elements []phy.Element) {
	j.Subframe.Control(dst, elements)
	jam(dst[:2*len(elements)], j.InControl)
}

// Data is that of phy.Subframe.
func (j Jammed) Data(dst []float32, elements []phy.Element, ports int) {
	j.Subframe.Data(dst, elements, ports)
	jam(dst[:2*len(elements)], j.InData)
}

func jam(soft []float32, rng *rand.Rand) {
	for i := 0; rng != nil && i < len(soft); i++ {
		soft[i] = float32(rng.NormFloat64())
	}
}
