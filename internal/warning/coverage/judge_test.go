package coverage

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// In each case "a" sends a warning from 100 s to 120 s, and its end is noticed at 150 s.
func TestOnlyACellThatWasHeardIsAccused(t *testing.T) {
	incomplete := func(d day, s float64) {
		d.play(&event.Finding{Header: d.at("b", s), Rule: "incomplete", SIB: 12, MessageID: new(4370), Serial: new(9)})
	}
	patrol := func(d day, gapS float64) {
		d.start("b", 0)
		d.play(&event.Heard{Header: d.at("b", 200), SpanS: 200, Share: 0.2, LongestGapS: gapS})
	}
	for name, c := range map[string]struct {
		b    func(day)
		want string
	}{
		"heard throughout":      {func(d day) { d.start("b", 0); d.hear("b", 0, 200) }, "not-carried"},
		"killed before":         {func(d day) { d.start("b", 0); d.hear("b", 0, 3); d.start("b", 160); d.hear("b", 160, 200) }, "absent"},
		"killed as it began":    {func(d day) { d.start("b", 0); d.hear("b", 0, 102) }, "brief"},
		"killed near its end":   {func(d day) { d.start("b", 0); d.hear("b", 0, 115) }, "not-carried"},
		"came after its last":   {func(d day) { d.start("b", 121); d.hear("b", 121, 200) }, "absent"},
		"cut off earlier":       {func(d day) { d.start("b", 0); d.play(&event.Heard{Header: d.at("b", 130), SpanS: 50, AgoS: 40}) }, "unreadable"},
		"its SIB was not read":  {func(d day) { d.start("b", 0); d.hear("b", 0, 200, 12) }, "unclear"},
		"another was not read":  {func(d day) { d.start("b", 0); d.hear("b", 0, 200, 11) }, "not-carried"},
		"no SIB1":               {func(d day) { d.play(&event.Cell{Header: d.at("b", 0)}); d.stop("b", 200) }, "unreadable"},
		"patrolled":             {func(d day) { patrol(d, 1) }, "not-carried"},
		"patrolled too seldom":  {func(d day) { patrol(d, 25) }, "unclear"},
		"in part":               {func(d day) { d.start("b", 0); d.hear("b", 0, 200); incomplete(d, 200) }, "partial"},
		"in part, then whole":   {func(d day) { d.start("b", 0); incomplete(d, 105); d.warn("b", 110, 9, "Flood") }, "carried"},
		"old, and ended":        {func(d day) { d.start("b", 0); d.stop("b", 200) }, "not-carried"},
		"old, and killed":       {func(d day) { d.start("b", 0) }, "absent"},
		"old, killed, and back": {func(d day) { d.start("b", 0); d.start("b", 160); d.stop("b", 200) }, "absent"},
		"old, and lost":         {func(d day) { d.start("b", 0); d.play(&event.CellLost{Header: d.at("b", 50)}); d.stop("b", 200) }, "absent"},
		"old, with its SIB":     {func(d day) { d.start("b", 0, 12); d.stop("b", 200) }, "unclear"},
		"old, with LTE's SIB8":  {func(d day) { d.start("b", 0, 8); d.stop("b", 200) }, "not-carried"},
		"old, with a dead radio": {func(d day) {
			d.start("b", 0)
			d.play(&event.Radio{Header: event.Header{Sensor: "b"}, State: "down"})
			d.stop("b", 200)
		}, "absent"},
		"old, and back with no cell": {func(d day) { d.start("b", 0); d.starts["b"] = 160; d.stop("b", 200) }, "absent"},
		"with no clock": {func(d day) {
			d.Add(&event.Heard{Header: event.Header{T: 200, Sensor: "b"}, SpanS: 200, Share: 1}, second(200))
		}, "absent"},
	} {
		d := newDay()
		d.start("a", 0)
		d.warn("a", 100, 1, "Flood")
		d.hear("a", 0, 150)
		d.end("a", 120, 150, 1)
		if c.b(d); d.verdicts() != "a:carried b:"+c.want {
			t.Errorf("%s: got %s, want b:%s", name, d.verdicts(), c.want)
		}
	}
}

func TestAWarningSentOnce(t *testing.T) {
	for _, c := range []struct {
		from, to float64
		want     string
	}{{0, 20, "not-carried"}, {0, 10.1, "brief"}, {10.5, 50, "brief"}} {
		d := newDay()
		d.start("a", 0)
		d.warn("a", 10, 1, "Flood")
		d.end("a", 10, 40, 1)
		d.start("b", c.from)
		if d.hear("b", c.from, c.to); d.verdicts() != "a:carried b:"+c.want {
			t.Errorf("%+v: got %s", c, d.verdicts())
		}
	}
}

func TestARunThatEndsAsAWarningBeginsAccusesNobody(t *testing.T) {
	for until, want := range map[float64]string{10.3: "brief", 11.5: "not-carried"} {
		d := newDay()
		d.start("a", 0)
		d.start("b", 0)
		d.play(&event.Warning{Header: d.at("a", 10), SIB: 12, AbsentT: new(9.9)})
		d.hear("a", 0, 10.3)
		d.stop("a", 10.3)
		if d.hear("b", 0, until); d.verdicts() != "a:carried b:"+want {
			t.Errorf("until %v s: got %s", until, d.verdicts())
		}
	}
}

