package logdecode

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	nr "github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

var flood = strings.Repeat("Flood ", 15)

func sib1(id int, barred bool, sibs ...int) []byte {
	schedule := []rrc.SchedulingInfo{{PeriodFrames: 8, SIBs: sibs}}
	return rrcenc.SIB1(&rrc.SIB1{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, CellID: id, Barred: barred, Band: 3, SIWindowMS: 20, Schedule: schedule})
}

// messages names by letters some cells' SIB1s, and by other signs the segments of warnings.
var messages = func() map[rune][]byte {
	m := map[rune][]byte{
		'A': sib1(1, false, 12), 'a': sib1(1, false), 'B': sib1(2, false, 12), 'b': sib1(2, false), 'N': sib1(3, true, 12), 'n': sib1(3, true),
	}
	data, _ := cbs.Encode(flood, 1, "")
	add := func(names string, id, serial, size int, data []byte) {
		for i, s := range rrcenc.Split(rrc.Segment{SIB: 12, MessageID: id, Serial: serial, DCS: new(1), Data: data}, size) {
			m[rune(names[i])] = rrcenc.SI(rrcenc.Segment(s))
		}
	}
	add("012", 4380, 0x4010, 28, data)
	add("345", 4380, 0x4010, 37, data) // as another cell cuts it
	add("678", 4380, 0xC010, 28, data) // of a cell's scope
	add("xyz", 4393, 0x4010, 28, data)
	add("pq", 4381, 0x4010, 42, data[:80])
	return m
}()

// logOf has a message every 80 ms, and a full stop stands for a second without one.
func logOf(order string, namesCells bool) []byte {
	log, ms := modemLog{namesCells: namesCells}, 0
	for _, name := range order {
		if ms += 80; name == '.' {
			ms += 920
		} else {
			log.add(ms, 7, false, messages[name])
		}
	}
	return log.Bytes()
}

// gist lists the warnings by their cells' identities, and the findings and ends.
func gist(events []event.Event) string {
	var words []string
	for _, e := range events {
		switch e := e.(type) {
		case *event.Warning:
			if e.CellID == nil || *e.Text != flood {
				words = append(words, "warning")
			} else {
				words = append(words, fmt.Sprint("flood@", *e.CellID))
			}
		case *event.Finding:
			words = append(words, e.Rule)
		case *event.WarningEnded, *event.WarningResumed:
			words = append(words, e.Kind())
		}
	}
	return strings.Join(words, " ")
}

func TestALogProvesOnlyWhatItShows(t *testing.T) {
	for _, c := range []struct {
		order      string
		namesCells bool
		want       string
	}{
		{"a.012.a", false, "flood@1"},
		{"a.012.a", true, "flood@1"},
		{"A0n12n", false, "flood@1"},
		{"A0N12N", false, "flood@1"},
		{"An012", false, "flood@1"},
		{"A0B12", false, "flood@1"},
		{"A6n78", false, "flood@1"},
		{"A6B78", false, "incomplete incomplete"},
		{"A0B012", false, "flood@2 incomplete"},
		{"A01B5", false, "incomplete incomplete"},
		{"A0B12B012A012", false, "flood@1 flood@2"},
		{"b67A8", false, "flood@2"},
		{"n012", false, "flood@3"},
		{"N012", false, "flood@3 unreachable"},
		{"N.012", true, "flood@3 unreachable"},
		{"N.012.N", false, "flood@3"},
		{"aN.012", false, "flood@3"},
		{"N" + strings.Repeat(".", 40) + "012", true, "flood@3"},

		{"A012345", false, "flood@1"},
		{"A012345", true, "flood@1 content-changed"},
		{"A015", false, "incomplete"},
		{"A2.345", false, "flood@1"},
		{"Apq", false, "incomplete"},
		{"Apqpq", false, "flood@1 bad-content"},
		{"Apq", true, "flood@1 bad-content"},

		{"A0x1y2z", true, "interleaved interleaved flood@1 flood@1"},
		{"A0x1y2z", false, "flood@1 flood@1"},
		{"A0.xyz.12", true, "flood@1 flood@1"},
		{"A012012.......A", true, "flood@1"},
		{"A012a.A012", false, "flood@1 warning-ended warning-resumed"},
	} {
		if events, err := decode(t, logOf(c.order, c.namesCells)); gist(events) != c.want || err != nil {
			t.Errorf("%s, naming cells %t: got %q, %v; want %q", c.order, c.namesCells, gist(events), err, c.want)
		}
	}
}

