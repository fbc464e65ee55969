package pcap

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
	nr "github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

func create(t *testing.T) (*Writer, *os.File) {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "test.pcap"))
	if err != nil {
		t.Fatal(err)
	}
	w, err := NewWriter(file)
	if err != nil {
		t.Fatal(err)
	}
	return w, file
}

func TestTsharkReadsTheContextAndTheFlags(t *testing.T) {
	need.Program(t, "tshark")
	fdd := event.Header{T: 1.5, PCI: new(503)}
	tdd := event.Header{Time: time.Unix(1_800_000_000, 250_000), PCI: new(7), Input: "second"}
	w, file := create(t)
	for _, e := range []event.Event{
		// SIB10: a tsunami, identifier 4353
		&event.Block{Header: fdd, Channel: "si", SFN: 1023, Subframe: 3, Hex: "0020110130000380"},
		&event.Cell{Header: tdd, Duplex: "tdd"},
		&event.Block{Header: tdd, Channel: "paging", SFN: 2, CMAS: true},
		&event.Block{Header: fdd, Channel: "paging", SFN: -1, ETWS: true, SIChange: true},
		&event.Block{Header: fdd, Channel: "paging", Subframe: 9, Hex: "40001c0ffee420"}, // with a record, which must not be written
	} {
		if err := w.Write(e); err != nil {
			t.Fatal(err)
		}
	}
	defer func() { _ = w.Close() }() // a capture can be read while it is open
	args := []string{"-n", "-r", file.Name(), "-T", "fields", "-E", "separator=,"}
	for _, field := range strings.Fields(`frame.time_epoch mac-lte.radio-type mac-lte.ueid mac-lte.rnti mac-lte.sfn mac-lte.subframe
		lte-rrc.messageIdentifier lte-rrc.etws_Indication lte-rrc.cmas_Indication_r9 lte-rrc.systemInfoModification
		lte-rrc.pagingRecordList _ws.malformed`) {
		args = append(args, "-e", field)
	}
	got, err := exec.Command("tshark", args...).Output()
	// A flag is an enumeration whose only value, true, is numbered 0.
	const want = `1.500000000,1,503,65535,1023,3,4353,,,,,
1800000000.000250000,2,1007,65534,2,0,,,0,,,
1.500000000,1,503,65534,,,,0,,0,,
1.500000000,1,503,65534,0,9,,,,,,
`
	if err != nil || string(got) != want {
		t.Errorf("%v: got\n%s", err, got)
	}
}

func TestTsharkReadsNR(t *testing.T) {
	need.Program(t, "tshark")
	cell := event.Header{RAT: event.NR, PCI: new(1007), Carrier: 1}
	sib6 := hex.EncodeToString(nr.EncodeSI(nr.Segment{SIB: 6, MessageID: 4353, Data: []byte{3, 0x80}}))
	w, file := create(t)
	for _, e := range []event.Event{
		&event.Cell{Header: event.Header{PCI: new(7)}, Duplex: "tdd"},
		&event.Block{Header: cell, Channel: "si", SFN: 1023, Subframe: 9, Slot: new(19), Hex: sib6},
		&event.Block{Header: cell, Channel: "paging", ETWS: true, CMAS: true},
	} {
		if err := w.Write(e); err != nil {
			t.Fatal(err)
		}
	}
	defer func() { _ = w.Close() }()
	args := []string{"-n", "-r", file.Name(), "-T", "fields", "-E", "separator=;"}
	for _, field := range strings.Fields("exported_pdu.src_port exported_pdu.dst_port nr-rrc.messageIdentifier _ws.malformed") {
		args = append(args, "-e", field)
	}
	got, err := exec.Command("tshark", args...).Output()
	if want := "1007;1;4353;\n1007;1;;\n"; err != nil || string(got) != want {
		t.Errorf("%v: got\n%s", err, got)
	}
	got, err = exec.Command("tshark", "-n", "-r", file.Name(), "-O", "data-text-lines").Output()
	if !strings.Contains(string(got), "message: systemInfoModification=false etwsAndCmasIndication=true") {
		t.Errorf("%v: no short message in\n%s", err, got)
	}
	if got, err = exec.Command("tshark", "-n", "-r", file.Name()).Output(); !strings.Contains(string(got), "NR short message") {
		t.Errorf("%v: the list of packets does not name the short message:\n%s", err, got)
	}
}

func TestAShortMessageIsReadBackWithItsCell(t *testing.T) {
	w, file := create(t)
	if err := errors.Join(w.Write(&event.Block{Header: event.Header{RAT: event.NR, PCI: new(1007)}, Channel: "paging", CMAS: true}), w.Close()); err != nil {
		t.Fatal(err)
	}
	capture, _ := os.ReadFile(file.Name())
	var got []string
	for m, err := range rrclog.Read(bytes.NewReader(capture)) {
		got = append(got, fmt.Sprintf("%t %d %x %v", m.Channel == rrclog.NRShortMessage, m.PCI, m.Data, err))
	}
	if !slices.Equal(got, []string{"true 1007 40 <nil>"}) {
		t.Errorf("got %q", got)
	}
}

func TestFailureIsReportedOnce(t *testing.T) {
	w, file := create(t)
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	block := &event.Block{Header: event.Header{T: 2}, Channel: "sib1", Hex: "40"}
	if first, second := w.Write(block), w.Write(block); first == nil || !strings.Contains(first.Error(), "at 2.000 s") || second != nil {
		t.Errorf("got %v, then %v", first, second)
	}
	if _, err := NewWriter(file); err == nil {
		t.Error("a capture began in a closed file")
	}
}
