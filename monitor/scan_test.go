package monitor

import (
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
)

func TestScanTable(t *testing.T) {
	cell := func(pci, prb int) *event.Cell {
		return &event.Cell{Header: event.Header{PCI: &pci}, PRB: prb, Duplex: "fdd", Ports: 2, SNRdB: 12.3}
	}
	var cells []*event.ScannedCell
	for _, s := range []pilot.Sighting{
		{Cell: cell(301, 100), Freq: 2132.5e6, SIB1: &event.SIB1{PLMNs: []string{"001-01", "001-02"}, Band: 4, SIBs: []int{3, 10, 12, 13}}, Access: &event.Access{PublicReceivesWarnings: true}},
		{Cell: &event.Cell{Header: event.Header{RAT: event.NR, PCI: new(901)}}, Freq: 3489.42e6, SIB1: &event.SIB1{PLMNs: []string{"001-01"}, Band: 78, NoTAC: true, SIBs: []int{2, 8, 10}}},
		{Cell: &event.Cell{Header: event.Header{RAT: event.NR, PCI: new(500)}, NoSIB1: true}, Freq: 2652.15e6},
		{Cell: cell(0, 6), Freq: 751e6},
		{Cell: cell(7, 50), Freq: 806e6, SIB1: &event.SIB1{PLMNs: []string{"001-01"}, TAC: 7, CellID: 257, Band: 20, SIBs: []int{3}}, Access: &event.Access{}},
	} {
		cells = append(cells, scanned(s, nil))
	}
	const want = `MHz     EARFCN  BAND  PCI  WIDTH    DUPLEX  PORTS  SNR    PLMN           TAC  CELL ID  PUBLIC WARNED  WARNING SIBS
751.0   5230    13    0    1.4 MHz  FDD     2      12 dB  ?              ?    ?        ?              ?
806.0   6300    20    7    10 MHz   FDD     2      12 dB  001-01         7    257      no             none
2132.5  2175    4     301  20 MHz   FDD     2      12 dB  001-01,001-02  0    0        yes            10,12
2652.2  530430  n7    500  NR       FDD     -      0 dB   ?              ?    ?        no             none
3489.4  632628  n78   901  NR       TDD     -      0 dB   001-01         ?    0        ?              8
`
	var got strings.Builder
	if err := console.WriteScan(&got, cells); err != nil || got.String() != want {
		t.Errorf("got %v and\n%s", err, &got)
	}
}
