package web

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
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

func (p script) play(e event.Event) { p.take(e, 100, e.Head().Time, true) }

func (p script) find(sensor string, pci int, s float64, plmns ...string) {
	p.play(&event.Cell{Header: header(sensor, pci, s)})
	p.play(&event.SIB1{Header: header(sensor, pci, s), PLMNs: plmns})
}

func (p script) beat(sensor string, s float64, pcis ...int) {
	status := &event.Status{Header: event.Header{T: s, Time: second(s), Sensor: sensor}}
	for _, pci := range pcis {
		status.Cells = append(status.Cells, event.CellSignal{PCI: pci, FreqHz: 751e6})
	}
	p.play(status)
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
	p.beat("deaf", 105, 1)
	p.beat("gone", 105)

	v := p.view("", "", second(110))
	if len(v.Alerts) != 1 || !v.Alert.OnAir || *v.Alert.Warning.Text != "Flood" {
		t.Fatalf("got %+v", v.Alerts)
	}
	sites := map[string]outcome{
		"first": carried, "slow": carried, "typo": differed, "mixed": partly, "deaf": missed, "dead": unheard, "gone": absent,
	}
	if !maps.Equal(v.Alert.Sites, sites) {
		t.Errorf("got the sites %v", v.Alert.Sites)
	}
	var rows []string
	for _, r := range v.Alert.Rows {
		if rows = append(rows, r.Site); r.carriage != nil {
			rows = append(rows, fmt.Sprint(r.DelayS))
		}
	}
	if got := strings.Join(rows, " "); got != "typo 1 deaf mixed dead first 0 mixed 0.25 slow 3.5 gone" {
		t.Errorf("got the rows %s", got)
	}
	want := []operator{{"a", 2, 0, 0, 0, 0.25}, {"b", 2, 1, 1, 1, 3.5}, {"c", 0, 0, 2, 0, 0}}
	if !slices.EqualFunc(v.Alert.Operators, want, func(got *operator, want operator) bool { return *got == want }) {
		got, _ := json.Marshal(v.Alert.Operators)
		t.Errorf("got the operators %s", got)
	}
}

func TestOnlyACellThatWasFollowedMissesAWarning(t *testing.T) {
	p := script{newBoard(true)}
	p.find("sender", 1, 0)
	p.find("died later", 1, 0)
	p.find("was away", 1, 0)
	p.warn("sender", 1, 100, 1, "Flood")
	p.beat("died later", 110, 1)
	p.end("sender", 1, 120, 1)
	p.find("came later", 1, 990)
	p.find("was away", 1, 990) // killed and started again
	want := map[string]outcome{"sender": carried, "died later": missed, "came later": absent, "was away": absent}
	if got := p.view("", "", second(1000)).Alert.Sites; !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestWhatCountsAsOneAlert(t *testing.T) {
	for name, c := range map[string]struct {
		then func(script)
		want string
	}{
		"an update":         {func(p script) { p.warn("x", 1, 5, 2, "A") }, "A1* A1*"},
		"another message":   {func(p script) { p.warn("y", 1, 5, 2, "B") }, "B1* A1*"},
		"changed content":   {func(p script) { p.warn("x", 1, 5, 1, "B") }, "A1*"},
		"ended":             {func(p script) { p.end("x", 1, 5, 1) }, "A1"},
		"sent again":        {func(p script) { p.end("x", 1, 5, 1); p.warn("x", 1, 6, 1, "A"); p.warn("y", 1, 7, 1, "A") }, "A2* A1"},
		"cell lost":         {func(p script) { p.play(&event.CellLost{Header: header("x", 1, 5)}) }, "A1"},
		"cell back":         {func(p script) { p.play(&event.CellLost{Header: header("x", 1, 5)}); p.find("x", 1, 6) }, "A1*"},
		"restarted":         {func(p script) { p.find("x", 1, 5) }, "A1"},
		"heard again":       {func(p script) { p.find("x", 1, 5); p.warn("x", 1, 6, 1, "A") }, "A1*"},
		"not in the status": {func(p script) { p.beat("x", 5) }, "A1"},
		"a bare heartbeat":  {func(p script) { p.play(&event.Status{Header: event.Header{Time: second(5), Sensor: "x"}}) }, "A1*"},
		"a late heartbeat":  {func(p script) { p.beat("x", 0.5) }, "A1*"},
		"next week":         {func(p script) { p.warn("y", 1, 7*86400, 1, "A") }, "A1* A1*"},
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

func TestSensorStates(t *testing.T) {
	p := script{newBoard(true)}
	check := func(s float64, want state) {
		t.Helper()
		if got := p.view("", "", second(s)).Sites[0].State; got != want {
			t.Errorf("at %v s: got %s, want %s", s, got, want)
		}
	}
	p.take(&event.Cell{Header: header("x", 1, 0)}, 0, second(0), false)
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
	p.take(&event.Warning{Header: header("", 1, 0), Text: new("A")}, 0, second(50), false)
	p.begin()
	p.warn("", 2, 60, 5, "B")
	if got := p.listed(61); got != "B1* A1" {
		t.Errorf("got %s", got)
	}
}

func TestBoardStaysBounded(t *testing.T) {
	p := script{newBoard(true)}
	for i := range maxSites + 5 {
		p.beat(fmt.Sprint(i), 0)
		p.warn("0", i, 0, i, fmt.Sprint(i))
		p.play(&event.Finding{Header: header("0", 0, 0)})
	}
	if len(p.sites) != maxSites || len(p.sites["0"].cells) != maxCells || len(p.alerts.list) != maxAlerts || len(p.findings) != maxFindings {
		t.Errorf("got %d sites, %d cells, %d alerts and %d findings", len(p.sites), len(p.sites["0"].cells), len(p.alerts.list), len(p.findings))
	}
	for i := range 100 {
		p.take(&event.Warning{Header: header("0", 0, 0), Text: new(fmt.Sprint(i))}, 1<<20, noon, true)
	}
	if p.alerts.bytes > maxAlertBytes {
		t.Errorf("alerts take %d bytes", p.alerts.bytes)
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
			if dead || i%211 == 7 || op == 2 && i%40 == 3 {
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
		}
	}
}

func BenchmarkThousandSensors(b *testing.B) {
	var p script
	day := func() {
		p = script{newBoard(true)}
		testDay(1000, noon, func(e event.Event, fresh bool) { p.take(e, 500, noon, fresh) })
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
