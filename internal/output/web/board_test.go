package web

import (
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

var noon = time.Date(2026, 9, 10, 12, 0, 0, 0, time.UTC)

func second(s float64) time.Time { return noon.Add(time.Duration(s * float64(time.Second))) }

func header(sensor string, pci int, s float64) event.Header {
	return event.Header{T: s, Time: second(s), PCI: &pci, FreqHz: 751e6, Sensor: sensor}
}

// A script plays events to a board, each arriving as it happens.
type script struct{ *board }

func (p script) play(e event.Event) { p.take(e, e.Head().Time, true) }

func (p script) find(sensor string, pci int, s float64, plmns ...string) {
	p.play(&event.Cell{Header: header(sensor, pci, s)})
	p.play(&event.SIB1{Header: header(sensor, pci, s), PLMNs: plmns})
}

func (p script) beat(sensor string, s float64) {
	p.play(&event.Status{Header: event.Header{T: s, Time: second(s), Sensor: sensor}})
}

func (p script) hear(sensor string, pci int, from, to float64) {
	p.play(&event.Heard{Header: header(sensor, pci, to), SpanS: to - from, Share: 1})
}

func (p script) warn(sensor string, pci int, s float64, serial int, text string) {
	p.play(&event.Warning{Header: header(sensor, pci, s), SIB: 12, MessageID: 4370, Serial: serial, Text: &text})
}

func (p script) end(sensor string, pci int, s float64, serial int) {
	p.play(&event.WarningEnded{Header: header(sensor, pci, s), SIB: 12, MessageID: 4370, Serial: serial})
}

// listed spells out the list at a time, each as its text, its cells and a star if it is on the air.
func (p script) listed(s float64) string {
	var list []string
	for _, a := range p.view("", "", second(s)).Alerts {
		list = append(list, fmt.Sprint(a.Excerpt, a.Cells, map[bool]string{true: "*"}[a.OnAir]))
	}
	return strings.Join(list, " ")
}

func TestHubComparesSitesOperatorsAndCells(t *testing.T) {
	p := script{newBoard(true)}
	for sensor, plmn := range map[string]string{"first": "a", "slow": "b", "typo": "b", "mixed": "a", "deaf": "c", "dead": "a", "gone": "a"} {
		p.find(sensor, 1, 0, plmn)
	}
	p.find("mixed", 2, 0, "b", "c")
	p.play(&event.Cell{Header: header("first", 9, 0)}) // too wide to be read
	p.play(&event.CellLost{Header: header("gone", 1, 50)})
	p.warn("slow", 1, 103.5, 7, "Flood") // another operator's serial number, and the first to arrive
	p.warn("first", 1, 100, 1, "Flood")
	p.warn("typo", 1, 101, 7, "Floood")
	p.warn("mixed", 1, 100.25, 1, "Flood")
	p.find("weak", 1, 0, "c")
	p.play(&event.Finding{Header: header("weak", 1, 104), Rule: "incomplete", SIB: 12, MessageID: new(4370), Serial: new(3)})
	p.hear("deaf", 1, 0, 105)
	p.hear("mixed", 2, 0, 105)
	p.beat("gone", 105)

	if v := p.view("", "", second(106)); v.Alert.Sites["deaf"] != awaited || v.Alert.Missed != 0 {
		t.Errorf("at first: got %v", v.Alert.Sites)
	}
	v := p.view("", "", second(111))
	if len(v.Alerts) != 1 || !v.Alert.OnAir || *v.Alert.Warning.Text != "Flood" || v.Alerts[0].Missed != 2 {
		t.Fatalf("got %+v", v.Alerts)
	}
	sites := map[string]outcome{
		"first": carried, "slow": carried, "typo": differed, "mixed": mixed, "deaf": notCarried, "dead": unheard, "gone": absent, "weak": partial,
	}
	if !maps.Equal(v.Alert.Sites, sites) {
		t.Errorf("got the sites %v", v.Alert.Sites)
	}
	var rows []string
	for _, r := range v.Alert.Rows {
		if rows = append(rows, r.Site+string(r.Doubt)); r.carriage != nil && r.DelayS != nil {
			rows = append(rows, fmt.Sprint(*r.DelayS))
		}
	}
	if got := strings.Join(rows, " "); got != "typo 1 deaf mixed weak dead first 0 mixed 0.25 slow 3.5 firstunreadable gone" {
		t.Errorf("got the rows %s", got)
	}
	got, _ := json.Marshal(v.Alert.Operators[1:])
	if string(got) != `[{"label":"b","outcome":"carried","share":1,"carried":2,"differed":1,"partial":0,"missed":1,"first_s":1,"last_s":3.5},`+
		`{"label":"c","outcome":"partial","share":1,"carried":0,"differed":0,"partial":1,"missed":2}]` {
		t.Errorf("got the operators %s", got)
	}
}

func TestAKilledSensorAccusesNobody(t *testing.T) {
	p := script{newBoard(true)}
	for _, sensor := range []string{"sender", "silent", "killed"} {
		p.find(sensor, 1, 0)
		p.hear(sensor, 1, 0, 3)
	}
	p.warn("sender", 1, 8, 1, "Flood")
	p.play(&event.WarningEnded{Header: header("sender", 1, 40), SIB: 12, MessageID: 4370, Serial: 1, Count: 11, PeriodS: 1})
	p.warn("sender", 1, 52, 2, "Fire")
	p.play(&event.Heard{Header: event.Header{T: 7, Time: second(60), PCI: new(1), FreqHz: 751e6, Sensor: "killed"}, SpanS: 7, Share: 1})
	p.hear("silent", 1, 3, 60)
	p.hear("sender", 1, 3, 60)
	v := p.view("1", "", second(70))
	if want := map[string]outcome{"sender": carried, "silent": notCarried, "killed": absent}; !maps.Equal(v.Alert.Sites, want) {
		t.Errorf("got %v", v.Alert.Sites)
	}
	if v.Alerts[0].Missed != 2 || v.Alerts[1].Missed != 1 {
		t.Errorf("the list has %+v", v.Alerts)
	}
}

func TestWhatIsOnTheAir(t *testing.T) {
	restart := func(p script) {
		p.play(&event.Cell{Header: event.Header{Time: second(5), PCI: new(1), FreqHz: 751e6, Sensor: "x"}})
	}
	for name, c := range map[string]struct {
		then func(script)
		want string
	}{
		"an update": {func(p script) { p.warn("x", 1, 5, 2, "A") }, "A1* A1*"},
		"ended":     {func(p script) { p.end("x", 1, 5, 1) }, "A1"},
		"resumed": {func(p script) {
			p.end("x", 1, 5, 1)
			p.play(&event.WarningResumed{Header: header("x", 1, 6), SIB: 12, MessageID: 4370, Serial: 1})
		}, "A1*"},
		"cell lost":         {func(p script) { p.play(&event.CellLost{Header: header("x", 1, 5)}) }, "A1"},
		"cell back":         {func(p script) { p.play(&event.CellLost{Header: header("x", 1, 5)}); p.find("x", 1, 6) }, "A1*"},
		"restarted":         {restart, "A1"},
		"heard again":       {func(p script) { restart(p); p.warn("x", 1, 6, 1, "A") }, "A1*"},
		"not in the status": {func(p script) { p.beat("x", 5) }, "A1"},
		"a bare heartbeat":  {func(p script) { p.play(&event.Status{Header: event.Header{Time: second(5), Sensor: "x"}}) }, "A1*"},
		"a late heartbeat":  {func(p script) { p.beat("x", 0.5) }, "A1*"},
	} {
		p := script{newBoard(true)}
		p.find("x", 1, 0)
		p.warn("x", 1, 1, 1, "A")
		c.then(p)
		if got := p.listed(10); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestASensorShowsEachOfItsRadios(t *testing.T) {
	p := script{newBoard(true)}
	for s, name := range []string{"a", "b", "a"} {
		at := float64(s + 1)
		p.play(&event.Status{Header: event.Header{T: at, Time: second(at), Sensor: "x", Input: name}, Cells: []event.CellSignal{{PCI: 1}}})
	}
	site := p.view("", "x", second(4)).Site
	if len(site.Inputs) != 2 || len(site.Cells) != 2 || !site.Cells[1].Followed || len(site.Cells[0].Signal) != 2 {
		t.Errorf("got %+v", site)
	}
}

func TestSensorStates(t *testing.T) {
	p := script{newBoard(true)}
	check := func(s float64, want state) {
		t.Helper()
		if got := p.view("", "", second(s)).Sites[0].State; got != want {
			t.Errorf("at %v s: got %s, want %s", s, got, want)
		}
	}
	p.take(&event.Cell{Header: header("x", 1, 0)}, second(0), false)
	check(0, silent) // a stored event is no sign of life
	p.beat("x", 1)
	check(30, live)
	check(32, silent)
	p.play(&event.Radio{Header: header("x", 1, 40), State: "down"})
	check(41, down)
	check(99, silent)
	p.play(&event.Summary{Header: header("x", 1, 100)})
	check(999, ended)
	p.beat("x", 1000)
	check(1000, live)
}

func TestAStationsEarlierRunIsOver(t *testing.T) {
	p := script{newBoard(false)}
	p.take(&event.Warning{Header: header("", 1, 0), Text: new("A")}, second(50), false)
	p.begin()
	p.warn("", 2, 60, 5, "B")
	if got := p.listed(61); got != "B1* A1" {
		t.Errorf("got %s", got)
	}
}

func TestBoardStaysBounded(t *testing.T) {
	p := script{newBoard(true)}
	for i := range maxSites + 5 {
		p.beat(fmt.Sprint(i), 1)
		p.play(&event.Cell{Header: header("0", i, 1)})
		p.warn("0", 0, 1, i, fmt.Sprint(i))
		p.play(&event.Finding{Header: header("0", 0, 1)})
		if i%5000 == 0 {
			p.view("", "", second(1))
		}
	}
	cells, alerts := len(p.model.CellsOf("0")), len(p.model.Messages())
	if len(p.sites) != maxSites || cells != maxCells || len(p.sites["0"].signals) > maxCells+1 || alerts != maxAlerts ||
		len(p.misses) > maxAlerts || len(p.findings) != maxFindings {
		t.Errorf("got %d sites, %d cells, %d alerts and %d findings", len(p.sites), cells, alerts, len(p.findings))
	}
}

// testDay plays a national test to n sensors of three cells. Some cells miss it, some misspell it, and some sensors are dead.
func testDay(n int, start time.Time, emit func(e event.Event, fresh bool)) {
	const text = "TEST. National warning day. This is a test of the public warning system. No action is required."
	for i := range n {
		for op := range 3 {
			h := event.Header{Time: start, PCI: new((i*7 + op*168) % 504), FreqHz: 796e6 + 10e6*float64(op), Sensor: fmt.Sprintf("site-%04d", i)}
			dead := i%97 == 50
			emit(&event.Cell{Header: h, Duplex: "fdd", PRB: 50, Ports: 2, SNRdB: float64(5 + i%20)}, !dead)
			emit(&event.SIB1{Header: h, PLMNs: []string{fmt.Sprint("001-0", op+1)}, Band: 20}, !dead)
			heard := &event.Heard{Header: h, SpanS: 30, Share: 1}
			heard.T, heard.Time, heard.Position = 30, start.Add(30*time.Second), &event.Point{48 + float64(i%37)/7, 7 + float64(i%41)/6}
			if dead {
				continue
			}
			if i%211 == 7 || op == 2 && i%40 == 3 {
				emit(heard, true)
				continue
			}
			h.T = 1 + 2*float64(op) + float64(i%50)/25
			h.Time = start.Add(time.Duration(h.T * float64(time.Second)))
			w := &event.Warning{
				Header: h, SIB: 12, MessageID: 4370, Serial: 0x4000 + 16*op, Scope: "plmn", Category: "presidential", Language: "en",
				Text: new(text), AfterPagingS: new(0.7), SegmentT: []float64{h.T - 0.32, h.T},
			}
			if op == 1 && i%150 == 9 {
				w.Text = new(strings.Replace(text, "No action", "Action", 1))
			}
			emit(w, true)
			emit(heard, true)
		}
	}
}

func BenchmarkThousandSensors(b *testing.B) {
	var p script
	day := func() {
		p = script{newBoard(true)}
		testDay(1000, noon, func(e event.Event, fresh bool) { p.take(e, noon, fresh) })
	}
	b.Run("events", func(b *testing.B) {
		for b.Loop() {
			day()
		}
	})
	b.Run("view", func(b *testing.B) {
		day()
		for b.Loop() {
			if _, err := json.Marshal(p.view("", "", second(10))); err != nil {
				b.Fatal(err)
			}
		}
	})
}
