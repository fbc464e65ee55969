package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A writer is a function that is given what is written.
type writer func(text string) error

func (w writer) Write(p []byte) (int, error) { return len(p), w(string(p)) }

// A transcript collects text from several goroutines.
type transcript struct {
	mu   sync.Mutex
	text string
}

func (tr *transcript) Write(p []byte) (int, error) {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	tr.text += string(p)
	return len(p), nil
}

func (tr *transcript) count(text string) int {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	return strings.Count(tr.text, text)
}

func (tr *transcript) await(t *testing.T, text string, n int) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); tr.count(text) < n; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s came %d times of %d", text, tr.count(text), n)
		}
	}
}

// listen returns the URL of a server, and the bodies that it is sent.
func listen(t *testing.T) (string, *transcript) {
	posts := new(transcript)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = posts.Write(body)
	}))
	t.Cleanup(server.Close)
	return server.URL, posts
}

func options(t *testing.T) Options {
	return Options{Source: Radio, JSON: true, DB: filepath.Join(t.TempDir(), "watch.db"), Stdout: io.Discard, Stderr: io.Discard}
}

func open(t *testing.T, opt Options) *Pipeline {
	t.Helper()
	p, err := Open(t.Context(), opt)
	check(t, err)
	return p
}

func run(t *testing.T, opt Options, events ...event.Event) {
	t.Helper()
	p := open(t, opt)
	for _, e := range events {
		p.Emit(e)
	}
	check(t, p.Close())
}

func warning(serial int) *event.Warning {
	return &event.Warning{Header: event.Header{PCI: new(7)}, SIB: 12, MessageID: 4380, Serial: serial}
}

// stored returns the events of a kind. It may be called from any goroutine.
func stored(t *testing.T, path, kind string) (events []event.Event) {
	db, err := history.Open(path)
	if err == nil {
		err = errors.Join(db.Each(history.Filter{Kinds: []string{kind}}, func(r history.Record) error {
			events = append(events, r.Event)
			return nil
		}), db.Close())
	}
	if err != nil {
		t.Error(err)
	}
	return events
}

func TestTheFileAloneHoldsAnEventBeforeItIsShown(t *testing.T) {
	opt, shown := options(t), make(chan int)
	opt.Stdout = writer(func(string) error {
		data, err := os.ReadFile(opt.DB)
		alone := filepath.Join(t.TempDir(), "copy.db")
		err = errors.Join(err, os.WriteFile(alone, data, 0o600))
		shown <- len(stored(t, alone, "warning"))
		return err
	})
	p := open(t, opt)
	for n := 1; n <= 5; n++ {
		p.Emit(warning(n))
		if got := <-shown; got != n {
			t.Errorf("%d of %d warnings were in the file", got, n)
		}
	}
	check(t, p.Close())
}

func TestABlockedTerminalHoldsUpNeitherTheRecordNorTheEnd(t *testing.T) {
	t.Parallel()
	opt, blocked := options(t), writer(func(string) error { <-t.Context().Done(); return nil })
	url, posts := listen(t)
	opt.Stdout, opt.Stderr, opt.Webhook = blocked, blocked, url
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	p, err := Open(ctx, opt)
	check(t, err)
	for n := 1; n <= 3; n++ {
		p.Emit(warning(n))
		posts.await(t, `"warning"`, n)
	}
	interrupt()
	if err := p.Close(); err == nil || !strings.Contains(err.Error(), "blocked") || len(stored(t, opt.DB, "warning")) != 3 {
		t.Errorf("got %v", err)
	}
}

func TestAClosedOutputEndsOnlyARunThatHasNoOther(t *testing.T) {
	for _, keeps := range []bool{true, false} {
		opt, stopped := options(t), false
		opt.Stdout, opt.Stop = writer(func(string) error { return io.ErrClosedPipe }), func() { stopped = true }
		if !keeps {
			opt.DB = ""
		}
		p := open(t, opt)
		p.Emit(warning(1))
		if err := p.Close(); !errors.Is(err, io.ErrClosedPipe) || stopped == keeps {
			t.Errorf("with a database %t: stopped %t, %v", keeps, stopped, err)
		}
	}
}