func TestOrderIsEvidenceOnlyInATextWithNoTimes(t *testing.T) {
	for order, want := range map[string]string{"a012a": "flood@1 not-scheduled", "A0x1": "interleaved incomplete incomplete", "A0xyz12": "flood@1 flood@1"} {
		var text string
		var stopped modemLog
		for _, name := range order {
			text += fmt.Sprintf("%x\n", messages[name])
			stopped.add(0, 0, false, messages[name])
		}
		if events, _ := decode(t, []byte(text)); gist(events) != want {
			t.Errorf("%s: got %q", order, gist(events))
		}
		if events, _ := decode(t, stopped.Bytes()); strings.Contains(gist(events), "not-scheduled") || strings.Contains(gist(events), "interleaved") {
			t.Errorf("%s, from a modem whose clock stands still: got %q", order, gist(events))
		}
	}
}

func TestNRIsACellOfItsOwn(t *testing.T) {
	data, _ := cbs.Encode(flood, 1, "")
	first := &nr.SIB1{Networks: []nr.Network{{PLMNs: []nr.PLMN{{MCC: "001", MNC: "01"}}, TAC: new(7), CellID: 1 << 33}}}
	first.Schedule, first.WindowSlots = []nr.SchedulingInfo{{PeriodFrames: 16, SIBs: []int{8}}}, 20
	half := func(n int) []byte {
		s := nr.Segment{SIB: 8, MessageID: 4380, Serial: 0x4010, Number: n, Last: n == 1, Data: data[42*n:][:42]}
		if n == 0 {
			s.DCS = new(1)
		}
		return nr.EncodeSI(s)
	}
	for _, pci := range []string{"", "pci=7"} {
		log := fmt.Sprintf("%s %x\n%[1]s nr-bcch %[3]x\n", pci, messages['a'], first.Encode())
		for i := range 6 {
			log += fmt.Sprintf("t=%g %s nr-bcch %x\n", 0.16*float64(i+1), pci, half(i%2))
		}
		events, err := decode(t, []byte(log))
		if gist(events) != "flood@8589934592" || err != nil || events[len(events)-1].(*event.Summary).Cells != 2 {
			t.Errorf("got %q, %v", gist(events), err)
		}
		for _, e := range events {
			if e, ok := e.(*event.WarningOngoing); ok && (e.RAT != event.NR || e.SIB != 8 || e.Count != 3 || e.PeriodS != 0.32) {
				t.Errorf("got %+v", e)
			}
		}
	}
}

func TestMostlyUnreadableTextIsRefused(t *testing.T) {
	const primary = "0020110330100780\n"
	rng := rand.NewChaCha8([32]byte{})
	var noise strings.Builder
	for range 10_000 {
		row := make([]byte, 16)
		_, _ = rng.Read(row)
		fmt.Fprintf(&noise, "% x\n", row)
	}
	for log, refused := range map[string]bool{
		noise.String(): true, primary + "ff\nff\n": true, primary + strings.Repeat("text\n", 4) + "ff\n": true,
		primary + "ff\n": false, primary + strings.Repeat("text\n", 4): false, strings.Repeat(primary+"ff\n", 9): false,
	} {
		events, err := decode(t, []byte(log))
		if refused && (len(events) != 1 || err == nil || !strings.Contains(err.Error(), "not a log of RRC")) || !refused && (err != nil || len(events) < 3) {
			t.Errorf("%.40q: %d events, %v", log, len(events), err)
		}
	}
}