// Both send a warning at 10 s, and "a" sends it again at 100 s under a new serial number.
func TestACellThatKeepsTheOldSerialNumberIsNotAccused(t *testing.T) {
	again := func(s float64) func(day) {
		return func(d day) { d.end("b", 20, 21, 1); d.warn("b", s, 1, "Flood"); d.end("b", s+3, s+4, 1) }
	}
	for name, c := range map[string]struct {
		b     func(day)
		areas []event.Area
		want  string
	}{
		"it goes on":              {func(day) {}, nil, "same-text"},
		"it comes back meanwhile": {again(102), nil, "same-text"},
		"it comes back just then": {again(95), nil, "same-text"},
		"it came back long ago":   {again(30), nil, "not-carried"},
		"it has ended":            {func(d day) { d.end("b", 20, 21, 1) }, nil, "not-carried"},
		"the area is new":         {func(day) {}, []event.Area{{Circle: &event.Point{50, 7}}}, "not-carried"},
	} {
		d := newDay()
		for _, sensor := range []string{"a", "b"} {
			d.start(sensor, 0)
			d.warn(sensor, 10, 1, "Flood")
		}
		d.end("a", 20, 21, 1)
		c.b(d)
		d.play(&event.Warning{Header: d.at("a", 100), SIB: 12, MessageID: 4370, Serial: 2, Text: new("Flood"), Areas: c.areas})
		d.end("a", 110, 111, 2)
		if d.hear("b", 0, 200); d.verdicts() != "a:carried b:carried | a:carried b:"+c.want {
			t.Errorf("%s: got %s", name, d.verdicts())
		}
	}
}

func TestMinutesOfALongWarningAreEnough(t *testing.T) {
	for to, want := range map[float64]string{200: "brief", 400: "not-carried"} {
		d := newDay()
		d.start("a", 0)
		d.start("b", 0)
		d.warn("a", 10, 1, "Flood")
		d.hear("a", 0, 3600)
		if d.hear("b", 0, to); d.verdicts() != "a:carried b:"+want {
			t.Errorf("until %v s: got %s", to, d.verdicts())
		}
	}
}

func TestAKilledSendersWarningEndsWithIt(t *testing.T) {
	d := newDay()
	d.start("a", 0)
	d.warn("a", 1, 1, "Flood")
	d.hear("a", 0, 3)
	d.start("a", 50)
	d.hear("a", 50, 100)
	d.start("b", 10)
	if d.hear("b", 10, 100); d.verdicts() != "a:carried b:absent" || d.Messages()[0].First().Sending() {
		t.Errorf("got %s", d.verdicts())
	}
}

func TestRecordingsWithNoClockAreNotCompared(t *testing.T) {
	d := newDay()
	on := func(pci int, t float64) event.Header { return event.Header{T: t, PCI: &pci, Sensor: "a"} }
	for _, e := range []event.Event{
		&event.Heard{Header: on(1, 60), SpanS: 60}, &event.Summary{Header: on(1, 60)},
		&event.Warning{Header: on(2, 5), SIB: 12}, &event.Heard{Header: on(2, 9), SpanS: 9}, &event.Heard{Header: on(3, 9), SpanS: 9},
	} {
		d.Add(e, noon)
	}
	if got := d.verdicts(); got != "a:absent a:carried a:not-carried" {
		t.Errorf("got %s", got)
	}
}

func TestTwoRadiosOnOneCell(t *testing.T) {
	for plmn, want := range map[string]string{"a": "a:carried", "z": "a2:not-carried a:carried"} {
		d := newDay()
		d.start("a", 0)
		d.warn("a", 1, 1, "Flood")
		second := d.at("a", 9)
		second.Input = "2"
		if d.play(&event.Heard{Header: second, Origin: event.Origin{PLMNs: []string{plmn}}, SpanS: 9}); d.verdicts() != want {
			t.Errorf("%s: got %s", plmn, d.verdicts())
		}
	}
}

func TestOperatorsSumTheirCells(t *testing.T) {
	d := newDay()
	d.start("a1", 0)
	d.start("a2", 0)
	d.start("b1", 0)
	d.start("b2", 0)
	d.start("c", 0)
	d.warn("a1", 10, 1, "Flood")
	d.hear("a1", 0, 20)
	d.hear("a2", 0, 20)
	d.play(&event.Heard{Header: d.at("b1", 18), SpanS: 18, Share: 0.25})
	got := Operators(d.Deliveries(d.Messages()[0]))
	if len(got) != 3 || got[0].Outcome != Carried || got[0].Count(NotCarried) != 1 ||
		got[1].Outcome != NotCarried || math.Abs(got[1].Share-0.2) > 1e-6 || got[2].Outcome != NotListening {
		t.Errorf("got %+v", got)
	}
}

func TestATimelineHoldsEachSecondOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var line timeline
		var spans []Span
		for range rapid.IntRange(1, 20).Draw(t, "n") {
			from := float64(rapid.IntRange(0, 50).Draw(t, "from"))
			s := Span{rapid.IntRange(0, 1).Draw(t, "clock"), from, from + float64(rapid.IntRange(0, 9).Draw(t, "length"))}
			line.add(watch{Span: s, unread: kinds(rapid.IntRange(0, 1).Draw(t, "unread"))})
			spans = append(spans, s)
		}
		for clock := range 2 {
			part := []Span{{clock, 10, 40}}
			if got, want := overlap(line.within(part[0]).spans(0), part), overlap(Union(spans, 0), part); got != want {
				t.Fatalf("%v s of %v s in %v", got, want, line)
			}
		}
	})
}
