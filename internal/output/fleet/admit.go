package fleet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/time/rate"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
)

// What one sensor may send.
const (
	maxSensors      = 10_000
	eventsPerSecond = 50
	eventBurst      = 1000
	maxBeatBytes    = 16 << 10
	// turnPatience is how long later events wait for one that was held back and has not come again.
	turnPatience = 3 * ackWait
)

// limits holds each sensor's allowance.
type limits struct {
	mu      sync.Mutex
	sensors map[string]*allowance
}

type allowance struct {
	*rate.Limiter
	held   []uint64  // the stream's numbers of the events held back, rising
	lastAt time.Time // when the first of them last came
}

func newLimits() *limits { return &limits{sensors: map[string]*allowance{}} }

// allow reports whether a sensor may send one more event now.
func (l *limits) allow(sensor string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	a := l.of(sensor)
	return a != nil && a.Allow()
}

// allowInTurn is allow for the stream's events. None overtakes one that was
// held back, or a warning's end could be shown before the warning.
func (l *limits) allowInTurn(sensor string, sequence uint64, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	a := l.of(sensor)
	if a == nil {
		return false
	}
	if now.Sub(a.lastAt) > turnPatience {
		a.held = nil
	}
	place, known := slices.BinarySearch(a.held, sequence)
	if !known {
		a.held = slices.Insert(a.held, place, sequence)
	}
	if place > 0 {
		return false
	}
	if a.lastAt = now; !a.AllowN(now, 1) {
		return false
	}
	a.held = a.held[1:]
	return true
}

// of returns a sensor's allowance, or nil if there are too many sensors.
func (l *limits) of(sensor string) *allowance {
	if l.sensors[sensor] == nil {
		if len(l.sensors) >= maxSensors {
			l.forgetIdle()
		}
		if len(l.sensors) >= maxSensors {
			return nil
		}
		l.sensors[sensor] = &allowance{Limiter: rate.NewLimiter(eventsPerSecond, eventBurst)}
	}
	return l.sensors[sensor]
}

func (l *limits) forgetIdle() {
	for name, limiter := range l.sensors {
		if limiter.Tokens() >= eventBurst {
			delete(l.sensors, name)
		}
	}
}

func sensorOf(subject string) string { return subject[strings.LastIndexByte(subject, '.')+1:] }

// parse reads an untrusted event. Its sensor is the subject's, whatever it claims.
func parse(subject string, data []byte, limit int, when time.Time) (event.Event, error) {
	if err := CheckName(sensorOf(subject)); err != nil {
		return nil, err
	}
	if len(data) > limit {
		return nil, fmt.Errorf("%d bytes is over the limit of %d", len(data), limit)
	}
	e, err := event.Unmarshal(data)
	if err != nil {
		return nil, err
	}
	head := e.Head()
	if head.Sensor = sensorOf(subject); head.Time.IsZero() {
		head.Time = when
	}
	head.Time, head.ClockOffsetS = head.Time.UTC(), 0
	return e, nil
}

// parseRecord reads what a sensor, whose clock is so far ahead, sent for storing. Fields that we do not know are not kept.
func parseRecord(subject string, header nats.Header, data []byte, ahead time.Duration) (history.Record, error) {
	when, err := time.Parse(time.RFC3339Nano, header.Get(timeHeader))
	if err != nil {
		when = time.Now().Add(ahead)
	}
	e, err := parse(subject, data, maxEventBytes, when)
	switch {
	case err != nil:
		return history.Record{}, err
	case sink.Routine(e):
		return history.Record{}, fmt.Errorf("%s events are not stored", e.Kind())
	case !validName(header.Get(uidHeader)):
		return history.Record{}, errors.New("it has no valid " + uidHeader)
	}
	if header.Get(datedHeader) == "" {
		correct(e.Head(), ahead)
	}
	r, err := history.NewRecord(e, when)
	r.UID = e.Head().Sensor + "_" + header.Get(uidHeader)
	return r, err
}
