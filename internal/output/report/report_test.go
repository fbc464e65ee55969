package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/test/browser"
)

const (
	flood = "Flood on the Rhine. Leave cellars and go to high ground at once."
	quake = "地震です。強い揺れに警戒してください。"
	// square is about 7 km by 11 km. Only south lies outside it.
	square = "<area><polygon>50.7,7 50.8,7 50.8,7.1 50.7,7.1 50.7,7</polygon></area>"
)

var (
	north = site{"north", "262-01", "", 1, &event.Point{50.78, 7.05}}
	east  = site{"east", "262-02", event.NR, 900, &event.Point{50.75, 7.09}}
	south = site{"south", "262-03", "", 3, &event.Point{50.69, 7.05}}

	squareArea = event.Area{Polygon: []event.Point{{50.70001, 7}, {50.8, 7}, {50.8, 7.1}, {50.7, 7.1}}}
	halfArea   = event.Area{Polygon: []event.Point{{50.75, 7}, {50.8, 7}, {50.8, 7.1}, {50.75, 7.1}}}
)

// In testDay south is silent, east is dead from 150 s to 400 s, and nobody listens from 500 s to 600 s.
func testDay(t *testing.T) Options {
	late := &event.Finding{Header: east.at(110), Rule: "not-paged", Clause: "TS 38.331 5.2.2.2.2", Detail: "No flag.", SIB: 8, MessageID: new(4371), Serial: new(9)}
	other := &event.Finding{Header: south.at(300), Rule: "nothing-sent", Clause: "TS 36.331 5.2.1.5", Detail: "Empty windows."}
	return Options{
		DBs: store(t, north.watched(0, 500), north.heard(600, 700), south.watched(0, 500), east.watched(0, 150), east.watched(400, 500),
			north.warns(103, 4371, 1, flood, squareArea), east.warns(107.5, 4371, 9, strings.Replace(flood, " at once", "", 1), halfArea),
			north.warns(205, 4380, 2, quake), []event.Event{late, other}),
		Sent: alerts(t, alert("flood", 100, described(flood)+square), alert("quake", 200, described(quake)),
			alert("lost", 300, described("Stay indoors, and close all windows.")), alert("unwatched", 510, described("The river has fallen.")),
			alert("far", 300, described("Storm at sea.")+"<area><circle>51.78,7.05 11.319</circle></area>"), alert("app", 300, "<parameter><valueName>BLOCKCHANNEL</valueName><value>CMAS</value></parameter>")),
	}
}

func TestRows(t *testing.T) {
	day := testDay(t)
	expect(t, day, "event cap_id message_id serial sib sensor pci plmns outcome after_sent_s uncertainty_s text_matches area_matches outside_m findings listening",
		"delivery flood 4371 1 12 north 1 [262-01] carried 3 1.5 true true 0 - -",
		"delivery flood 4371 9 8 east 900 [262-02] carried 7.5 1.5 false false 0 [not-paged] -",
		"delivery flood 4371 1 12 south 3 [262-03] not-carried - - - - 1114 - -",
		"delivery quake 4380 2 12 north 1 [262-01] carried 5 1.5 true - - - -",
		"delivery quake 4380 2 8 east 900 [262-02] not-listening - - - - - - -",
		"delivery quake 4380 2 12 south 3 [262-03] not-carried - - - - - - -",
		"never-heard lost - - - - - - - - - - - - - true",
		"never-heard far - - - - - - - - - - - 100000 - true",
		"never-heard unwatched - - - - - - - - - - - - - false")
	day.Sent, day.Filter.MessageIDs = nil, []int{4371}
	expect(t, day, "rat operators tac cell_id position time after_first_s count heard_share",
		"- [Telekom] 7 1001 [50.78 7.05] 2026-09-10T12:01:43Z 0 21 1",
		"nr [Vodafone] 7 1900 [50.75 7.09] 2026-09-10T12:01:47.5Z 4.5 21 1",
		"- [Telefónica O2] 7 1003 [50.69 7.05] - - - 1")
}

func TestCSVHasTheSameRows(t *testing.T) {
	day := testDay(t)
	lines := render(t, day, JSON)
	text := render(t, day, CSV)
	table, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\ufeff"))).ReadAll()
	if err != nil || len(table) != 1+strings.Count(lines, "\n") || !strings.HasPrefix(text, "\ufeff") {
		t.Fatalf("%v in %s", err, text)
	}
	for i, line := range slices.Collect(strings.Lines(lines)) {
		var row map[string]any
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		for name, value := range row {
			if name == "position" || name == "freq_hz" || name == "time" || name == "sent" {
				continue // these are written in another way
			}
			if column := slices.Index(table[0], name); column < 0 || table[i+1][column] != strings.Trim(fmt.Sprint(value), "[]") {
				t.Errorf("%s is %v, and not so in %q", name, value, table[i+1])
			}
		}
	}
}

