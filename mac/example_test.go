package mac_test

import (
	"fmt"
	"log"
	"time"

	"github.com/lte-warnmon/lte-warnmon/mac"
	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/rrc"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// From samples to transport blocks.
func Example() {
	recording, err := sdr.OpenFile("../testdata/srsenb15.cs8.zst", sdr.Overrides{Rate: 3.84e6})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = recording.Close() }()
	samples, err := phy.Load(recording, 35*time.Millisecond)
	if err != nil {
		log.Fatal(err)
	}
	trackers, err := phy.Search(samples, 0)
	if err != nil || len(trackers) == 0 {
		log.Fatal("no cell: ", err)
	}
	tracker := trackers[0]
	decoder := pbch.NewDecoder(tracker.Cell())
	for subframe := range tracker.Subframes() {
		if mib, ok := decoder.Decode(subframe); ok {
			if err := tracker.Configure(mib.Cell, mib.SFN); err != nil {
				log.Fatal(err)
			}
			break
		}
	}

	entity := mac.NewEntity(tracker.Cell())
	for subframe := range tracker.Subframes() {
		entity.Receive(subframe, func(b mac.Block) {
			if b.Paging {
				return
			}
			n := subframe.Number()
			fmt.Printf("frame %d, subframe %d: %d bytes\n", n/10%1024, n%10, len(b.Data))
			if m, err := rrc.DecodeBCCH(b.Data); err == nil && m.SIB1 != nil {
				entity.Configure(m.SIB1, nil) // its schedule lets faint blocks be combined
			}
		})
	}
	// Output:
	// frame 0, subframe 5: 22 bytes
	// frame 0, subframe 9: 41 bytes
	// frame 1, subframe 9: 41 bytes
	// frame 2, subframe 5: 22 bytes
	// frame 2, subframe 9: 11 bytes
}
