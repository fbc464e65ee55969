package fleet

import (
	"context"
	"errors"
	"fmt"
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
	status  atomic.Pointer[event.Status]
	failure atomic.Pointer[error] // why the last try to connect failed
	stop    chan struct{}
}

// Connect starts a sensor. The hub need not be up.
func Connect(link Link, name string) (s *Sensor, err error) {
	s = &Sensor{name: name, stop: make(chan struct{})}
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
	if len(r.JSON) > maxEventBytes {
		return fmt.Errorf("%w: it is over %d bytes", outbox.ErrRefused, maxEventBytes)
	}
	if err := s.awaitConnection(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	_, err := s.stream.PublishMsg(ctx, &nats.Msg{
		Subject: eventSubject + s.name, Data: r.JSON,
		Header: nats.Header{uidHeader: {r.UID}, timeHeader: {r.Time.Format(time.RFC3339Nano)}},
	})
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		return errors.New("the server is up, but no hub has set up its stream")
	}
	return err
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

// beat sends the latest status, or an empty one. A beat that is missed is not sent later.
func (s *Sensor) beat() {
	for ticker := time.NewTicker(beatInterval); ; {
		status := s.status.Swap(nil)
		if status == nil {
			status = &event.Status{Header: event.Header{Time: time.Now().UTC()}, Cells: []event.CellSignal{}}
		}
		if data, err := event.Marshal(status); err == nil {
			_ = s.conn.Publish(beatSubject+s.name, data)
		}
		select {
		case <-ticker.C:
		case <-s.stop:
			return
		}
	}
}

// Note keeps a status event for the next heartbeat.
func (s *Sensor) Note(e event.Event) {
	if status, ok := e.(*event.Status); ok {
		s.status.Store(status)
	}
}

// Close cuts the link.
func (s *Sensor) Close() {
	close(s.stop)
	s.conn.Close()
}
