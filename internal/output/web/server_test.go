package web

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func serve(t *testing.T, opt Options) *Server {
	t.Helper()
	s, err := Listen(":0", opt)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func write(t *testing.T, s *Server, events ...event.Event) {
	t.Helper()
	for _, e := range events {
		if err := s.Write(e); err != nil {
			t.Fatal(err)
		}
	}
}

// A reply is a response whose body is still to be read.
type reply struct {
	status int
	header http.Header
	*bufio.Reader
}

// ask sends a request with the given header names and values.
func ask(t *testing.T, s *Server, route string, header ...string) reply {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL()+route, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = response.Body.Close() })
	return reply{response.StatusCode, response.Header, bufio.NewReader(response.Body)}
}

func (r reply) text() string {
	body, _ := io.ReadAll(r)
	return string(body)
}

// next returns the next server-sent event, or nothing at the end.
func (r reply) next() (id, data string) {
	_, _ = fmt.Fscanf(r, "id: %s\ndata: %s\n\n", &id, &data)
	return id, data
}

func TestListensOnLoopbackUnlessItHasAToken(t *testing.T) {
	if s := serve(t, Options{}); !strings.HasPrefix(s.URL(), "http://127.0.0.1:") {
		t.Errorf("it is at %s", s.URL())
	}
	for _, c := range []struct{ addr, tiles, want string }{
		{"0.0.0.0:0", "", "LTE_WARNMON_TOKEN"},
		{"[::]:0", "", "LTE_WARNMON_TOKEN"},
		{":99999", "", "HOST:PORT"},
		{":0", "http://127.0.0.1/tile.png", "{z}"},
		{":0", "http://127.0.0.1; script-src */{z}/{x}/{y}", "{z}"},
	} {
		_, err := Listen(c.addr, Options{Tiles: c.tiles, Token: "short"})
		if refusal, ok := errors.AsType[OptionError](err); !ok || !strings.Contains(string(refusal), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestAccess(t *testing.T) {
	open, locked := serve(t, Options{Hub: true}), serve(t, Options{Hub: true, Token: "s3cret"})
	for _, route := range []string{"", "page/main.js", "page/view.json", "page/outlines.txt", "events", "stream", "metrics"} {
		for _, c := range []struct {
			server *Server
			header []string
			want   int
		}{
			{open, nil, 200},
			{open, []string{"Host", "localhost:8080"}, 200},
			{open, []string{"Host", "rebound.invalid"}, 403},
			{locked, nil, 401},
			{locked, []string{"Authorization", "Bearer s3cre"}, 401},
			{locked, []string{"Authorization", "Bearer s3cret", "Host", "hub.invalid"}, 200},
			{locked, []string{"Authorization", "Basic bWU6czNjcmV0"}, 200}, // me:s3cret
		} {
			if got := ask(t, c.server, route, c.header...).status; got != c.want {
				t.Errorf("/%s with %q: got %d, want %d", route, c.header, got, c.want)
			}
		}
	}
	if got := ask(t, locked, "healthz").status; got != 200 {
		t.Errorf("/healthz: got %d", got)
	}
}

func TestHealthFollowsTheRadio(t *testing.T) {
	s := serve(t, Options{})
	s.Restore(&event.Advice{Topic: "storage-failed"}, time.Now())
	for _, step := range []struct {
		e    event.Event
		want string
	}{
		{&event.Block{}, "503 starting\n"},
		{&event.Status{}, "200 ok\n"},
		{&event.Radio{State: "down"}, "503 down\n"},
		{&event.Radio{State: "up"}, "200 ok\n"},
		{&event.Advice{Topic: "storage-failed"}, "503 not-storing\n"},
		{&event.Advice{Topic: "storage-ok"}, "200 ok\n"},
		{&event.Summary{}, "503 ended\n"},
	} {
		write(t, s, step.e)
		if r := ask(t, s, "healthz"); fmt.Sprint(r.status, " ", r.text()) != step.want {
			t.Errorf("after %s: got %d, want %s", step.e.Kind(), r.status, step.want)
		}
	}
}

func TestAHubIsUnwellOnlyForItsOwnDisk(t *testing.T) {
	s := serve(t, Options{Hub: true})
	for _, step := range []struct {
		sensor string
		want   int
	}{{"north", 200}, {"", 503}} {
		write(t, s, &event.Advice{Header: event.Header{Sensor: step.sensor}, Topic: "storage-failed"})
		if got := ask(t, s, "healthz").status; got != step.want {
			t.Errorf("with the disk of %q full: got %d", step.sensor, got)
		}
	}
}

func TestAWrongTokenIsToldOnce(t *testing.T) {
	said := make(chan string, 9)
	s := serve(t, Options{Token: "s3cret", Say: func(sentence string) { said <- sentence }})
	if ask(t, s, ""); len(said) > 0 {
		t.Errorf("a browser's first request gave %q", <-said)
	}
	ask(t, s, "", "Authorization", "Bearer guess")
	if ask(t, s, "", "Authorization", "Bearer guess"); len(said) != 1 || !strings.Contains(<-said, "wrong token from 127.0.0.1") {
		t.Error("two wrong tokens were not told of once")
	}
}

func TestReportIsADownload(t *testing.T) {
	s := serve(t, Options{Token: "s3cret", Report: func(_ context.Context, w io.Writer) error {
		_, err := io.WriteString(w, "all is well")
		return err
	}})
	r := ask(t, s, "report", "Authorization", "Bearer s3cret")
	if r.text() != "all is well" || !strings.HasPrefix(r.header.Get("Content-Disposition"), "attachment") {
		t.Errorf("got %d, %v", r.status, r.header)
	}
	if locked, none := ask(t, s, "report").status, ask(t, serve(t, Options{}), "report").status; locked != 401 || none != 404 {
		t.Errorf("got %d with no token, and %d with no history", locked, none)
	}
}

func TestEventsAsJSON(t *testing.T) {
	s := serve(t, Options{})
	kinds := func(r reply) string {
		var events []struct{ Event string }
		if err := json.NewDecoder(r).Decode(&events); err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(events)
	}
	s.Restore(&event.Warning{}, time.Now())
	write(t, s, &event.Status{}, &event.Block{}, &event.Finding{})
	first := ask(t, s, "events")
	if got := kinds(first); got != "[{warning} {status} {finding}]" {
		t.Errorf("got %s", got)
	}
	write(t, s, &event.Paging{})
	if got := kinds(ask(t, s, "events?after="+first.header.Get("Last-Event-ID"))); got != "[{paging}]" {
		t.Errorf("after the first answer: got %s", got)
	}
	for range 10_000 {
		write(t, s, &event.Status{}, &event.Heard{})
	}
	if n := len(s.journal.events.entries); n != 3 {
		t.Errorf("%d events share the shelf of the warnings", n)
	}
	if got := kinds(ask(t, s, "events?event=warning,paging")); got != "[{warning} {paging}]" {
		t.Errorf("after many heartbeats: got %s", got)
	}
	if got := ask(t, s, "events?after=x").status; got != 400 {
		t.Errorf("a bad number: got %d", got)
	}
}

func TestStreamResumesAndEndsWithTheSummary(t *testing.T) {
	s := serve(t, Options{})
	stream := ask(t, s, "stream")
	write(t, s, &event.Warning{Text: new("one\n\nline")})
	id, data := stream.next()
	if !strings.Contains(data, `"one\n\nline"`) {
		t.Fatalf("got %s", data)
	}
	write(t, s, &event.Paging{})
	resumed := ask(t, s, "stream", "Last-Event-ID", id)
	write(t, s, &event.Summary{})
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"paging", "summary"} {
		if _, data := resumed.next(); !strings.HasPrefix(data, `{"event":"`+want) {
			t.Errorf("got %q, want %s", data, want)
		}
	}
}

func TestStalledClientsHoldNothingUp(t *testing.T) {
	s := serve(t, Options{})
	ask(t, s, "stream") // and never read
	for range maxStreams - 1 {
		ask(t, s, "stream?event=none")
	}
	if got := ask(t, s, "stream").status; got != 503 {
		t.Errorf("one stream too many: got %d", got)
	}
	big := &event.Advice{Detail: strings.Repeat("x", 1<<20)}
	for range 24 { // more than a socket holds
		write(t, s, big)
	}
	if s.journal.events.size > journalBytes {
		t.Errorf("the journal holds %d bytes", s.journal.events.size)
	}
}

func TestMetrics(t *testing.T) {
	s := serve(t, Options{Hub: true})
	s.Restore(&event.Warning{Header: header("old", 1, 0), Category: "severe", MessageID: 1}, time.Now())
	write(t, s,
		&event.Warning{Header: header("new", 1, 0), Category: "severe", MessageID: 2},
		&event.Status{Header: event.Header{Sensor: "new", Time: second(0)}, SamplesLost: 7, Cells: []event.CellSignal{{PCI: 1, FreqHz: 751e6, SNRdB: 12.5}}})
	for i := range 2 * maxLabels {
		write(t, s, &event.Finding{Header: header("new", 1, 0), Rule: fmt.Sprint(i)})
	}
	got := ask(t, s, "metrics").text()
	for _, want := range []string{
		`up{sensor="new"} 1`, `up{sensor="old"} 0`, `warnings_total{category="severe"} 1`, `warnings_on_air 1`,
		`samples_lost_total{input="",sensor="new"} 7`, `findings_total{rule="other"} 64`, `cells{sensor="new"} 1`,
		`cell_snr_db{carrier="0",freq_hz="751000000",input="",pci="1",sensor="new"} 12.5`,
	} {
		if !strings.Contains(got, "\n"+prefix+want+"\n") {
			t.Errorf("%s is missing", want)
		}
	}
}
