package phy_test

import (
	"fmt"
	"log"
	"time"

	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// From samples to a cell and its subframes.
func Example() {
	recording, err := sdr.OpenFile("../testdata/srsenb15.cs8.zst", sdr.Overrides{Rate: 3.84e6})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = recording.Close() }()
	samples, err := phy.Load(recording, 100*time.Millisecond)
	if err != nil {
		log.Fatal(err)
	}
	trackers, err := phy.Search(samples, 0)
	if err != nil || len(trackers) == 0 {
		log.Fatal("no cell: ", err)
	}
	cell, count := trackers[0].Cell(), 0
	for range trackers[0].Subframes() {
		count++
	}
	fmt.Printf("PCI %d, TDD %v: %d subframes\n", cell.PCI, cell.TDD, count)
	// Output: PCI 1, TDD false: 100 subframes
}
