package coverage

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const flood = "Flood warning for the river valley.\nMove to higher ground now, and follow the advice of the police."

// grouping spells out each message as the sensors that carried it.
func (d day) grouping() string {
	var messages []string
	for _, m := range d.Messages() {
		var sensors []string
		for _, s := range m.Sightings {
			sensors = append(sensors, s.Cell.Sensor)
		}
		messages = append(messages, strings.Join(sensors, "+"))
	}
	return strings.Join(messages, " ")
}

// In each case "a" has sent the flood warning under serial number 1, at 1 s.
func TestWhatCountsAsOneMessage(t *testing.T) {
	resumed := func(d day, s float64) {
		d.end("a", 2, 5, 1)
		d.play(&event.WarningResumed{Header: d.at("a", s), SIB: 12, MessageID: 4370, Serial: 1})
	}
	for name, c := range map[string]struct {
		then func(day)
		want string
	}{
		"another operator's serial":  {func(d day) { d.warn("b", 5, 7, flood) }, "a+b"},
		"with no line break":         {func(d day) { d.warn("b", 900, 7, strings.ReplaceAll(flood, "\n", "")) }, "a+b"},
		"cut short":                  {func(d day) { d.warn("b", 5, 7, flood[:60]) }, "a+b"},
		"misspelt":                   {func(d day) { d.warn("b", 5, 7, strings.Replace(flood, "river", "rivver", 1)) }, "a+b"},
		"another text":               {func(d day) { d.warn("b", 5, 7, "Forest fire near the town. Close your windows.") }, "a b"},
		"the same text hours later":  {func(d day) { d.warn("b", 9000, 7, flood) }, "a b"},
		"an update":                  {func(d day) { d.warn("a", 5, 2, flood) }, "a a"},
		"an update on another cell":  {func(d day) { d.warn("a2", 5, 2, flood+"!") }, "a a2"},
		"changed content":            {func(d day) { d.warn("a", 5, 1, "B") }, "a+a"},
		"a serial used again":        {func(d day) { d.end("a", 2, 5, 1); d.warn("a", 60, 1, "B") }, "a a"},
		"after a restart":            {func(d day) { d.start("a", 7200); d.warn("a", 7201, 1, flood) }, "a"},
		"ended, and after a restart": {func(d day) { d.end("a", 2, 5, 1); d.start("a", 60); d.warn("a", 61, 1, flood) }, "a"},
		"resumed":                    {func(d day) { resumed(d, 600) }, "a"},
		"resumed hours later":        {func(d day) { resumed(d, 9000); d.warn("b", 9001, 7, flood) }, "a a+b"},
		"next week":                  {func(d day) { d.warn("a2", 7*86400, 1, flood) }, "a a2"},
		"on 5G": {func(d day) {
			h := d.at("b", 5)
			h.RAT = event.NR
			d.play(&event.Warning{Header: h, SIB: 8, MessageID: 4370, Serial: 1, Text: new(flood)})
		}, "a+b"},
		"first with the next, having been dead": {func(d day) { d.start("c", 50); d.warn("c", 60, 7, flood); d.warn("a", 61, 2, flood) }, "a a+c"},
		"slow, and then the next":               {func(d day) { d.hear("b", 0, 40); d.warn("b", 40, 7, flood); d.warn("a", 61, 2, flood) }, "a+b a"},
		"a serial in common by chance":          {func(d day) { d.warn("b", 60, 1, "Fire"); d.warn("a", 61, 2, "Fire") }, "a a+b"},
	} {
		d := newDay()
		for _, sensor := range []string{"a", "a2", "b"} {
			d.start(sensor, 0)
		}
		d.warn("a", 1, 1, flood)
		if c.then(d); d.grouping() != c.want {
			t.Errorf("%s: got %s, want %s", name, d.grouping(), c.want)
		}
	}
}