func TestAForeignFormatGetsOneLine(t *testing.T) {
	for log, want := range map[string]string{
		"AT+CNMI=2,2,2\r\nOK\r\n[12:00:01] +CBM: 88\r\n401011120111\r\n": "+CBM",
		"<?xml version=\"1.0\"?>\n<dm_log_packet>\n":                     "MobileInsight",
		`{"log_msg_len": 40, "type_id": "LTE_RRC_OTA_Packet"}`:           "MobileInsight",
		"\x10\x00\x20\x00\x20\x00\xC0\xB0":                               "QMDL",
	} {
		if events, err := decode(t, []byte(log)); len(events) != 1 || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %d events, %v", log, len(events), err)
		}
	}
}

func TestABusyPipeIsNotKeptWaiting(t *testing.T) {
	pipe, feed := io.Pipe()
	warned := make(chan struct{})
	go func() {
		defer func() { _ = feed.Close() }()
		for range batchLines - 1 {
			select {
			case <-warned:
				return
			case <-time.After(longestHold / 20):
				_, _ = io.WriteString(feed, "0020110330100780\n")
			}
		}
		t.Error("the warning waited for a pause")
	}()
	if err := Run(t.Context(), pipe, Options{}, func(e event.Event) {
		if e.Kind() == "warning" {
			close(warned)
		}
	}); err != nil {
		t.Error(err)
	}
}

func TestWhatIsPassedOverIsCounted(t *testing.T) {
	log := fmt.Sprintf("pci=1 %x\npci=2 %[1]x\npci=2 %[1]x\npci=1 3000\nDL-DCCH\n0000: 20 01\n", messages['a'])
	var said string
	if err := Run(t.Context(), strings.NewReader(log), Options{PCI: new(1)}, func(e event.Event) {
		if a, ok := e.(*event.Advice); ok {
			said += a.Topic + ": " + a.Detail
		}
	}); err != nil {
		t.Fatal(err)
	}
	const want = "passed-over: Passed over: messages for positioning or of a later release (1); " +
		"messages of other cells (2); messages of other channels or radio technologies (1)."
	if said != want {
		t.Errorf("got %q", said)
	}
}

// However a modem wanders, no cell reports a warning twice.
func FuzzWandering(f *testing.F) {
	f.Add([]byte("A0n12B3b45.N6x7y8zpqa"), false)
	f.Fuzz(func(t *testing.T, picks []byte, namesCells bool) {
		picks = slices.DeleteFunc(bytes.Clone(picks[:min(len(picks), 200)]), func(name byte) bool { return messages[rune(name)] == nil && name != '.' })
		events, _ := decode(t, logOf(string(picks), namesCells)) // an empty log fails
		reported := map[string]bool{}
		for _, e := range events {
			if w, ok := e.(*event.Warning); ok && !namesCells {
				name := fmt.Sprint(w.Carrier, w.MessageID, w.Serial, w.Data)
				if reported[name] {
					t.Errorf("reported again: %+v", w)
				}
				reported[name] = true
			}
		}
	})
}

// FuzzRun takes any file from its bytes to its events.
func FuzzRun(f *testing.F) {
	f.Add(logOf("A0n12a", true))
	f.Add(fmt.Appendf(nil, "t=1 %x\nt=0 pcch 0b00\nSIB12\n0000: % x\npci=900 nr-bcch 0010440cc0400e00\n", messages['A'], messages['0']))
	f.Fuzz(func(t *testing.T, log []byte) {
		events, _ := decode(t, log)
		for _, e := range events {
			if _, err := event.Marshal(e); err != nil {
				t.Fatalf("%+v: %v", e, err)
			}
		}
		if events[len(events)-1].Kind() != "summary" {
			t.Error("the last event is no summary")
		}
	})
}