func TestDocument(t *testing.T) {
	says(t, testDay(t),
		"2026-09-10 12:00:00 to 12:11:40 UTC Verdict 3 sensors read 3 cells of 3 operators and heard 2 warnings. "+
			"Telefónica O2 (262-03) did not carry any of them (for 1 it was heard only outside the area). Telekom (262-01) carried all of them. "+
			"Vodafone (262-02) carried 1 of the 2; nothing can be said of the other 1. "+
			"Of 5 alerts sent for broadcast, 3 were never heard (for 2, no sensor is known to have been listening in its area). "+
			"From sending to reception took 5.00 s at the median and 7.50 s at the most. "+
			"1 warning differed from the alert in text and 1 differed from the alert in area. "+
			"The audit has 2 findings: not-paged and nothing-sent. For 1 min 40 s nobody was listening; besides, sensor east was not listening for 5 min 50 s",
		"Telekom (262-01) 2 0 0 0 2 3.00 s 3.00 s 5.00 s 5.00 s",
		"Sensor east read no cell 2026-09-10 12:02:30 to 12:06:40 UTC 4 min 10 s",
		"Nobody was listening 2026-09-10 12:08:20 to 12:10:00 UTC",
		"east: 5G PCI 900 on 796 MHz TAC 7, cell 1900 Carried the text differs; leaves out 50% of the alert's area, by up to 5.6 km",
		"7.50 s or up to 1.50 s less", "1.1 km outside the area", "the nearest sensor was 100.0 km outside its area",
		"not-paged : No flag. 2026-09-10 12:01:50 UTC TS 38.331 5.2.2.2.2", "nothing-sent : Empty windows.",
		"Not for broadcast its BLOCKCHANNEL", "!Limits of this report")
}

func TestFiltersHideRowsAndChangeNone(t *testing.T) {
	day := testDay(t)
	for want, filter := range map[string]history.Filter{
		"flood south not-carried,quake south not-carried,lost - -,far - -,unwatched - -": {Sensors: []string{"south"}},
		"quake east not-listening,lost - -,far - -,unwatched - -":                        {PCIs: []int{900}, MessageIDs: []int{4380}},
		"quake south not-carried":                            {PCIs: []int{3}, Since: second(204), Until: second(206)},
		"quake north carried,lost - -,far - -,unwatched - -": {PCIs: []int{1}, Last: 1},
	} {
		day.Filter = filter
		expect(t, day, "cap_id sensor outcome", strings.Split(want, ",")...)
	}
	day.Filter = history.Filter{Sensors: []string{"north"}, Since: second(200)}
	says(t, day, "Limited to: from 2026-09-10 12:03:20 UTC; sensor north.", "The audit has no finding", "!Vodafone")
}

func TestOneAlertInTwoWordingsAccusesNobody(t *testing.T) {
	const short = "Rhine flood: get up high."
	opt := Options{
		DBs:  store(t, north.watched(0, 200), south.watched(0, 200), north.warns(103, 4371, 1, flood), south.warns(104, 4371, 2, short)),
		Sent: alerts(t, alert("a", 100, "<parameter><valueName>CMAMtext</valueName><value>"+short+"</value></parameter>"+described(flood)+square)),
	}
	expect(t, opt, "warning sensor outcome text_matches area_matches", "1 north carried true false", "1 south carried true false")
	says(t, opt, "1 warning went out without the alert's area", "Every alert that was sent for broadcast was heard")
}

func TestAPrimaryNotificationTakesItsSecondarysAlert(t *testing.T) {
	primary := &event.Warning{Header: north.at(101), SIB: 10, MessageID: 4352, Serial: 5, ETWS: &event.ETWS{Type: "earthquake"}}
	secondary := &event.Warning{Header: north.at(102), SIB: 11, MessageID: 4352, Serial: 5, Text: new(quake)}
	opt := Options{DBs: store(t, north.watched(0, 200), []event.Event{primary, secondary}), Sent: alerts(t, alert("a", 100, described(quake)))}
	expect(t, opt, "sib cap_id after_sent_s text_matches", "10 a 1 -", "11 a 2 true")
}

