package fleet

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startHub returns the server's URL, and the warnings that the hub shows.
func startHub(t testing.TB, opt ServerOptions, changes ...func(*Hub)) (string, <-chan event.Event) {
	opt.Listen, opt.Dir = "127.0.0.1:0", t.TempDir()
	server, err := Serve(opt)
	check(t, err)
	t.Cleanup(server.Close)
	conn, err := server.Connect()
	check(t, err)
	t.Cleanup(conn.Close)
	return server.URL(), runHub(t, conn, changes...)
}

func runHub(t testing.TB, conn *nats.Conn, changes ...func(*Hub)) <-chan event.Event {
	db, err := history.Create(filepath.Join(t.TempDir(), "hub.db"))
	check(t, err)
	shown, ready, done := make(chan event.Event, 1<<14), make(chan struct{}), make(chan error)
	hub := &Hub{Say: func(string) {}, Ready: func() { close(ready) }, Emit: func(event.Event) {}}
	hub.Store = func(records []history.Record) error {
		added, err := db.Add(records)
		for _, r := range added {
			shown <- r.Event
		}
		return err
	}
	for _, change := range changes {
		change(hub)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() { done <- hub.Run(ctx, conn) }()
	t.Cleanup(func() {
		cancel()
		check(t, errors.Join(<-done, db.Close()))
	})
	<-ready
	return shown
}

func connect(t testing.TB, link Link, name string) *Sensor {
	s, err := Connect(link, name, true)
	check(t, err)
	t.Cleanup(s.Close)
	return s
}

func record(serial int) history.Record {
	r, _ := history.NewRecord(&event.Warning{Header: event.Header{Sensor: "forged"}, Serial: serial}, time.Now())
	return r
}

func TestARepeatedRecordIsShownOnceUnderItsSensorsName(t *testing.T) {
	url, shown := startHub(t, ServerOptions{Token: "right"})
	s, first := connect(t, Link{URL: url, Token: "right"}, "north"), record(1)
	for _, r := range []history.Record{first, first, {UID: "junk", JSON: []byte("{")}, record(2)} {
		check(t, s.send(t.Context(), r))
	}
	for serial := 1; serial <= 2; serial++ {
		if w := (<-shown).(*event.Warning); w.Serial != serial || w.Sensor != "north" || w.Time.IsZero() {
			t.Errorf("got %+v", w)
		}
	}
}

func TestAnEventThatWasNotStoredComesAgain(t *testing.T) {
	t.Parallel()
	url, shown := startHub(t, ServerOptions{}, func(h *Hub) {
		store, full := h.Store, true
		h.Store = func(records []history.Record) error {
			if full {
				full = false
				return errors.New("the disk is full")
			}
			return store(records)
		}
	})
	check(t, connect(t, Link{URL: url}, "north").send(t.Context(), record(1)))
	select {
	case <-shown:
	case <-time.After(6 * ackWait):
		t.Error("the hub acknowledged an event that it had not stored")
	}
}

func TestEachRadioOfASensorHasItsHeartbeat(t *testing.T) {
	beats := make(chan event.Event, 100)
	url, _ := startHub(t, ServerOptions{}, func(h *Hub) { h.Emit = func(e event.Event) { beats <- e } })
	s := connect(t, Link{URL: url}, "north")
	check(t, s.awaitConnection(t.Context()))
	missing := map[string]bool{"a": true, "b": true}
	for _, input := range []string{"a", "b", "b"} {
		s.Note(&event.Status{Header: event.Header{Input: input}})
	}
	s.sendStatuses()
	for late := time.After(beatInterval * 4); len(missing) > 0; {
		select {
		case e := <-beats:
			delete(missing, e.Head().Input)
		case <-late:
			t.Fatalf("no status of %v", missing)
		}
	}
}

func TestAWrongTokenIsRefusedAndLogged(t *testing.T) {
	said := make(chan string, 100)
	url, _ := startHub(t, ServerOptions{Token: "right", Say: func(s string) { said <- s }})
	err := connect(t, Link{URL: url, Token: "guess"}, "north").send(t.Context(), record(1))
	if err == nil || !strings.Contains(strings.ToLower(err.Error()), "authorization") || len(said) != 1 {
		t.Fatalf("got %v, and %d sentences", err, len(said))
	}
	if sentence := <-said; !strings.Contains(sentence, `"north" at 127.0.0.1`) || strings.Contains(sentence, "guess") {
		t.Errorf("it said %q", sentence)
	}
}

// Only the options are checked, so nothing listens.
func TestOnlyALongTokenOpensTheServerBeyondLoopback(t *testing.T) {
	for token, refused := range map[string]bool{"": true, "x": true, "eleven-long": true, "twelve-chars": false} {
		err := ServerOptions{Listen: "0.0.0.0:0", Token: token}.apply(new(server.Options))
		if errors.Is(err, ErrOpenAccess) != refused {
			t.Errorf("%q: got %v", token, err)
		}
	}
}

func TestASensorCanNeitherReadNorManageTheStream(t *testing.T) {
	url, _ := startHub(t, ServerOptions{})
	s := connect(t, Link{URL: url}, "north")
	check(t, s.send(t.Context(), record(1)))
	for name, try := range map[string]func(){
		"Subscription": func() { _, _ = s.conn.SubscribeSync(eventSubject + "*") },
		"Publish":      func() { _ = s.conn.Publish("$JS.API.STREAM.DELETE."+streamName, nil) },
	} {
		try()
		check(t, s.conn.Flush())
		if err := s.conn.LastError(); !errors.Is(err, nats.ErrPermissionViolation) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAFloodIsHeldBackInOrderAndNotLost(t *testing.T) {
	url, shown := startHub(t, ServerOptions{})
	flood, calm := connect(t, Link{URL: url}, "flood"), connect(t, Link{URL: url}, "calm")
	const n = eventBurst + 2*eventsPerSecond
	for i := range n {
		check(t, flood.send(t.Context(), record(i)))
	}
	check(t, calm.send(t.Context(), record(n)))
	next := map[string]int{"flood": 0, "calm": n}
	for range n + 1 {
		w := nextShown(t, shown).(*event.Warning)
		if w.Serial != next[w.Sensor] {
			t.Fatalf("%s's event %d came in place of %d", w.Sensor, w.Serial, next[w.Sensor])
		}
		next[w.Sensor]++
	}
}

func TestEventsWaitForOneHeldBackButNotForEver(t *testing.T) {
	l, now, held := newLimits(), time.Now(), uint64(0)
	for l.allowInTurn("flood", held, now) {
		held++
	}
	if l.allowInTurn("flood", held+1, now.Add(time.Second)) {
		t.Error("an event overtook the one before it")
	}
	if !l.allowInTurn("flood", held+1, now.Add(turnPatience+time.Second)) {
		t.Error("an event that is gone blocks its sensor")
	}
}

func TestLimitsAreForEachSensor(t *testing.T) {
	l, allowed, began := newLimits(), 0, time.Now()
	for range 3 * eventBurst {
		if l.allow("flood") {
			allowed++
		}
	}
	if most := eventBurst + int(time.Since(began).Seconds()*eventsPerSecond) + 1; allowed > most || !l.allow("calm") {
		t.Errorf("%d were allowed, of at most %d", allowed, most)
	}
}

func FuzzParseRecord(f *testing.F) {
	f.Add("north", record(1).JSON)
	f.Add("a b", record(1).JSON)
	f.Add("north", []byte(`{"event":"block","hex":"00"}`))
	f.Add("north", []byte(`{"event":"advice","detail":"`+strings.Repeat("a", maxEventBytes)+`"}`))
	f.Fuzz(func(t *testing.T, sensor string, data []byte) {
		r, err := parseRecord(eventSubject+sensor, nats.Header{uidHeader: {"A"}}, data, 0)
		if err == nil && (CheckName(r.Event.Head().Sensor) != nil || r.Event.Kind() == "block" || len(data) > maxEventBytes) {
			t.Errorf("accepted %.100s from %q", data, sensor)
		}
	})
}

// BenchmarkThousandSensors times from the first of 1,000 warnings, sent within a second, until the hub holds all.
func BenchmarkThousandSensors(b *testing.B) {
	url, shown := startHub(b, ServerOptions{})
	sensors := make([]*Sensor, 1000)
	for i := range sensors {
		sensors[i] = connect(b, Link{URL: url}, fmt.Sprint("site-", i))
	}
	for b.Loop() {
		var sending sync.WaitGroup
		for i, s := range sensors {
			sending.Go(func() {
				time.Sleep(time.Duration(i) * time.Millisecond)
				for r := record(i); s.send(b.Context(), r) != nil; {
					b.Log("a send was tried again")
				}
			})
		}
		for range sensors {
			<-shown
		}
		sending.Wait()
	}
}

func TestAWrongURLKeepsItsPasswordToItself(t *testing.T) {
	for _, url := range []string{"nats://me:hidden@127.0.0.1:x", "nats://me:hidden/1@127.0.0.1:1", "me:hidden 1@127.0.0.1:1"} {
		if _, err := Connect(Link{URL: url}, "north", true); err == nil || strings.Contains(err.Error(), "hidden") {
			t.Errorf("got %v", err)
		}
	}
}

func TestASecondServerIsKeptOutOfTheStreamsDirectory(t *testing.T) {
	opt := ServerOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()}
	first, err := Serve(opt)
	check(t, err)
	if _, err := Serve(opt); err == nil || !strings.Contains(err.Error(), "another hub") {
		t.Errorf("got %v", err)
	}
	first.Close()
	next, err := Serve(opt)
	check(t, err)
	next.Close()
}
