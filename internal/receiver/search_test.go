package receiver

import (
	"fmt"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/testcell"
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
			raw, _ := air.Record(10 * time.Second)
			var spent [2]time.Duration
			for b.Loop() {
				for i, pci := range []*int{nil, &cell.Cell.PCI} {
					began := time.Now()
					r, _ := New(air.Info(), Options{PCI: pci}, func(event.Event) {})
					_ = (&bench{Receiver: r}).feed(raw)
					spent[i] += time.Since(began)
				}
			}
			b.ReportMetric(100*(spent[0].Seconds()/spent[1].Seconds()-1), "%more")
		})
	}
}
