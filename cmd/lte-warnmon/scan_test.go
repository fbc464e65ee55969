package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
)

func TestScanBand3(t *testing.T) {
	if testing.Short() {
		t.Skip("scans in real time")
	}
	radio := fakeradio.HackRF(t, fakeradio.Recording(t, enbRecording, 3.84e6, 1842.5e6))
	got := launch(t, withRadio(radio), "scan", "--json", "--device", "hackrf", "--band", "3").finish()
	summary := finalSummary(t, got.stdout)
	t.Logf("scanned in %.1f s", summary.T)
	var c event.ScannedCell
	if err := json.NewDecoder(strings.NewReader(got.stdout)).Decode(&c); err != nil || got.status != 0 || summary.Cells != 1 {
		t.Fatalf("%v: %+v", err, got)
	}
	c.SNRdB = 0
	var table strings.Builder
	_ = console.WriteScan(&table, []*event.ScannedCell{&c})
	if row, want := table.String(), "1842.5 1575 3 1 3 MHz FDD 1 0 dB 001-01 7 105217 yes 10,11,12"; !strings.HasSuffix(strings.Join(strings.Fields(row), " "), want) {
		t.Errorf("got %s, want %s", row, want)
	}

	got = launch(t, withRadio(radio), "scan", "--device", "hackrf", "--band", "13").finish()
	if got.status != statusNoCell || got.stdout != "" {
		t.Errorf("an empty band: %+v", got)
	}
}
