package main

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	nr "github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pcap"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// loggedFlood is a log in which cell 1 pages and sends a warning, and cell 2 is only glimpsed.
func loggedFlood(t *testing.T) string {
	t.Helper()
	data, err := cbs.Encode("TEST ONLY. Flood.", 1, "")
	if err != nil {
		t.Fatal(err)
	}
	sib1 := rrc.SIB1{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, Band: 3, SIWindowMS: 20, Schedule: []rrc.SchedulingInfo{{PeriodFrames: 8, SIBs: []int{12}}}}
	listing := rrcenc.SIB1(&sib1)
	sib1.Schedule[0].SIBs = nil
	quiet := rrcenc.SIB1(&sib1)
	log := fmt.Sprintf("pci=1 %x\npci=2 %[1]x\nt=1 pci=1 pcch %x\nt=1.1 pci=1 %x\n", quiet, rrcenc.Paging(rrc.Paging{CMAS: true, Records: 1}), listing)
	for _, s := range rrcenc.Split(rrc.Segment{SIB: 12, MessageID: 4380, Serial: 16, DCS: new(1), Data: data}, 50) {
		log += fmt.Sprintf("t=1.5 pci=1 %x\n", rrcenc.SI(rrcenc.Segment(s)))
	}
	return log
}

func TestDecodeReadsOnPastABadLine(t *testing.T) {
	got := execute(t, "# log\n0040\n"+loggedFlood(t), "decode", "-")
	if got.status != 0 || got.stderr != "Cannot read line 2: SIB12: the message is cut short.\n" {
		t.Errorf("got %+v", got)
	}
	for _, want := range []string{"WARNING: Monthly test", "│ TEST ONLY. Flood.", "(001-01), 0.5 s after paging", "Unknown   PCI 2"} {
		if !strings.Contains(got.stdout, want) {
			t.Errorf("no %q in:\n%s", want, got.stdout)
		}
	}
}

// A modem that goes to and fro between two cells, of which only SIB1 tells.
func TestDecodeTellsCellsApartWithoutPCIs(t *testing.T) {
	data, err := cbs.Encode("TEST ONLY. Flood.", 1, "")
	if err != nil {
		t.Fatal(err)
	}
	halves := rrcenc.Split(rrc.Segment{SIB: 12, MessageID: 4380, Serial: 16, DCS: new(1), Data: data}, 50)
	messages := map[rune][]byte{'0': rrcenc.SI(rrcenc.Segment(halves[0])), '1': rrcenc.SI(rrcenc.Segment(halves[1]))}
	for id, name := range "ABC" {
		schedule := []rrc.SchedulingInfo{{PeriodFrames: 8, SIBs: []int{12}}}
		sib1 := rrc.SIB1{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, CellID: id, Band: 3, SIWindowMS: 20, Schedule: schedule}
		messages[name] = rrcenc.SIB1(&sib1)
	}
	for order, want := range map[string]map[string]int{
		"A01B01A01B01": {"WARNING": 1, "cell #2 of": 1, "cell identity 0": 2, "2 cells, 1 warning, no findings": 1, "received 2 times": 2},
		"01AB":         {"On        cell #1": 1, "2 cells": 1, "Not on": 0}, // the modem came to B later
		"CA01":         {"On        cell #2": 1, "Not on": 0},               // and had left C before
		"A01BA01":      {"Unknown   cell #2": 1, "every": 0},
		"A0B1":         {"WARNING": 0, "FINDING: incomplete": 2},
		"A0BA1":        {"WARNING": 1, "FINDING": 0},
	} {
		var log string
		for i, name := range order {
			log += fmt.Sprintf("t=%.1f %x\n", float64(i)/10, messages[name])
		}
		got := execute(t, log, "decode", "-")
		for text, n := range want {
			if strings.Count(got.stdout, text) != n {
				t.Errorf("%s: want %q %d times in:\n%s", order, text, n, got.stdout)
			}
		}
	}
}

