package monitor

import (
	"errors"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func recording(t *testing.T, name string, rate float64) sdr.Source {
	t.Helper()
	r, err := sdr.OpenFile("../testdata/"+name+".cs8.zst", sdr.Overrides{Rate: rate})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestInputsRunSideBySideUnderOneSummary(t *testing.T) {
	warnings := map[string]int{}
	var last event.Event
	err := Run(t.Context(), Options{}, func(e event.Event) {
		if last = e; e.Kind() == "warning" {
			warnings[e.Head().Input]++
		}
	}, Input{Name: "a", Source: recording(t, "srsenb15", 3.84e6)}, Input{Name: "b", Source: recording(t, "fdd6-etws", 1.92e6)})
	s, ok := last.(*event.Summary)
	if err != nil || !ok || s.Cells != 2 || s.Warnings != 5 || s.Blocks == 0 || s.T != 1.6 || warnings["a"] != 3 || warnings["b"] != 2 {
		t.Errorf("error %v, warnings %v, last event %+v", err, warnings, last)
	}
}

func TestWrongInputEndsTheRunWithASummary(t *testing.T) {
	for _, in := range []Input{{Name: "roof"}, {Name: "roof", Device: "nosuch"}} {
		var last event.Event
		err := Run(t.Context(), Options{}, func(e event.Event) { last = e }, Input{Source: recording(t, "srsenb15", 3.84e6)}, in)
		if _, ok := errors.AsType[*sdr.SpecError](err); !ok || !strings.HasPrefix(err.Error(), "roof: ") || last.Kind() != "summary" {
			t.Errorf("%+v: error %v, last event %+v", in, err, last)
		}
	}
}
