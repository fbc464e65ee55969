package demo

import (
	"errors"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

// cycle is how long the script takes before it starts again.
const cycle = time.Minute

// Coding schemes (TS 23.038 5).
const (
	english      = 0x01
	prefixedUCS2 = 0x11
)

// coast is a made-up warning area: a stretch of shore and a harbour near it.
var coast = cbs.Area{
	MaxWaitS: new(30),
	Shapes: []event.Area{
		{Polygon: []event.Point{{38.82, -9.52}, {38.68, -9.52}, {38.65, -9.30}, {38.73, -9.28}, {38.75, -9.41}, {38.82, -9.52}}},
		{Circle: &event.Point{38.44, -9.10}, RadiusM: new(8000.0)},
	},
}

// script returns the warnings of one cycle. All have identifiers for tests and exercises.
func script() ([]testcell.Warning, error) {
	var failed error
	pages := func(text string, dcs int, language string) []byte {
		data, err := cbs.Encode(text, dcs, language)
		failed = errors.Join(failed, err)
		return data
	}
	warnings := []testcell.Warning{{
		Start: 500 * time.Millisecond, Repeats: 20, SIB: 12, MessageID: 4380, Serial: 0x4010, DCS: english,
		Data: pages("TEST ONLY. This warning comes from a simulated cell. No action is required.", english, ""),
	}, {
		// Type: a test, with the user alert and the popup.
		Start: 4 * time.Second, Repeats: 40, SIB: 10, MessageID: 4355, Serial: 0x3010, Type: 0x0780,
	}, {
		Start: 4500 * time.Millisecond, Repeats: 12, SIB: 11, MessageID: 4355, Serial: 0x3010, DCS: prefixedUCS2,
		Data: pages("TEST ONLY. これは試験です。地震は発生していません。行動の必要はありません。", prefixedUCS2, "ja"),
	}, {
		Start: 8 * time.Second, Repeats: 30, SIB: 12, MessageID: 4381, Serial: 0x4020, DCS: english, Area: coast.Encode(),
		Data: pages("TEST ONLY. Exercise: a storm surge is simulated for the coast and the harbour shown. "+
			"Nothing has happened and no action is required.", english, ""),
	}, {
		Start: 12 * time.Second, Repeats: 30, SIB: 12, MessageID: 4394, Serial: 0x4020, DCS: prefixedUCS2, Area: coast.Encode(),
		Data: pages("هذا اختبار فقط. لم يحدث شيء ولا يلزم اتخاذ أي إجراء. TEST ONLY", prefixedUCS2, "ar"),
	}}
	return warnings, failed
}

// newCell returns the narrowest cell there is, since that costs least to make and to follow.
func newCell() (testcell.Config, error) {
	warnings, err := script()
	return testcell.Config{
		Cell: lte.Cell{PCI: 101, PRB: 6}, CFI: 3, SI: testcell.SI{SegmentSize: 42},
		Filler: true, Script: warnings, Loop: cycle,
	}, err
}

// twin returns an NR cell of the same operator, with the same warnings.
func twin(of testcell.Config) nrcell.Config {
	const sibsApart = 10 - 6 // LTE's SIB10 is NR's SIB6, and so on
	script := slices.Clone(of.Script)
	for i := range script {
		script[i].SIB -= sibsApart
	}
	return nrcell.Config{
		PCI: 601, MIB: nr.MIB{Coreset0: 1}, MNC: of.MNC, SI: nrcell.SI{SegmentSize: of.SI.SegmentSize},
		Script: script, Loop: of.Loop, Path: testcell.Path{OffsetHz: nrOffsetHz},
	}
}
