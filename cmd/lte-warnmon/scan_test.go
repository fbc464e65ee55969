package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

func TestScanTable(t *testing.T) {
	cell := func(pci, prb int) *event.Cell {
		return &event.Cell{Header: event.Header{PCI: &pci}, PRB: prb, Duplex: "fdd", Ports: 2, SNRdB: 12.3}
	}
	var cells []*scannedCell
	for _, s := range []pilot.Sighting{
		{Cell: cell(301, 100), Freq: 2132.5e6, SIB1: &event.SIB1{PLMNs: []string{"001-01", "001-02"}, Band: 4, SIBs: []int{3, 10, 12, 13}}, Access: &event.Access{PublicReceivesWarnings: true}},
		{Cell: cell(0, 6), Freq: 751e6},
		{Cell: cell(7, 50), Freq: 806e6, SIB1: &event.SIB1{PLMNs: []string{"001-01"}, TAC: 7, CellID: 257, Band: 20, SIBs: []int{3}}, Access: &event.Access{}},
	} {
		cells = append(cells, newScannedCell(s, nil))
	}
	const want = `MHz     EARFCN  BAND  PCI  WIDTH    DUPLEX  PORTS  SNR    PLMN           TAC  CELL ID  PUBLIC WARNED  WARNING SIBS
751.0   5230    13    0    1.4 MHz  FDD     2      12 dB  ?              ?    ?        ?              ?
806.0   6300    20    7    10 MHz   FDD     2      12 dB  001-01         7    257      no             none
2132.5  2175    4     301  20 MHz   FDD     2      12 dB  001-01,001-02  0    0        yes            10,12
`
	var got strings.Builder
	if err := writeScanTable(&got, cells); err != nil || got.String() != want {
		t.Errorf("got %v and\n%s", err, &got)
	}
}

func TestScanBand3(t *testing.T) {
	if testing.Short() {
		t.Skip("scans in real time")
	}
	radio := fakeradio.HackRF(t, fakeradio.Recording(t, enbRecording, 3.84e6, 1842.5e6))
	got := launch(t, withRadio(radio), "scan", "--json", "--device", "hackrf", "--band", "3").finish()
	summary := finalSummary(t, got.stdout)
	t.Logf("scanned in %.1f s", summary.T)
	var c scannedCell
	if err := json.NewDecoder(strings.NewReader(got.stdout)).Decode(&c); err != nil || got.status != 0 || summary.Cells != 1 {
		t.Fatalf("%v: %+v", err, got)
	}
	c.SNRdB = 0
	if row, want := strings.Join(c.columns(), "|"), "1842.5|1575|3|1|3 MHz|FDD|1|0 dB|001-01|7|105217|yes|10,11,12"; row != want {
		t.Errorf("got %s, want %s", row, want)
	}

	got = launch(t, withRadio(radio), "scan", "--device", "hackrf", "--band", "13").finish()
	if got.status != statusNoCell || got.stdout != "" {
		t.Errorf("an empty band: %+v", got)
	}
}
