package rat

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

var carrier = Carrier{MeasuredHz: 806.002e6, NominalHz: 806e6}

func found(m *Memory, pci int, c Carrier, needsRate float64) *Record {
	r := m.Find(pci, c, warning.Options{})
	r.Add(&event.Cell{NeedsRate: needsRate})
	return r
}

func expect(t *testing.T, m *Memory, want string) {
	t.Helper()
	var got []string
	for _, e := range m.Drain(nil) {
		got = append(got, fmt.Sprintf("%s %d/%d", e.Kind(), *e.Head().PCI, e.Head().Carrier))
	}
	if strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCellIsAnnouncedOnceUntilItIsLost(t *testing.T) {
	var m Memory
	r := found(&m, 7, carrier, 0)
	r.At(1)
	m.LoseReleased(5, 5, "retuned")
	expect(t, &m, "cell 7/0")

	r.Release()
	m.LoseReleased(0.5, 3.5, "retuned")
	if found(&m, 7, Carrier{MeasuredHz: 805.99e6, NominalHz: 806e6}, 0) != r {
		t.Error("the next tuning has another record")
	}
	expect(t, &m, "")

	r.Release()
	m.LoseReleased(2, 5, "retuned")
	m.LoseReleased(3, 6, "retuned")
	found(&m, 7, carrier, 0)
	expect(t, &m, "cell-lost 7/0, cell 7/0")
}

func TestCellThatDidNotFitIsAnnouncedAgain(t *testing.T) {
	var m Memory
	found(&m, 7, carrier, 19.2e6).Release()
	found(&m, 7, carrier, 0)
	expect(t, &m, "cell 7/0, cell-lost 7/0, cell 7/0")
}

func TestOnePCIOnOtherCarriersIsOtherCells(t *testing.T) {
	var m Memory
	found(&m, 7, carrier, 0)
	found(&m, 7, Carrier{RAT: event.NR, MeasuredHz: 806.05e6, NominalHz: 806.05e6}, 0)
	found(&m, 7, Carrier{MeasuredHz: 816e6, NominalHz: 816e6}, 0)
	expect(t, &m, "cell 7/0, cell 7/1, cell 7/2")
}

func TestOnlyOneTuningFollowsACell(t *testing.T) {
	wanted := true
	in := Input{Memory: new(Memory), Wants: func(Carrier, float64, float64) bool { return wanted }}
	r := found(in.Memory, 7, carrier, 0)
	if in.Admits(7, carrier, 0, 0) || !in.Admits(8, carrier, 0, 0) {
		t.Error("PCI 7 is followed elsewhere, and PCI 8 is not")
	}
	if r.Release(); !in.Admits(7, carrier, 0, 0) {
		t.Error("a released cell is not admitted")
	}
	if wanted = false; in.Admits(7, carrier, 0, 0) {
		t.Error("a cell that the tuning does not want is admitted")
	}
}

func TestMemoryIsBoundedAndKeepsItsTotals(t *testing.T) {
	var m Memory
	kept := found(&m, 0, carrier, 0)
	for pci := 1; pci <= 2*maxRecords; pci++ {
		r := found(&m, pci, carrier, 0)
		r.Blocks, r.Failed = 2, 1
		r.Release()
	}
	decoded, failed := m.Blocks()
	if len(m.records) != maxRecords || m.records[0] != kept || decoded != 4*maxRecords || failed != 2*maxRecords || len(m.Drain(nil)) != 1+2*maxRecords {
		t.Errorf("%d records, %d blocks, %d failed", len(m.records), decoded, failed)
	}
}
