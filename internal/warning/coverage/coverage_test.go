package coverage

import (
	"encoding/json"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func on(pci int, t float64) event.Header { return event.Header{T: t, PCI: &pci} }

func TestCoverage(t *testing.T) {
	var tally Tally
	for pci := 1; pci <= 6; pci++ {
		if tally.Add(&event.Cell{Header: on(pci, 0)}); pci != 5 {
			tally.Add(&event.SIB1{Header: on(pci, 0)})
		}
	}
	for _, e := range []event.Event{
		&event.CellLost{Header: on(6, 5)}, // before the warning
		&event.Warning{Header: on(1, 10), SIB: 12, MessageID: 4370, Serial: 1},
		&event.Warning{Header: on(2, 11), SIB: 12, MessageID: 4370, Serial: 1},
		&event.WarningEnded{Header: on(1, 20), SIB: 12, MessageID: 4370, Serial: 1, Count: 5, PeriodS: 2},
		&event.CellLost{Header: on(2, 21)},
		&event.CellLost{Header: on(3, 22)},
		&event.Cell{Header: on(6, 30)}, // and back only after it
		&event.WarningOngoing{Header: on(2, 40), SIB: 12, MessageID: 4370, Serial: 1, Count: 3, PeriodS: 2},
		&event.Finding{Header: on(3, 40), Rule: "incomplete", SIB: 12, MessageID: new(4370), Serial: new(1)},
	} {
		tally.Add(e)
	}
	s := tally.Summary()
	got, _ := json.Marshal(s.Broadcasts)
	want := `[{"sib":12,"message_id":4370,"serial":1,"carried_by":[{"pci":1,"count":5,"period_s":2,"ended":true},` +
		`{"pci":2,"count":3,"period_s":2,"ended":false},{"pci":3,"count":0,"ended":false}],"not_carried_by":[{"pci":4}],"unread":[{"pci":5}]}]`
	if string(got) != want || s.Cells != 6 || s.Warnings != 2 || s.Findings != 1 {
		t.Errorf("got %s\nin %+v", got, s)
	}
}

func TestCellsOfOnePCIStayApart(t *testing.T) {
	var tally Tally
	for _, h := range []event.Header{{}, {Carrier: 1}, {Input: "b"}, {Sensor: "north"}, {}} {
		h.PCI = new(7)
		tally.Add(&event.SIB1{Header: h})
	}
	if cells := tally.Summary().Cells; cells != 4 {
		t.Errorf("got %d cells", cells)
	}
}

func TestMemoryIsBounded(t *testing.T) {
	var tally Tally
	for n := range maxCells + 10 {
		tally.Add(&event.Warning{Header: event.Header{Carrier: n}, Serial: n})
	}
	s := tally.Summary()
	if len(tally.cells) != maxCells || len(s.Broadcasts) != maxBroadcasts || s.Broadcasts[0].Serial != s.BroadcastsOmitted || s.Warnings != maxCells+10 {
		t.Errorf("%d cells, %d broadcasts, %d omitted", len(tally.cells), len(s.Broadcasts), s.BroadcastsOmitted)
	}
}
