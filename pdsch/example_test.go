package pdsch_test

import (
	"fmt"
	"log"
	"time"

	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/pdsch"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/rrc"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// From a grant to a block. The package mac finds the grants: here one is known.
func Example() {
	tracker := findCell()
	grant := pdsch.Grant{RNTI: 0xFFFF, Control: 3, TBS: 176, RV: 0, First: 0, Count: 2}

	demodulator := pdsch.NewDemodulator(tracker.Cell())
	var buffer pdsch.Buffer
	var decoder pdsch.Decoder
	for subframe := range tracker.Subframes() {
		if subframe.Number()%80 == 5 { // the first transmission of SIB1
			buffer.Reset(grant.TBS)
			buffer.Add(demodulator.Soft(subframe, grant, 14), grant.RV)
			m, err := rrc.DecodeBCCH(decoder.Decode(buffer, grant.TBS))
			if err != nil {
				log.Fatal(err)
			}
			fmt.Println("SIB1 of", m.SIB1.PLMNs[0])
		}
	}
	// Output: SIB1 of 001-01
}

// findCell returns a tracker of the recording's cell, configured by its MIB.
func findCell() *phy.Tracker {
	recording, err := sdr.OpenFile("../testdata/srsenb15.cs8.zst", sdr.Overrides{Rate: 3.84e6})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = recording.Close() }()
	samples, err := phy.Load(recording, 30*time.Millisecond)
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

	return tracker
}
