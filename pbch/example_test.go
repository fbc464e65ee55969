package pbch_test

import (
	"fmt"
	"log"
	"time"

	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// From samples to a MIB.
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
	decoder := pbch.NewDecoder(trackers[0].Cell())
	for subframe := range trackers[0].Subframes() {
		if mib, ok := decoder.Decode(subframe); ok {
			fmt.Printf("PCI %d: PRB %d, ports %d, frame %d\n", mib.Cell.PCI, mib.Cell.PRB, mib.Cell.Ports, mib.SFN)
			break
		}
	}
	// Output: PCI 1: PRB 15, ports 1, frame 0
}
