package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

type reportRow struct {
	Event, Sensor, Outcome string
	MessageID              int `json:"message_id"`
	SIB, PCI               int
	PLMNs                  []string
	Position               event.Point
	Time                   time.Time
	CapID                  string  `json:"cap_id"`
	AfterSentS             float64 `json:"after_sent_s"`
	TextMatches            bool    `json:"text_matches"`
	AreaMatches            bool    `json:"area_matches"`
}

func reportRows(t *testing.T, args ...string) (rows []reportRow) {
	t.Helper()
	got := execute(t, "", append([]string{"report", "--json"}, args...)...)
	for line := range strings.Lines(got.stdout) {
		var row reportRow
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
	if got.status != 0 {
		t.Fatalf("got %+v", got)
	}
	return rows
}

// East's operator is silent. South is killed after its first warning, and returns when north has heard them all.
func TestEveryRowOfADemoDayIsTrue(t *testing.T) {
	if testing.Short() {
		t.Skip("takes half a minute")
	}
	dir, addresses := t.TempDir(), unusedAddresses(t, 2)
	db := func(name string) string { return filepath.Join(dir, name+".db") }
	hub := spawn(t, nil, binary(t), "hub", "--json", "--db", db("hub"), "--listen", addresses[0], "--http", addresses[1])
	soon(t, "the hub", func() bool { return strings.Contains(hub.stderr.String(), "takes sensors") })
	sensors := map[string]struct {
		plmn, keys string
		position   event.Point
	}{
		"north": {"001-01", "", event.Point{38.78, -9.47}}, "south": {"001-02", "", event.Point{38.44, -9.1}}, "east": {"001-03", ",silent=true", event.Point{38.7, -9.33}},
	}
	runUntil := func(name, printed string) *child {
		s := sensors[name]
		c := spawn(t, nil, binary(t), "--json", "--rate", "1.92M", "--device", "demo,plmn="+s.plmn+s.keys, "--sensor", name, "--db", db(name), "--nats", addresses[0],
			"--position", fmt.Sprint(s.position[0], ",", s.position[1]))
		soon(t, name, func() bool { return strings.Contains(c.stdout.String(), printed) })
		return c
	}
	stop := func(c *child) {
		if _ = c.Process.Signal(os.Interrupt); c.Wait() != nil {
			t.Fatal(c.ProcessState)
		}
	}
	began, east := time.Now().Add(-time.Second), runUntil("east", `"event":"heard"`)
	runUntil("south", `"event":"warning"`).kill()
	north := runUntil("north", `"message_id":4394`)
	time.Sleep(3 * time.Second) // for which the last warning is on the air
	stop(north)
	stop(runUntil("south", `"event":"warning"`))
	over := time.Now()
	soon(t, "east, which a busy machine can hold back", func() bool {
		var latest reportRow
		for line := range strings.Lines(east.stdout.String()) {
			_ = json.Unmarshal([]byte(line), &latest) // the last line may not be whole yet
		}
		return latest.Time.After(over)
	})
	stop(east)
	soon(t, "the hub", func() bool { return strings.Count(hub.stdout.String(), `"event":"summary"`) == 3 })

	// The truth is what each sensor stored for itself.
	firstHeard := map[string]time.Time{}
	for name := range sensors {
		for _, line := range storedWarnings(t, db(name)) {
			var w reportRow
			if err := json.Unmarshal([]byte(line), &w); err == nil && firstHeard[fmt.Sprint(name, w.MessageID, w.SIB)].IsZero() {
				firstHeard[fmt.Sprint(name, w.MessageID, w.SIB)] = w.Time
			}
		}
	}
	sentAt := began.Truncate(time.Second)
	alert := func(id, info string) string {
		return fmt.Sprintf("<entry><alert><identifier>%s</identifier><sent>%s</sent><info>%s</info></alert></entry>", id, sentAt.Format(time.RFC3339), info)
	}
	feed := filepath.Join(dir, "sent.xml")
	if err := os.WriteFile(feed, []byte("<feed>"+alert("surge", `<description>TEST ONLY. Exercise: a storm surge is simulated for the coast and the harbour shown.
		Nothing has happened and no action is required.</description><area><circle>38.44,-9.1 8</circle>
		<polygon>38.82,-9.52 38.68,-9.52 38.65,-9.3 38.73,-9.28 38.75,-9.41 38.82,-9.52</polygon></area>`)+
		alert("lost", "<description>The exercise is over.</description>")+"</feed>"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, dbs := range [][]string{{"--db", db("hub")}, {"--db", db("north"), "--db", db("south"), "--db", db("east")}} {
		rows, outcomes := reportRows(t, append(dbs, "--sent", feed)...), map[string]int{}
		if last := len(rows) - 1; last != 5*3 || rows[last].Event != "never-heard" || rows[last].CapID != "lost" {
			t.Fatalf("%v: got %+v", dbs, rows)
		}
		for _, r := range rows[:5*3] {
			heard, carried := firstHeard[fmt.Sprint(r.Sensor, r.MessageID, r.SIB)]
			want := map[string]string{"east": "not-carried", "south": "not-listening"}[r.Sensor]
			if carried {
				want = "carried"
			}
			outcomes[r.Outcome]++
			timed := math.Abs(r.AfterSentS-heard.Sub(sentAt).Seconds()) < 0.002 && r.TextMatches && r.AreaMatches
			if s := sensors[r.Sensor]; r.Outcome != want || r.PLMNs[0] != s.plmn || r.PCI != 101 || !r.Time.Equal(heard.Truncate(time.Millisecond)) ||
				r.Position != s.position && want != "not-listening" || (r.CapID == "surge") != (r.MessageID == 4381) || r.CapID != "" && carried && !timed {
				t.Errorf("%v: want %s at %v, and got %+v", dbs, want, heard, r)
			}
		}
		if outcomes["not-carried"] != 5 || outcomes["carried"] < 6 || outcomes["not-listening"] == 0 {
			t.Errorf("%v: got %v", dbs, outcomes)
		}
	}

	response, err := http.Get("http://" + addresses[1] + "/report")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if page, _ := io.ReadAll(response.Body); !strings.Contains(string(page), "Test network (001-03) did not carry any of them") {
		t.Errorf("the hub's page gave %s: %.9000s", response.Status, page)
	}
}

func TestReportFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	if got := execute(t, primaries(0, 2), "decode", "--db", "a.db", "-"); got.status != 0 {
		t.Fatalf("got %+v", got)
	}
	for _, c := range []struct {
		args   string
		status int
		want   string
	}{
		{"", statusUsage, "needs --db"}, {"--db missing.db", statusFailed, "missing.db"}, {"--db a.db b.db", statusUsage, "before b.db"},
		{"--db a.db", 0, "heard 2 warnings"}, {"--db a.db --last 1", 0, "heard 1 warning"}, {"--db a.db --last -1", statusUsage, "--last"},
		{"--db a.db --csv --message-id 0x1103", 0, "delivery,2,4355,1,10,"}, {"--db a.db --json", 0, "had no clock"},
		{"--db a.db --json --csv", statusUsage, "not both"}, {"--db a.db --since soon", statusUsage, "--since"},
		{"--db a.db --sent a.db", statusFailed, "a.db: it holds no CAP alert"}, {"--db a.db --sent http://localhost/feed", statusFailed, "not fetched"},
		{"--db a.db --output a.db", statusUsage, "left as it is"},
		{"--db a.db --csv -o out", 0, ""}, {"--db a.db --json -o out", 0, ""}, {"--db a.db -o out", 0, ""}, {"--db a.db -o out", 0, ""},
		{"--db missing.db -o out", statusFailed, ""}, {"--db missing.db -o new", statusFailed, ""},
	} {
		if got := execute(t, "", strings.Fields("report "+c.args)...); got.status != c.status || !strings.Contains(got.stdout+got.stderr, c.want) {
			t.Errorf("%s: got %+v", c.args, got)
		}
	}
	left, _ := filepath.Glob("[no]*")
	if page, _ := os.ReadFile("out"); !strings.Contains(string(page), "</html>") || len(left) != 1 {
		t.Errorf("the failures left %q, and %d bytes of the last report", left, len(page))
	}
}