func TestALateSensorAndAWrongClockDoNotSkewTheDelays(t *testing.T) {
	joinedLate := south.warns(160, 4371, 1, flood)
	joinedLate[0].(*event.Warning).AbsentT = nil
	longBefore := site{"west", "262-07", "", 4, nil}.warns(170, 4371, 1, flood)
	longBefore[0].(*event.Warning).AbsentT = new(10.0)
	opt := Options{
		DBs:  store(t, north.watched(0, 200), north.warns(103, 4371, 1, flood), joinedLate, longBefore, east.warns(70, 4371, 1, flood)),
		Sent: alerts(t, alert("a", 100, described(flood))),
	}
	expect(t, opt, "sensor after_sent_s start_seen uncertainty_s", "north 3 true 1.5", "east -30 true -", "south 60 false -", "west 70 false -")
	says(t, opt, "From sending to reception took 3.00 s.", "≤ 60.0 s start not seen", "A warning reached sensor east 30.0 s before its alert was sent")
}

func TestARepeatOfAnAlertIsNoDelay(t *testing.T) {
	opt := Options{
		DBs:  store(t, north.watched(0, 300), north.warns(103, 4371, 1, flood), north.warns(200, 4371, 2, flood)),
		Sent: alerts(t, alert("a", 100, described(flood))),
	}
	expect(t, opt, "serial cap_id after_sent_s repeat", "1 a 3 -", "2 a 100 true")
	says(t, opt, "From sending to reception took 3.00 s.", "Telekom (262-01) 2 0 0 0 1 3.00 s", "1 min 40 s a repeat")
}

func TestSeveralHistories(t *testing.T) {
	nameless, silent := north, south
	nameless.sensor, silent.sensor = "", ""
	a := save(t, "roof.db", recordsOf(t, nameless.watched(0, 200), nameless.warns(100, 4371, 1, flood)))
	b := save(t, "van.db", recordsOf(t, silent.watched(0, 200)))
	expect(t, Options{DBs: []string{a, b, a}}, "sensor outcome", "roof carried", "van not-carried")
	expect(t, Options{DBs: []string{a, a}}, "sensor outcome", "- carried")

	// The first release left a sensor's name out of its own history.
	old, named := recordsOf(t, nameless.warns(100, 4371, 1, flood)), recordsOf(t, north.warns(100, 4371, 1, flood))
	for i := range old {
		named[i].UID = "north_" + old[i].UID
	}
	expect(t, Options{DBs: []string{save(t, "watch.db", old), save(t, "hub.db", named)}}, "sensor count", "north 21")

	// A sensor whose clock is a minute slow, and its hub.
	own := recordsOf(t, north.watched(0, 200), north.warns(40, 4371, 1, flood))
	atHub := recordsOf(t, north.watched(0, 200), north.warns(40, 4371, 1, flood))
	for i, r := range atHub {
		head := r.Event.Head()
		head.Time, head.ClockOffsetS = head.Time.Add(60e9), -60
		atHub[i], _ = history.NewRecord(r.Event, noon)
		atHub[i].UID = "north_" + own[i].UID
	}
	flag := recordsOf(t, []event.Event{&event.Advice{Header: event.Header{Sensor: "north", Time: second(60)}, Topic: clockWrong}})
	opt := Options{DBs: []string{save(t, "north.db", own), save(t, "hub.db", append(flag, atHub...))}}
	expect(t, opt, "sensor time count", "north 2026-09-10T12:01:40Z 21")
	says(t, opt, "The clock of sensor north was up to 60.0 s behind the hub's", "12:01:00 to 12:04:20 UTC")
}

func TestAHistoryOfTheFirstReleaseSaysWhatItLacks(t *testing.T) {
	end := func(c site) []event.Event {
		return []event.Event{&event.Summary{Header: event.Header{T: 200, Time: second(200), Sensor: c.sensor}}}
	}
	w := &event.Warning{Header: north.at(100), SIB: 12, MessageID: 4371, Text: new(flood)}
	opt := Options{DBs: store(t, north.found(0), []event.Event{w}, end(north), south.found(0), end(south), east.found(0))}
	expect(t, opt, "plmns cell_id outcome inferred", "[262-01] 1001 carried -", "[262-02] 1900 not-listening -", "[262-03] 1003 not-carried true")
	says(t, opt, "The history of sensors east, north and south lacks the record of when each cell was being read")
}

func TestARunThatWasKilledAtOnceIsNotTakenForAnOldOne(t *testing.T) {
	restarted := north.watched(50, 100)
	for _, e := range restarted {
		e.Head().T -= 50
	}
	says(t, Options{DBs: store(t, north.found(0), restarted)}, "!first release")
	says(t, Options{DBs: store(t, north.found(0), north.warns(10, 4371, 1, flood), restarted)}, "first release")
}

