package stream

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func TestOperatorsHoldACellUntilItIsNamed(t *testing.T) {
	var passed []string
	o := operators{plmns: []string{"001-02"}, emit: func(e event.Event) { passed = append(passed, e.Kind()+" "+fmt.Sprint(e.Head().T)) }}
	of := func(pci int) event.Header { return event.Header{T: float64(pci), PCI: &pci} }
	expect := func(want string) {
		t.Helper()
		if got := strings.Join(passed, ", "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		passed = nil
	}
	for pci := 1; pci <= 3; pci++ {
		o.take(&event.Cell{Header: of(pci)}, 0)
	}
	o.take(&event.Advice{}, 0)
	expect("advice 0")

	o.take(&event.SIB1{Header: of(1), PLMNs: []string{"001-01"}}, 0.1)
	o.take(&event.SIB1{Header: of(2), PLMNs: []string{"001-01", "001-02"}}, 0.1)
	for pci := 1; pci <= 3; pci++ {
		o.take(&event.Warning{Header: of(pci)}, 0.2)
	}
	o.release(unnamedS)
	expect("cell 2, sib1 2, warning 2")
	if !o.hides(event.CellSignal{PCI: 1}) || o.hides(event.CellSignal{PCI: 2}) {
		t.Error("a status lists the wrong cells")
	}

	// The third may be the operator's too, and its warning must not be lost.
	o.release(unnamedS + 0.01)
	expect("cell 3, warning 3")
}
