package event

import (
	"reflect"
	"strings"
	"testing"
	"unicode"
)

func TestJSONRoundTrip(t *testing.T) {
	h := Header{T: 1.5, PCI: new(0)}
	for _, e := range []Event{
		&Cell{Header: h}, &CellLost{}, &SIB1{SIBs: []int{}}, &Access{}, &Paging{}, &Block{}, &Block{SFN: -1},
		&Warning{Header: h, Text: new("\x1b[2J\u009b\x7f é")}, &WarningEnded{}, &WarningOngoing{Count: 2}, &Finding{Missing: []int{}},
		&Status{}, &Radio{}, &Advice{}, &Summary{Broadcasts: []Broadcast{{CarriedBy: []Carriage{{CellName: CellName{PCI: new(1)}}}}}},
	} {
		line, err := Marshal(e)
		if err != nil || strings.ContainsFunc(string(line), unicode.IsControl) || strings.Contains(string(line), "-1") {
			t.Errorf("%q, %v", line, err)
		}
		if got, err := Unmarshal(line); err != nil || !reflect.DeepEqual(got, e) {
			t.Errorf("%s came back as %+v, %v", line, got, err)
		}
	}
	if _, err := Unmarshal([]byte(`{"event":"other"}`)); err == nil {
		t.Error("an unknown kind was read")
	}
}
