package export

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

func render(t *testing.T, format string, events ...event.Event) string {
	t.Helper()
	return filtered(t, format, history.Filter{}, events...)
}

func filtered(t *testing.T, format string, filter history.Filter, events ...event.Event) string {
	t.Helper()
	db, err := history.Create(filepath.Join(t.TempDir(), "h.db"))
	if err != nil {
		t.Fatal(err)
	}
	records := make([]history.Record, len(events))
	for i, e := range events {
		if records[i], err = history.NewRecord(e, time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	if _, err = db.Add(records); err == nil {
		_, err = Run(t.Context(), db, filter, &out, format)
	}
	if err = errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func warning(text string, areas ...event.Area) *event.Warning {
	return &event.Warning{MessageID: 4380, Category: "monthly-test", Severity: "severe", Text: &text, Areas: areas}
}

var (
	circle   = event.Area{Circle: &event.Point{50, 4}, RadiusM: new(1500.0)}
	dateLine = event.Area{Polygon: []event.Point{{-16, 179}, {-16, -179}, {-18, -179}, {-18, 179}}}
)

func TestNoTextBecomesAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", " @SUM(A1)": " '@SUM(A1)", "a;-2": "a;'-2", "a\n+b": "a\n'+b", "\t=1": " '=1", "2-1, \"ok\"": "2-1, \"ok\"",
	} {
		rows, err := csv.NewReader(strings.NewReader(render(t, "csv", warning(text)))).ReadAll()
		if err != nil || rows[1][len(columns)-1] != want {
			t.Errorf("%q: got %q, %v", text, rows, err)
		}
	}
}

func TestATableHoldsNoControlCharacters(t *testing.T) {
	got := render(t, "table", warning("a\x1b[2J\u009b\u202e\nb"), &event.Advice{Detail: "\a"})
	if strings.Count(got, "\n") != 3 || strings.ContainsAny(got, "\x1b\u009b\u202e\a") {
		t.Errorf("got %q", got)
	}
}

func TestGeoJSON(t *testing.T) {
	var got struct {
		Features []struct{ Geometry *geometry }
	}
	text := render(t, "geojson", warning("", circle), new(event.Cell), warning("", dateLine), warning(""))
	if err := json.Unmarshal([]byte(text), &got); err != nil || len(got.Features) != 3 || got.Features[2].Geometry != nil {
		t.Fatalf("%v in %s", err, text)
	}
	disc := got.Features[0].Geometry.Coordinates
	if ratio := geo.Area(disc) / (math.Pi * 1500 * 1500); math.Abs(ratio-1) > 0.01 || !disc.Bound().Contains(orb.Point{4, 50}) {
		t.Errorf("the circle has %v of its area, at %v", ratio, disc.Bound())
	}
	halves := got.Features[1].Geometry.Coordinates
	for _, half := range halves {
		if b := half.Bound(); len(halves) != 2 || b.Right()-b.Left() != 1 || half[0].Orientation() != orb.CCW {
			t.Errorf("the area across the 180th meridian became %v", halves)
		}
	}
	if empty := render(t, "geojson"); !json.Valid([]byte(empty)) {
		t.Errorf("got %q", empty)
	}
}

func TestCAP(t *testing.T) {
	got := render(t, "cap", warning("<b>\x00", circle, dateLine))
	for _, want := range []string{
		`<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">`, "<sent>2026-03-01T12:00:00-00:00</sent>",
		"<status>Test</status>", "<severity>Severe</severity>", "<urgency>Unknown</urgency>", `&lt;b&gt;\x00`,
		"<circle>50,4 1.5</circle>", "<polygon>-16,179 -16,-179 -18,-179 -18,179 -16,179</polygon>",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in %s", want, got)
		}
	}
	var feed struct {
		Texts []string `xml:"entry>content>alert>info>description"`
	}
	if err := xml.Unmarshal([]byte(render(t, "cap")), &feed); err != nil {
		t.Errorf("an empty feed: %v", err)
	}
	if err := xml.Unmarshal([]byte(render(t, "cap", warning("a"), warning("b"), warning("c"))), &feed); err != nil || strings.Join(feed.Texts, "") != "abc" {
		t.Errorf("got %+v, %v", feed, err)
	}
}

func TestCAPHoldsOnlyWhatItsSchemaAllows(t *testing.T) {
	w := warning("", event.Area{Polygon: []event.Point{{1, 1}, {2, 2}, {1, 1}}})
	w.Language, w.Severity = "e n", "dire"
	got := render(t, "cap", w)
	if !strings.Contains(got, "<language>und<") || !strings.Contains(got, "<severity>Unknown<") || strings.Contains(got, "<polygon>") {
		t.Errorf("got %s", got)
	}
}

func TestCSVOpensInExcel(t *testing.T) {
	w := warning("地震です")
	w.Position = &event.Point{-33.5, -70.25}
	if got := render(t, "csv", w); !strings.HasPrefix(got, "\xEF\xBB\xBFtime,sensor,") || !strings.HasSuffix(got, ",地震です,,,,,,-33.5,-70.25\n") {
		t.Errorf("got %q", got)
	}
}

func TestEveryExportSaysWhoseCellItWasAndWhere(t *testing.T) {
	head := event.Header{PCI: new(900), RAT: event.NR, Sensor: "north"}
	stamped, bare := warning("a"), warning("b") // the first release wrote no origin
	stamped.Header, stamped.Origin = head, event.Origin{PLMNs: []string{"262-02"}, TAC: new(4711), CellID: new(int64(68719476735)), Position: &event.Point{50.125, -4.5}}
	bare.Header, bare.Position = head, stamped.Position
	sib1 := &event.SIB1{Header: head, PLMNs: []string{"262-02"}, TAC: 4711, CellID: 1 << 30}
	other := &event.SIB1{Header: event.Header{PCI: new(901), RAT: event.NR, Sensor: "north"}, PLMNs: []string{"262-01"}}
	warnings := history.Filter{Kinds: []string{"warning"}}
	for _, format := range []string{"table", "csv", "geojson", "cap"} {
		for id, got := range map[string]string{
			"68719476735": filtered(t, format, warnings, stamped),
			"1073741824":  filtered(t, format, warnings, sib1, other, bare, &event.SIB1{Header: head, PLMNs: []string{"262-03"}}),
		} {
			for _, want := range []string{"262-02", "4711", id, "north", "50.125", "-4.5", "nr"} {
				if !strings.Contains(got, want) {
					t.Errorf("no %s in %s", want, got)
				}
			}
		}
	}
	for _, between := range []event.Event{&event.Cell{Header: head}, &event.Summary{Header: event.Header{Sensor: "north"}}} {
		if got := filtered(t, "csv", warnings, sib1, between, bare); strings.Contains(got, "262-02") {
			t.Errorf("an operator outlived a %s event: %s", between.Kind(), got)
		}
	}
}
