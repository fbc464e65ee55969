package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
)

var noon = time.Date(2026, 9, 10, 12, 0, 0, 0, time.UTC)

func second(s float64) time.Time { return noon.Add(time.Duration(s * float64(time.Second))) }

// A site is one cell as one sensor hears it, in a run that began at noon.
type site struct {
	sensor, plmn, rat string
	pci               int
	position          *event.Point
}

func (c site) at(s float64) event.Header {
	return event.Header{T: s, Time: second(s), RAT: c.rat, PCI: &c.pci, FreqHz: 796e6, Sensor: c.sensor}
}

func (c site) origin() event.Origin {
	return event.Origin{PLMNs: []string{c.plmn}, TAC: new(7), CellID: new(int64(1000 + c.pci)), Position: c.position}
}

func (c site) found(s float64) []event.Event {
	return []event.Event{&event.Cell{Header: c.at(s)}, &event.SIB1{Header: c.at(s), PLMNs: []string{c.plmn}, TAC: 7, CellID: 1000 + c.pci}}
}

func (c site) heard(from, to float64) (events []event.Event) {
	for s := from; s < to; s += 5 {
		events = append(events, &event.Heard{Header: c.at(s + 5), Origin: c.origin(), SpanS: 5, Share: 1, LongestGapS: 0.02})
	}
	return events
}

func (c site) watched(from, to float64) []event.Event {
	return append(c.found(from), c.heard(from, to)...)
}

// warns sends a warning for 20 s, from a cell that was without it half a second before.
func (c site) warns(s float64, id, serial int, text string, areas ...event.Area) []event.Event {
	sib := map[string]int{"": 12, event.NR: 8}[c.rat]
	return []event.Event{
		&event.Warning{Header: c.at(s), Origin: c.origin(), SIB: sib, MessageID: id, Serial: serial, Text: &text, Areas: areas, AbsentT: new(s - 0.5)},
		&event.WarningEnded{Header: c.at(s + 21), SIB: sib, MessageID: id, Serial: serial, Count: 21, PeriodS: 1, LastT: new(s + 20)},
	}
}

func recordsOf(t testing.TB, parts ...[]event.Event) (records []history.Record) {
	events := slices.Concat(parts...)
	slices.SortStableFunc(events, func(a, b event.Event) int { return a.Head().Time.Compare(b.Head().Time) })
	for _, e := range events {
		r, err := history.NewRecord(e, noon)
		if err != nil {
			t.Fatal(err)
		}
		records = append(records, r)
	}
	return records
}

func save(t testing.TB, name string, records []history.Record) string {
	path := filepath.Join(t.TempDir(), name)
	db, err := history.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err = db.Add(records); cmp.Or(err, db.Close()) != nil {
		t.Fatal(err)
	}
	return path
}

func store(t testing.TB, parts ...[]event.Event) []string {
	return []string{save(t, "day.db", recordsOf(t, parts...))}
}

// alert gives a CAP alert that was sent some seconds after noon.
func alert(id string, s float64, info string) string {
	return fmt.Sprintf(`<alert><identifier>%s</identifier><sender>drill@example.org</sender><sent>%s</sent><info>%s</info></alert>`, id, second(s).Format(time.RFC3339), info)
}

func described(text string) string {
	return "<description>" + html.EscapeString(text) + "</description>"
}

func alerts(t testing.TB, all ...string) *sent.Set {
	path := filepath.Join(t.TempDir(), "sent.xml")
	if err := os.WriteFile(path, []byte("<alerts>"+strings.Join(all, "")+"</alerts>"), 0o600); err != nil {
		t.Fatal(err)
	}
	set, err := sent.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func render(t testing.TB, opt Options, format Format) string {
	t.Helper()
	var out strings.Builder
	opt.Format = format
	if _, err := Write(t.Context(), &out, opt); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// expect checks some fields of every JSON row. A row is a line, and a missing field is a dash.
func expect(t *testing.T, opt Options, fields string, want ...string) {
	t.Helper()
	text := render(t, opt, JSON)
	var got []string
	for line := range strings.Lines(text) {
		var row map[string]any
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		var values []string
		for field := range strings.FieldsSeq(fields) {
			values = append(values, fmt.Sprint(row[field]))
		}
		got = append(got, strings.ReplaceAll(strings.Join(values, " "), "<nil>", "-"))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s: got\n%s\nwant\n%s", fields, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

var tags = regexp.MustCompile(`(?s)<style>.*</style>|<[^>]*>`)

// says checks the words of the HTML. A phrase after "!" must be absent.
func says(t *testing.T, opt Options, phrases ...string) {
	t.Helper()
	page := render(t, opt, HTML)
	words := strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(page, " "))), " ")
	for _, phrase := range phrases {
		if phrase, absent := strings.CutPrefix(phrase, "!"); strings.Contains(words, phrase) == absent {
			t.Errorf("%q: want it absent: %v, in %s", phrase, absent, words)
		}
	}
}
