package fleet

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
)

func nextShown(t *testing.T, shown <-chan event.Event) event.Event {
	t.Helper()
	select {
	case e := <-shown:
		return e
	case <-time.After(6 * ackWait):
		t.Fatal("the hub showed nothing")
		return nil
	}
}

func TestASendFailsUnlessTheStreamHasTakenIt(t *testing.T) {
	server, err := Serve(ServerOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	check(t, err)
	t.Cleanup(server.Close)
	north, south := connect(t, Link{URL: server.URL()}, "north"), connect(t, Link{URL: server.URL()}, "south")
	if north.send(t.Context(), record(0)) == nil {
		t.Error("an event counts as sent, with no stream to take it")
	}

	conn, err := server.Connect()
	check(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	check(t, err)
	_, err = setUp(t.Context(), js) // and no hub reads it
	check(t, err)
	for serial := range maxSensorEvents {
		check(t, north.send(t.Context(), record(serial)))
	}
	if north.send(t.Context(), record(maxSensorEvents)) == nil {
		t.Error("a full stream took an event, and so lost one")
	}
	check(t, south.send(t.Context(), record(0)))
}

// A sensor chooses its UIDs, and must not hide another's event by that.
func TestOneUIDCountsForEachSensor(t *testing.T) {
	url, shown := startHub(t, ServerOptions{})
	r := record(1)
	for _, name := range []string{"north", "south"} {
		check(t, connect(t, Link{URL: url}, name).send(t.Context(), r))
		if got := nextShown(t, shown).Head().Sensor; got != name {
			t.Errorf("got an event of %s, want %s", got, name)
		}
	}
}

func TestASummaryThatIsTooLongKeepsItsLatestBroadcasts(t *testing.T) {
	const all = 10_000
	summary := &event.Summary{Broadcasts: make([]event.Broadcast, all)}
	summary.Broadcasts[all-1].MessageID = 4370
	r, err := history.NewRecord(summary, time.Now())
	check(t, err)
	url, shown := startHub(t, ServerOptions{})
	check(t, connect(t, Link{URL: url}, "north").send(t.Context(), r))
	got := nextShown(t, shown).(*event.Summary)
	if kept := len(got.Broadcasts); got.BroadcastsOmitted == 0 || kept+got.BroadcastsOmitted != all || got.Broadcasts[kept-1].MessageID != 4370 {
		t.Errorf("%d kept, and %d omitted", kept, got.BroadcastsOmitted)
	}
}

func TestAHubGetsWhatWasStoredBeforeTheLinkWasMade(t *testing.T) {
	db, err := history.Create(filepath.Join(t.TempDir(), "north.db"))
	check(t, err)
	defer func() { check(t, db.Close()) }()
	_, err = db.Add([]history.Record{record(7)})
	check(t, err)
	station, err := db.Join("north", "")
	check(t, err)
	defer station.Leave()
	url, shown := startHub(t, ServerOptions{})
	relay, err := outbox.Start(connect(t, Link{URL: url}, "north").Destination(), station, func(string) {})
	check(t, err)
	defer relay.Close(t.Context())
	if w := nextShown(t, shown).(*event.Warning); w.Serial != 7 {
		t.Errorf("got %+v", w)
	}
}
