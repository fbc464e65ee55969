package coverage

import (
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func TestWhenAWarningIsKnownToBeOnTheAir(t *testing.T) {
	for name, c := range map[string]struct {
		then func(day)
		want float64
	}{
		"while its SIB is read": {func(d day) { d.hear("a", 0, 20); d.hear("a", 20, 60, 12) }, 10},
		"until its last repeat": {func(d day) { d.hear("a", 0, 60); d.end("a", 15, 60, 1) }, 5},
		"through a correction of the clock": {func(d day) {
			late := &event.Heard{Header: d.at("a", 20), SpanS: 20}
			late.Time, late.ClockOffsetS = second(25), -5
			d.play(late)
		}, 15},
		"past a heartbeat that came late": {func(d day) {
			d.play(&event.Status{Header: d.at("a", 9)}, &event.Status{Header: d.at("a", 30), Cells: []event.CellSignal{{PCI: 1, FreqHz: 796e6}}})
		}, 20},
	} {
		d := newDay()
		d.start("a", 0)
		d.warn("a", 10, 1, "Flood")
		if c.then(d); d.Messages()[0].OnAir()[0].Length() != c.want {
			t.Errorf("%s: got %v", name, d.Messages()[0].OnAir())
		}
	}
}

func TestALateHeartbeatLosesNoCell(t *testing.T) {
	d := newDay()
	d.start("a", 0)
	d.hear("a", 0, 10)
	beat := func(input string, s float64) bool {
		status := &event.Status{Header: d.at("a", s)}
		status.Input = input
		d.play(status)
		return d.Cells()[0].Followed()
	}
	if !beat("", 9) || !beat("another radio", 11) || beat("", 11) {
		t.Error("only a fresh heartbeat of its own radio may lose a cell")
	}
}

func TestALogThatStartsAgainHasAClockOfItsOwn(t *testing.T) {
	d := newDay()
	d.Add(&event.Warning{Header: event.Header{T: 100, PCI: new(1)}, SIB: 12}, noon)
	d.Add(&event.Warning{Header: event.Header{T: 1, PCI: new(2)}, SIB: 12}, noon)
	if both := d.Messages()[0].Sightings; len(both) != 2 {
		t.Errorf("got %s", d.verdicts())
	} else if _, known := both[1].Since(both[0]); known {
		t.Error("the two runs were compared")
	}
}

// A part may have come at any time of its cell's watch, here from 0 to 100 s.
func TestAPartAccusesOnlyACellThatWasReadThroughout(t *testing.T) {
	for from, want := range map[float64]string{5: "not-carried", 30: "brief"} {
		d := newDay()
		d.start("a", 0)
		d.hear("a", 0, 100)
		d.play(&event.Finding{Header: d.at("a", 100), Rule: "incomplete", SIB: 12, MessageID: new(4370), Serial: new(9)})
		d.start("b", from)
		if d.hear("b", from, 100); d.verdicts() != "a:partial b:"+want {
			t.Errorf("from %v s: got %s", from, d.verdicts())
		}
	}
}

func TestAGapAndAnUnreadSIBAreNotSmoothedOver(t *testing.T) {
	for want, b := range map[string]func(day){
		"unclear": func(d day) { d.hear("b", 0, 90); d.hear("b", 90, 200, 12) },
		"brief":   func(d day) { d.hear("b", 0, 101); d.hear("b", 119, 200) },
	} {
		d := newDay()
		d.start("a", 0)
		d.start("b", 0)
		d.warn("a", 100, 1, "Flood")
		d.end("a", 120, 150, 1)
		if b(d); d.verdicts() != "a:carried b:"+want {
			t.Errorf("got %s, want %s", d.verdicts(), want)
		}
	}
}