func TestOnlyTheLongestGapsAreListed(t *testing.T) {
	events, from := north.found(0), 0.0
	for i := range maxGaps + 3 { // the gaps last 5 s, 6 s and so on, and the first is too short to count
		events, from = append(events, north.heard(from, from+5)...), from+5+float64(5+i)
	}
	says(t, Options{DBs: store(t, events)}, "And 1 shorter gaps", "UTC 7.00 s", "UTC 36.0 s", "!UTC 6.00 s", "For 10 min 51 s nobody was listening")
}

func TestADriveShowsHowFarOutsideItsAreaAWarningIsHeard(t *testing.T) {
	van, events := north, north.found(0)
	for i := range 10 { // northward, out of the area, at 0.01° in 5 s
		van.position = &event.Point{50.77 + 0.01*float64(i), 7.05}
		if events = append(events, van.heard(float64(5*i), float64(5*i+5))...); i == 1 {
			events = append(events, van.warns(11, 4371, 1, flood, squareArea)...)
		}
	}
	opt := Options{DBs: store(t, events)}
	expect(t, opt, "position outside_m", "[50.78 7.05] 3340") // it ended at 31 s, and 50.83°N
	says(t, opt, "heard up to 3.3 km outside the area", "on the move")
}

func TestNothingHeard(t *testing.T) {
	says(t, Options{DBs: store(t)}, "No cell was read, so nothing can be said.")
	quiet := Options{DBs: store(t, north.watched(0, 20), []event.Event{&event.Radio{Header: event.Header{Sensor: "dead", Time: noon}, State: "down"}})}
	says(t, quiet, "1 sensor read 1 cell of 1 operator and heard no warnings. Sensor dead was not listening for 20.0 s.")
	says(t, Options{DBs: store(t, []event.Event{&event.Warning{Header: event.Header{T: 1.5}, SIB: 12}})}, "1.50 s into its input", "the station had no clock")
}

func TestALongHistoryHasAllItsRows(t *testing.T) {
	defer func(n int) { limits.Messages = n }(limits.Messages)
	limits.Messages = maxEntries + 10
	const n = 2 * maxEntries
	var parts [][]event.Event
	for i := range n {
		from := float64(30 * i)
		parts = append(parts, north.warns(from+1, 4371, i, fmt.Sprint(i)), []event.Event{&event.Heard{Header: south.at(from + 30), Origin: south.origin(), SpanS: 30, Share: 1}})
	}
	opt := Options{DBs: store(t, parts...)}
	if rows := render(t, opt, JSON); strings.Count(rows, `"carried"`) != n || strings.Count(rows, `"not-carried"`) != n {
		t.Errorf("got %d rows", strings.Count(rows, "\n"))
	}
	says(t, opt, "Of 1000 warnings, the latest 500 are listed and the latest 100 set out", "O2 (262-03) 0 0 1000 0")
	limits.Messages = 10 // which is 300 s of them
	says(t, opt, "990 were judged early", "O2 (262-03) 0 0 10 990")
}

func TestInABrowser(t *testing.T) {
	tab := browser.Open(t)
	const markup = `</p><script>document.title="owned"</script><img src=x>`
	day := testDay(t)
	odd := site{markup, markup, "", 9, &event.Point{50.71, 7.01}}
	day.DBs = append(day.DBs, save(t, "odd.db", recordsOf(t, odd.watched(0, 500), odd.warns(300, 4372, 1, markup+strings.Repeat("W", 300)))))
	page := render(t, day, HTML)
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	tab.Visit("file://" + filepath.ToSlash(path))
	tab.Await(fmt.Sprintf(`text("#warning-3 .broadcast").startsWith(%q) && !$("script, img, link, [src]")`, markup))
	tab.Await(`text("#warning-1 .broadcast del").trim() === "at once" && getComputedStyle($(".outcome.not-carried")).color === "rgb(255, 255, 255)"`)
	// North's pin lies in the area, and south's outside it.
	tab.Await(`((at) => $("#warning-1 .map .area").isPointInFill(at(".carried")) && !$("#warning-1 .map .area").isPointInFill(at(".not-carried")))(
		(kind) => new DOMPoint().matrixTransform($("#warning-1 .map .pin" + kind).parentNode.transform.baseVal[0].matrix))`)
	// The bar of what east sent begins 7.5 s after the line of sending, and lasts 20 s.
	tab.Await(`((bar, zero) => Math.abs((bar.x - zero.x) / bar.width - 7.5 / 20) < 0.01)($$("#warning-1 td .sending")[1].getBBox(), $("#warning-1 .zero").getBBox())`)
	tab.Shoot("report")
	tab.Resize(390, 844)
	tab.Await(`document.documentElement.scrollWidth <= innerWidth && innerWidth === 390`)
}
