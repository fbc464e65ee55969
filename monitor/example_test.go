package monitor_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func Example() {
	recording, err := sdr.OpenFile("../testdata/srsenb15.cs8.zst", sdr.Overrides{Rate: 3.84e6})
	if err != nil {
		log.Fatal(err)
	}
	show := func(e event.Event) {
		if w, ok := e.(*event.Warning); ok && w.SIB == 12 && w.Text != nil {
			fmt.Printf("PCI %d, message %d: %q\n", *w.PCI, w.MessageID, *w.Text)
		}
	}
	// For a radio: monitor.Input{Device: "hackrf", Freq: 751e6}
	if err := monitor.Run(context.Background(), monitor.Options{}, show, monitor.Input{Source: recording}); err != nil {
		log.Fatal(err)
	}
	// Output: PCI 1, message 4380: "TEST ONLY. This message left a complete eNodeB stack in several segments. Nothing has happened and no action is required. Thank you for testing."
}

// With several channels, or with none, the radio patrols.
func ExampleRun_patrol() {
	radio := monitor.Input{Device: "hackrf", Channels: []float64{796e6, 816e6, 1842.5e6}}
	err := monitor.Run(context.Background(), monitor.Options{PLMNs: []string{"234-15", "234-20"}}, func(e event.Event) {
		if w, ok := e.(*event.Warning); ok {
			fmt.Println(w.PLMNs, w.Title)
		}
	}, radio)
	if err != nil {
		log.Fatal(err)
	}
}
