package fleet

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
)

const (
	beatInterval = 5 * time.Second
	sendTimeout  = 3 * time.Second
	// connectPatience is how long a send waits for a connection that is being made.
	connectPatience = time.Second
)

// A Sensor is one site's link to the hub.
type Sensor struct {
	name    string
	conn    *nats.Conn
	stream  jetstream.JetStream
	live    bool
	failure atomic.Pointer[error] // why the last try to connect failed
	stop    chan struct{}

	mu       sync.Mutex
	statuses map[string]*event.Status // each radio's latest, until it is sent
}

// Connect starts a sensor. The hub need not be up. live says that its events get their times from this machine's clock.
func Connect(link Link, name string, live bool) (s *Sensor, err error) {
	s = &Sensor{name: name, live: live, stop: make(chan struct{}), statuses: map[string]*event.Status{}}
	s.conn, err = link.connect(name, nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { s.failure.Store(&err) }))
	if err != nil {
		return nil, err
	}
	if s.stream, err = jetstream.New(s.conn); err != nil {
		s.conn.Close()
		return nil, err
	}
	go s.beat()
	return s, nil
}

// Destination returns where a relay should send this sensor's records.
func (s *Sensor) Destination() outbox.Destination {
	return outbox.Destination{Name: "nats", Past: true, Send: s.send, MaxBackoff: time.Second, Grace: 30 * time.Second}
}

func (s *Sensor) send(ctx context.Context, r history.Record) error {
	data := fitted(r)
	if len(data) > maxEventBytes {
		return fmt.Errorf("%w: it is over %d bytes", outbox.ErrRefused, maxEventBytes)
	}
	if err := s.awaitConnection(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	header := nats.Header{uidHeader: {r.UID}, timeHeader: {r.Time.Format(time.RFC3339Nano)}, sentHeader: {now()}}
	if !s.live && !r.Event.Head().Time.IsZero() {
		header.Set(datedHeader, "true")
	}
	_, err := s.stream.PublishMsg(ctx, &nats.Msg{Subject: eventSubject + s.name, Data: data, Header: header})
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		return errors.New("the server is up, but no hub has set up its stream")
	}
	return err
}

func now() string { return time.Now().UTC().Format(time.RFC3339Nano) }

// fitted returns a record's JSON. A summary that is too long for the hub loses its oldest broadcasts.
func fitted(r history.Record) []byte {
	whole, ok := r.Event.(*event.Summary)
	if !ok {
		return r.JSON
	}
	data, short := r.JSON, *whole
	for len(data) > maxEventBytes && len(short.Broadcasts) > 0 {
		cut := (len(short.Broadcasts) + 1) / 2
		short.Broadcasts, short.BroadcastsOmitted = short.Broadcasts[cut:], short.BroadcastsOmitted+cut
		data, _ = event.Marshal(&short) // as the whole could be
	}
	return data
}

func (s *Sensor) awaitConnection(ctx context.Context) error {
	for deadline := time.Now().Add(connectPatience); !s.conn.IsConnected(); time.Sleep(20 * time.Millisecond) {
		if ctx.Err() == nil && time.Now().Before(deadline) {
			continue
		}
		if err := s.conn.LastError(); err != nil {
			return fmt.Errorf("not connected: %w", err)
		}
		if err := s.failure.Load(); err != nil {
			return fmt.Errorf("not connected: %w", *err)
		}
		return errors.New("not connected")
	}
	return nil
}

// beat sends heartbeats until Close. One that is missed is not sent later.
func (s *Sensor) beat() {
	for ticker := time.NewTicker(beatInterval); ; {
		s.sendStatuses()
		select {
		case <-ticker.C:
		case <-s.stop:
			return
		}
	}
}

// sendStatuses sends each radio's latest status, or else an empty one.
func (s *Sensor) sendStatuses() {
	s.mu.Lock()
	statuses := s.statuses
	s.statuses = map[string]*event.Status{}
	s.mu.Unlock()
	if len(statuses) == 0 {
		statuses[""] = &event.Status{Header: event.Header{Time: time.Now().UTC()}, Cells: []event.CellSignal{}}
	}
	for _, status := range statuses {
		if data, err := event.Marshal(status); err == nil {
			_ = s.conn.PublishMsg(&nats.Msg{Subject: beatSubject + s.name, Data: data, Header: nats.Header{sentHeader: {now()}}})
		}
	}
}

// Note keeps a status event for the next heartbeat.
func (s *Sensor) Note(e event.Event) {
	if status, ok := e.(*event.Status); ok {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.statuses[status.Input] = status
	}
}

// Close cuts the link.
func (s *Sensor) Close() {
	close(s.stop)
	s.conn.Close()
}
