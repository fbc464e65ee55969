package testcell

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

func blocks(t *testing.T, c Config, d time.Duration, channel string) []Block {
	t.Helper()
	all, err := c.Blocks(d)
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(all, func(b Block) bool { return b.Channel != channel })
}

func cmas(start time.Duration, serial, octets, repeats int) Warning {
	return Warning{Start: start, Repeats: repeats, SIB: 12, MessageID: 4380, Serial: serial, Data: make([]byte, octets)}
}

// timetable lists blocks as SFN.subframe/RV.
func timetable(blocks []Block) string {
	var entries []string
	for _, b := range blocks {
		entries = append(entries, fmt.Sprintf("%d.%d/%d", b.SFN, b.Subframe, b.RV))
	}
	return strings.Join(entries, " ")
}

func TestTimetable(t *testing.T) {
	fdd, tdd := lte.Cell{PRB: 25}, lte.Cell{PRB: 25, TDD: true}
	often := SI{WindowMS: 10, Transmissions: 10}
	for _, c := range []struct {
		name, channel string
		config        Config
		ms            time.Duration
		want          string
	}{
		{"SIB1", "sib1", Config{Cell: fdd, StartSFN: 1021}, 80, "1022.5/1 0.5/0 2.5/2 4.5/3"},
		{"second window", "si", Config{Cell: fdd, SI: SI{WindowMS: 15}, Script: []Warning{cmas(0, 0, 1, 1)}}, 160, "0.0/0 1.5/0 8.0/0"},
		{"MBSFN", "si", Config{Cell: fdd, MBSFN: true, SI: often}, 80, "0.0/0 0.4/0 0.9/2"},
		{"short DwPTS", "si", Config{Cell: tdd, Frame: lte.TDDConfig{Assignment: 1}, SI: often}, 80, "0.0/0 0.4/0 0.9/2"},
		{"long DwPTS", "si", Config{Cell: tdd, Frame: lte.TDDConfig{SpecialPattern: 7}, SI: often}, 80, "0.0/0 0.1/2 0.6/3"},
		{"paging 4T", "paging", Config{Cell: fdd, PagingNB: 4, Filler: true}, 10, "0.0/0 0.4/0 0.5/0 0.9/0"},
		{"paging T/4", "paging", Config{Cell: tdd, PagingNB: 0.25, Filler: true}, 80, "0.0/0 4.0/0"},
	} {
		if got := timetable(blocks(t, c.config, c.ms*time.Millisecond, c.channel)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestANewWarningIsPagedInEveryOccasionOfACycle(t *testing.T) {
	c := Config{Cell: lte.Cell{PRB: 15}, PagingNB: 2, Script: []Warning{cmas(100*time.Millisecond, 0, 1, 1)}}
	pagings := blocks(t, c, time.Second, "paging")
	if len(pagings) != 2*pagingCycle || pagings[0].SFN != 16 {
		t.Fatalf("got %s", timetable(pagings))
	}
	for _, b := range pagings {
		if flags, err := rrc.DecodePCCH(b.Data); flags != (rrc.Paging{CMAS: true}) || err != nil {
			t.Errorf("frame %d: got %+v, %v", b.SFN, flags, err)
		}
	}
}

func TestWarningsTakeTurnsWholeAndLoop(t *testing.T) {
	c := Config{Cell: lte.Cell{PRB: 6}, Loop: 800 * time.Millisecond, Script: []Warning{cmas(0, 0x10, 40, 2), cmas(0, 0x3FF0, 1, 1)}}
	var got []string
	for _, b := range blocks(t, c, time.Second, "si") {
		m, err := rrc.DecodeBCCH(b.Data)
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range m.Segments {
			got = append(got, fmt.Sprintf("%x.%d", s.Serial, s.Number))
		}
	}
	if want := strings.Fields("10.0 10.1 3ff0.0 10.0 10.1 20.0 20.1 3000.0"); !slices.Equal(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestImpossibleCellsAreRefused(t *testing.T) {
	for name, c := range map[string]Config{
		"8 CCEs in 6 blocks": {Cell: lte.Cell{PRB: 6}, Grants: Grants{Aggregation: 8}},
		"PHICH":              {Cell: lte.Cell{PRB: 6, TDD: true, NgSixths: 12}},
		"uplink window":      {Cell: lte.Cell{PRB: 25, TDD: true}, SI: SI{WindowMS: 2}, Script: []Warning{cmas(0, 0, 1, 0)}},
		"segment":            {Cell: lte.Cell{PRB: 100}, SI: SI{SegmentSize: 277}, Script: []Warning{cmas(0, 0, 277, 0)}},
	} {
		if _, err := c.Blocks(time.Second); !errors.Is(err, ErrNoRoom) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := New(Radio{Rate: 5e6}, Config{Cell: lte.Cell{PRB: 7}}); err == nil || !strings.Contains(err.Error(), "PRB is 7") {
		t.Errorf("got %v", err)
	}
}