func TestTheSameCell(t *testing.T) {
	key := CellKey{Sensor: "a", FreqHz: 796e6, PCI: 7}
	for _, c := range []struct {
		change func(*CellKey)
		same   bool
	}{
		{func(k *CellKey) { k.Carrier, k.FreqHz = 1, 796.2e6 }, true}, {func(k *CellKey) { k.FreqHz = 796.4e6 }, false},
		{func(k *CellKey) { k.RAT = event.NR }, false}, {func(k *CellKey) { k.PCI++ }, false},
		{func(k *CellKey) { k.Sensor = "b" }, false}, {func(k *CellKey) { k.Input = "b" }, false},
	} {
		other := key
		if c.change(&other); key.Same(other) != c.same {
			t.Errorf("%+v: want %t", other, c.same)
		}
	}
}

func TestAPCIUsedAgainIsAnotherCell(t *testing.T) {
	d := newDay()
	for i, id := range []int{5, 6, 5} {
		d.play(&event.Cell{Header: d.at("a", float64(i))}, &event.SIB1{Header: d.at("a", float64(i)), PLMNs: []string{"a"}, CellID: id})
	}
	if cells := d.Cells(); len(cells) != 2 || !cells[0].Followed() || cells[1].Followed() || cells[1].Found() == nil {
		t.Errorf("got %+v", cells)
	}
}

func TestLimits(t *testing.T) {
	d := newDay()
	var forgotten int
	d.Forget = func(*Message) { forgotten++ }
	for i := range 200 {
		d.warn("a", float64(i), i, fmt.Sprint(i))
		d.play(&event.Cell{Header: event.Header{Sensor: "b", PCI: &i}}, &event.Cell{Header: event.Header{Sensor: fmt.Sprint(i)}})
	}
	if len(d.messages) != 100 || forgotten != 100 || len(d.sensors) != 10 || len(d.CellsOf("b")) != 10 ||
		len(d.index) > 201 || len(d.CellsOf("a")[0].sightings) != 100 {
		t.Errorf("%d messages, %d forgotten, %d sensors, %d clues", len(d.messages), forgotten, len(d.sensors), len(d.index))
	}
	for i := range 20 {
		d.warn("a", 300, 1000+i, strings.Repeat("x", 100_000))
	}
	for i := range 2 * usualStretches {
		d.hear("a", float64(1000+2*i), float64(1001+2*i))
	}
	if len(d.messages) > 10 || len(d.CellsOf("a")[0].heard) > usualStretches {
		t.Errorf("%d messages take %d bytes", len(d.messages), d.bytes)
	}
}

func TestWarningsWhoseEndIsNotReportedDoNotPileUp(t *testing.T) {
	d := newDay()
	d.start("a", 0)
	for i := range maxOnAir + 1 {
		d.warn("a", float64(i), i, "Flood")
	}
	if all := d.Messages(); all[0].First().Sending() || !all[1].First().Sending() {
		t.Error("the oldest is on the air, or the next is not")
	}
}

func TestAFindingWaitsForItsWarning(t *testing.T) {
	d := newDay()
	d.start("a", 0)
	d.play(&event.Finding{Header: d.at("a", 1), Rule: "dcs-missing", SIB: 12, MessageID: new(4370), Serial: new(2)})
	d.warn("a", 2, 1, "Flood")
	d.warn("a", 3, 2, "Fire")
	if all := d.Messages(); len(all[0].First().Findings) != 0 || len(all[1].First().Findings) != 1 {
		t.Error("the finding is not with its warning alone")
	}
}

func TestJoin(t *testing.T) {
	d := newDay()
	d.start("a", 0)
	d.start("b", 0)
	d.warn("a", 1, 1, "Flood")
	d.warn("b", 1, 2, "Hochwasser")
	d.warn("a", 2, 3, "Fire")
	if all := slices.Clone(d.Messages()); !d.Join(all[0], all[1]) || d.Join(all[0], all[2]) || !strings.HasPrefix(d.verdicts(), "a:carried b:carried | a:carried b:") {
		t.Errorf("got %s", d.verdicts())
	}
}