func TestDecodeRefusesCellsPastItsLimit(t *testing.T) {
	var log strings.Builder
	for id := range 1026 {
		sib1 := rrc.SIB1{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, CellID: id, Band: 3, SIWindowMS: 20, Schedule: []rrc.SchedulingInfo{{PeriodFrames: 8}}}
		fmt.Fprintf(&log, "%x\n", rrcenc.SIB1(&sib1))
	}
	got := execute(t, log.String(), "decode", "-")
	if !strings.Contains(got.stdout, "SUMMARY: 1024 cells") || strings.Count(got.stderr, "more than 1024 cells") != 2 {
		t.Errorf("got %q, and at the end %q", got.stderr, got.stdout[len(got.stdout)-200:])
	}
}

func TestDecodeReadsOurOwnCapture(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.pcap")
	first := execute(t, loggedFlood(t), "decode", "--json", "--pcap", path, "-")
	again := execute(t, "", "decode", "--json", path)
	// The capture has no paging records.
	if want := strings.Replace(first.stdout, `"records":1`, `"records":0`, 1); again.status != 0 || again.stdout != want || !strings.Contains(want, "Flood") {
		t.Errorf("got %+v, want\n%s", again, want)
	}
}

func TestDecodeNeverShowsPagingRecords(t *testing.T) {
	paging := hex.EncodeToString(rrcenc.Paging(rrc.Paging{ETWS: true, Records: 2}))
	got := execute(t, "pcch "+paging, "decode", "--json", "--blocks", "-")
	if !strings.Contains(got.stdout, `"channel":"paging"`) || strings.Contains(got.stdout, "hex") || strings.Contains(got.stdout, "sfn") {
		t.Errorf("got %+v", got)
	}
}

func TestDecodeFailures(t *testing.T) {
	for _, c := range []struct {
		stdin, args, want string
		status            int
	}{
		{"", "", "needs one file", statusUsage},
		{"", "--pci 1008 -", "0 to 1007", statusUsage},
		{"", "no-such-file", "no-such-file", statusFailed},
		{"", "-", "empty", statusFailed},
		{"hello\n", "-", "no readable RRC message", statusFailed},
		{loggedFlood(t), "--pci 3 -", "of PCI 3", statusFailed},
	} {
		got := execute(t, c.stdin, strings.Fields("decode "+c.args)...)
		if got.status != c.status || !strings.Contains(got.stderr, c.want) {
			t.Errorf("%q: got %+v", c.args, got)
		}
	}
}

func TestDecodeFollowsAPipeUntilInterrupted(t *testing.T) {
	pipe, feed := io.Pipe()
	defer func() { _ = feed.Close() }()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var stdout lockedBuffer
	status := make(chan int)
	go func() { status <- run(ctx, []string{"decode", "-"}, pipe, &stdout, io.Discard) }()
	if _, err := io.WriteString(feed, loggedFlood(t)); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); !strings.Contains(stdout.String(), "Flood"); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the warning waits for the end of the input")
		}
	}
	if interrupt(); <-status != 0 || !strings.Contains(stdout.String(), "SUMMARY") {
		t.Error(stdout.String())
	}
}

func TestDecodeReadsOurOwnCaptureOfNR(t *testing.T) {
	path, cell := filepath.Join(t.TempDir(), "nr.pcap"), event.Header{T: 1, RAT: event.NR, PCI: new(1007)}
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	w, err := pcap.NewWriter(file)
	if err != nil {
		t.Fatal(err)
	}
	sib6 := hex.EncodeToString(nr.EncodeSI(nr.Segment{SIB: 6, MessageID: 4353, Data: []byte{3, 0x80}}))
	err = errors.Join(w.Write(&event.Block{Header: cell, Channel: "paging", ETWS: true, CMAS: true}), w.Write(&event.Block{Header: cell, Channel: "si", Hex: sib6}), w.Close())
	got := execute(t, "", "decode", "--json", path)
	for _, want := range []string{`"paging","t":1,"rat":"nr","pci":1007,"etws":true,"cmas":true,"si_change":false`, `"warning","t":1,"rat":"nr","pci":1007,"sib":6`} {
		if !strings.Contains(got.stdout, want) || err != nil {
			t.Errorf("no %s in %+v, %v", want, got, err)
		}
	}
}
