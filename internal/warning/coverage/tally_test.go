package coverage

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func on(pci int, t float64) event.Header { return event.Header{T: t, PCI: &pci} }

func TestSummary(t *testing.T) {
	var tally Tally
	for pci := 1; pci <= 6; pci++ {
		if tally.Add(&event.Cell{Header: on(pci, 0)}); pci != 5 {
			tally.Add(&event.SIB1{Header: on(pci, 0), PLMNs: []string{fmt.Sprint("262-0", (pci+1)/2)}})
		}
	}
	for _, e := range []event.Event{
		&event.Heard{Header: on(6, 5), SpanS: 5, Share: 1},
		&event.CellLost{Header: on(6, 5)}, // before the warning
		&event.Warning{Header: on(1, 10), SIB: 12, MessageID: 4370, Serial: 1},
		&event.Warning{Header: on(2, 11), SIB: 12, MessageID: 4370, Serial: 2},
		&event.WarningEnded{Header: on(1, 20), SIB: 12, MessageID: 4370, Serial: 1, Count: 5, PeriodS: 2},
		&event.Heard{Header: on(4, 26), SpanS: 26, Share: 0.25},
		&event.Heard{Header: on(2, 26), SpanS: 26, Share: 0.5},
		&event.WarningOngoing{Header: on(2, 26), SIB: 12, MessageID: 4370, Serial: 2, Count: 3, PeriodS: 2},
		&event.Finding{Header: on(3, 26), Rule: "incomplete", SIB: 12, MessageID: new(4370), Serial: new(1)},
	} {
		tally.Add(e)
	}
	s := tally.Summary()
	got, _ := json.Marshal([]any{s.Broadcasts, s.Operators})
	want := `[[{"sib":12,"message_id":4370,"serial":1,"carried_by":[{"pci":1,"outcome":"carried","count":5,"period_s":2,"ended":true},` +
		`{"pci":2,"outcome":"carried","serial":2,"count":3,"period_s":2,"ended":false},{"pci":3,"outcome":"partial","count":0,"ended":false}],` +
		`"not_carried_by":[{"pci":4}],"unread":[{"pci":5}],"operators":[{"plmn":"262-01","name":"Telekom","outcome":"carried","heard_share":0.5},` +
		`{"plmn":"262-02","name":"Vodafone","outcome":"partial","heard_share":0.25},` +
		`{"plmn":"262-03","name":"Telefónica O2","outcome":"not-listening","heard_share":0}]}],` +
		`[{"plmn":"262-01","name":"Telekom","heard_share":0.5},{"plmn":"262-02","name":"Vodafone","heard_share":0.25},` +
		`{"plmn":"262-03","name":"Telefónica O2","heard_share":0.25}]]`
	if string(got) != want || s.Cells != 6 || s.Warnings != 2 || s.Findings != 1 {
		t.Errorf("got %s\nin %+v", got, s)
	}
}

func TestCellsOfOnePCIStayApart(t *testing.T) {
	var tally Tally
	for _, h := range []event.Header{{}, {Carrier: 1}, {Input: "b"}, {Sensor: "north"}, {RAT: event.NR}, {}} {
		h.PCI = new(7)
		tally.Add(&event.SIB1{Header: h})
	}
	if cells := tally.Summary().Cells; cells != 5 {
		t.Errorf("got %d cells", cells)
	}
}

func TestMemoryIsBounded(t *testing.T) {
	var tally Tally
	for n := range maxCells + 10 {
		tally.Add(&event.Warning{Header: event.Header{Carrier: n}, MessageID: n})
	}
	s := tally.Summary()
	if tally.model.cells != maxCells || len(s.Broadcasts) != maxBroadcasts || s.Broadcasts[0].MessageID != s.BroadcastsOmitted || s.Warnings != maxCells+10 {
		t.Errorf("%d cells, %d broadcasts, %d omitted", tally.model.cells, len(s.Broadcasts), s.BroadcastsOmitted)
	}
}
