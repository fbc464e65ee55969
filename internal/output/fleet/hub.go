package fleet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/time/rate"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

const (
	// The stream holds events only until the hub has stored them. When it is
	// full, or a sensor has its share in it, they wait at the sensor.
	maxStreamBytes  = 1 << 30
	maxSensorEvents = 2000

	batchLength = 256
	ackWait     = 5 * time.Second
	retryDelay  = time.Second
)

// A Hub collects what sensors send.
type Hub struct {
	// Store returns nil only once the records are on disk.
	Store func([]history.Record) error
	// Emit gets each heartbeat, and advice on the sensors' clocks. Several goroutines call it.
	Emit func(event.Event)
	// Say gets a sentence about trouble, now and then, and Ready is called once events can arrive.
	Say   func(sentence string)
	Ready func()

	limits     *limits
	clocks     clocks
	complaints rate.Sometimes
}

// Join connects a hub to an existing server or cluster.
func Join(link Link) (*nats.Conn, error) { return link.connect("hub") }

// Run collects events until ctx ends. It outlasts any failure of NATS or of the database.
func (h *Hub) Run(ctx context.Context, conn *nats.Conn) error {
	h.limits = newLimits()
	h.complaints.Interval = 10 * time.Second
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	beats, err := conn.Subscribe(beatSubject+"*", h.beat)
	if err != nil {
		return err
	}
	defer func() { _ = beats.Unsubscribe() }()
	for ready := false; ctx.Err() == nil; {
		consumer, err := setUp(ctx, js)
		if err == nil {
			if !ready {
				ready = true
				h.Ready()
			}
			err = h.collect(ctx, consumer)
		}
		if !conn.IsConnected() {
			err = errors.Join(errors.New("not connected"), conn.LastError())
		}
		select {
		case <-ctx.Done():
		case <-time.After(retryDelay):
			h.complain("nats: trying again: %v", err)
		}
	}
	return nil
}

func (h *Hub) complain(format string, args ...any) {
	h.complaints.Do(func() { h.Say(fmt.Sprintf(format, args...)) })
}

// setUp makes the stream, unless an operator has, and the hub's consumer.
func setUp(ctx context.Context, js jetstream.JetStream) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(ctx, ackWait)
	defer cancel()
	stream, err := js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		config := jetstream.StreamConfig{
			Name: streamName, Subjects: []string{eventSubject + "*"}, Retention: jetstream.WorkQueuePolicy,
			MaxBytes: maxStreamBytes, MaxMsgSize: maxEventBytes + 1024, MaxMsgsPerSubject: maxSensorEvents,
			Discard: jetstream.DiscardNew, DiscardNewPerSubject: true,
		}
		if js.Conn().ConnectedClusterName() != "" {
			config.Replicas = 3
		}
		stream, err = js.CreateStream(ctx, config)
	}
	if err != nil {
		return nil, err
	}
	// No bound on what is unacknowledged, or a sensor that is held back would hold back all.
	return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{Durable: "hub", AckWait: ackWait, MaxAckPending: -1})
}

// collect stores batches until the consumer fails.
func (h *Hub) collect(ctx context.Context, consumer jetstream.Consumer) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	arrivals := make(chan jetstream.Msg, batchLength)
	consuming, err := consumer.Consume(func(m jetstream.Msg) {
		select {
		case arrivals <- m:
		case <-ctx.Done():
		}
	}, jetstream.PullMaxMessages(batchLength), jetstream.PullExpiry(ackWait), jetstream.PullHeartbeat(time.Second),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { cancel(err) }))
	if err != nil {
		return err
	}
	defer consuming.Stop()
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case m := <-arrivals:
			batch := []jetstream.Msg{m}
			for range len(arrivals) {
				batch = append(batch, <-arrivals)
			}
			h.store(batch)
		}
	}
}

// store acknowledges only what is on disk. An answer that is lost brings the message again, to no effect.
func (h *Hub) store(batch []jetstream.Msg) {
	var records []history.Record
	var taken []jetstream.Msg
	for _, m := range batch {
		if !h.admit(m) {
			h.complain("Sensor %q sends too fast, and is held back.", sensorOf(m.Subject()))
			_ = m.NakWithDelay(retryDelay)
		} else if r, err := parseRecord(m.Subject(), m.Headers(), m.Data(), h.clockOf(m)); err != nil {
			h.complain("An event from sensor %q was refused: %.200q", sensorOf(m.Subject()), err.Error())
			_ = m.Term()
		} else {
			records, taken = append(records, r), append(taken, m)
		}
	}
	if len(records) == 0 || h.Store(records) != nil {
		return // the stream brings them again after ackWait
	}
	for _, m := range taken {
		_ = m.Ack()
	}
}

// admit reports whether a message's turn has come.
func (h *Hub) admit(m jetstream.Msg) bool {
	var sequence uint64
	if meta, err := m.Metadata(); err == nil {
		sequence = meta.Sequence.Stream
	}
	return h.limits.allowInTurn(sensorOf(m.Subject()), sequence, time.Now())
}

// clockOf returns how far the clock of a message's sensor is ahead of the hub's.
func (h *Hub) clockOf(m jetstream.Msg) time.Duration {
	var r reading
	if meta, err := m.Metadata(); err == nil {
		r = readingOf(m.Headers(), meta.Timestamp)
	}
	return h.clocks.read(sensorOf(m.Subject()), r, h.Emit)
}

// Recall takes an event of an earlier run, so that a clock which was flagged then is cleared once it is right.
func (h *Hub) Recall(e event.Event) { h.clocks.recall(e) }

func (h *Hub) beat(m *nats.Msg) {
	arrived := time.Now()
	if !h.limits.allow(sensorOf(m.Subject)) {
		return
	}
	e, err := parse(m.Subject, m.Data, maxBeatBytes, arrived)
	if err != nil || e.Kind() != "status" {
		return
	}
	r := readingOf(m.Header, arrived)
	if r.sent.IsZero() {
		r = reading{e.Head().Time, arrived, staleTolerance}
	}
	correct(e.Head(), h.clocks.read(e.Head().Sensor, r, h.Emit))
	h.Emit(e)
}
