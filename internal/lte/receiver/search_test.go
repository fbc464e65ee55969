package receiver_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// BenchmarkSearchBesideOneCell compares a run that looks for other cells with one that is told the PCI.
func BenchmarkSearchBesideOneCell(b *testing.B) {
	for _, c := range []struct {
		prb  int
		rate float64
	}{{6, 1.92e6}, {25, 8e6}, {50, 20e6}, {100, 20e6}, {100, 30.72e6}} {
		b.Run(fmt.Sprintf("%dPRB@%gM", c.prb, c.rate/1e6), func(b *testing.B) {
			cell := warningCell(5, c.prb)
			cell.Filler = true
			air, err := testcell.New(testcell.Radio{Rate: c.rate, SNRdB: 12}, cell)
			if err != nil {
				b.Fatal(err)
			}
			raw, _ := air.Record(8 * time.Second)
			var spent [2]time.Duration
			for b.Loop() {
				var benches [2]bench
				for i, pci := range []*int{nil, &cell.Cell.PCI} {
					benches[i].Decoder, _ = stream.NewDecoder(air.Info(), options{Options: rat.Options{PCI: pci}}, func(event.Event) {})
				}
				// They take turns every 100 ms, and at going first, so that caches and other work favour neither.
				order := []int{0, 1}
				for part := range slices.Chunk(raw, len(raw)/80) {
					slices.Reverse(order)
					for _, i := range order {
						began := time.Now()
						_ = benches[i].feed(part)
						spent[i] += time.Since(began)
					}
				}
			}
			b.ReportMetric(100*(spent[0].Seconds()/spent[1].Seconds()-1), "%more")
		})
	}
}