func TestTwoStationsOnOneDatabaseEachSendTheirOwn(t *testing.T) {
	opt := options(t)
	var stations []*Pipeline
	var posts []*transcript
	for range 2 {
		url, got := listen(t)
		opt.Webhook = url
		stations, posts = append(stations, open(t, opt)), append(posts, got)
	}
	for round := 1; round <= 2; round++ {
		for i, p := range stations {
			p.Emit(warning(i))
			posts[i].await(t, fmt.Sprintf(`"serial":%d`, i), round)
		}
	}
	for i, p := range stations {
		if check(t, p.Close()); posts[i].count(`"warning"`) != 2 {
			t.Errorf("station %d posted %s", i, posts[i].text)
		}
	}
}

func TestAnInputThatIsReadTwiceIsStoredAndSentOnce(t *testing.T) {
	opt, said := options(t), new(transcript)
	url, posts := listen(t)
	opt.Source, opt.Input, opt.Webhook, opt.Stderr = Log, filepath.Join(t.TempDir(), "log"), url, said
	for i, c := range []struct {
		content string
		want    int
	}{{"monday", 2}, {"monday", 2}, {"friday", 4}} {
		check(t, os.WriteFile(opt.Input, []byte(c.content), 0o600))
		run(t, opt, warning(1), warning(1))
		if n := len(stored(t, opt.DB, "warning")); n != c.want || posts.count(`"warning"`) != n || said.count("read before") != min(i, 1) {
			t.Errorf("run %d: %d stored, %d posted; it said %q", i, n, posts.count(`"warning"`), said.text)
		}
	}
	opt.Input = "-" // the same lines on a pipe may be another day's
	run(t, opt, warning(1))
	if run(t, opt, warning(1)); len(stored(t, opt.DB, "warning")) != 6 {
		t.Error("a warning on a pipe was taken for an earlier one")
	}
}

func TestEventsGetTheSensorAndItsPosition(t *testing.T) {
	opt, w := options(t), warning(1)
	opt.Sensor, opt.Position = "north", &event.Point{10, 20}
	w.Areas = []event.Area{{Circle: &event.Point{10.1, 20}, RadiusM: new(5000.0)}}
	run(t, opt, w, new(event.Finding), new(event.Heard))
	for kind, want := range map[string]string{"warning": `"inside":false`, "finding": "", "heard": ""} {
		data, err := event.Marshal(stored(t, opt.DB, kind)[0])
		if text := string(data); err != nil || !strings.Contains(text, `"sensor":"north","position":[10,20]`) || !strings.Contains(text, want) {
			t.Errorf("got %s, %v", data, err)
		}
	}
	if w.Sensor != "" || w.Position != nil {
		t.Error("an event that others share was changed")
	}
}

func TestARestartRestoresWhoWasListeningAroundEachWarning(t *testing.T) {
	opt, noon := options(t), time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	heard := func(s float64) event.Event {
		return &event.Heard{Header: event.Header{T: s, Time: noon.Add(time.Duration(s) * time.Second)}, SpanS: 5, Share: 1}
	}
	w := warning(1)
	w.Time = noon
	run(t, opt, heard(-3600), heard(-5), heard(0), w, heard(5), heard(20), heard(3600))
	db, err := history.Open(opt.DB)
	check(t, err)
	got := ""
	check(t, restore(db, func(e event.Event, _ time.Time) {
		if got += " " + e.Kind(); e.Kind() == "heard" {
			got += fmt.Sprint(e.(*event.Heard).SpanS)
		}
	}))
	if check(t, db.Close()); got != " heard10 warning heard5 heard5" {
		t.Errorf("got%s", got)
	}
}
