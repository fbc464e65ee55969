package fleet

import (
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// The topics of the hub's advice on a sensor's clock.
const (
	topicClockWrong = "clock-wrong"
	topicClockRight = "clock-ok"
)

const (
	// tolerance is the least error that is corrected: well over a message's usual delay.
	tolerance = 2 * time.Second
	// staleTolerance is that for a sensor which does not say when it sends. The status in its heartbeat may be seconds old.
	staleTolerance = 3 * beatInterval
	// A message that was held up makes a clock look slow. So a clock is taken to have fallen behind only
	// once it has looked so for doubtTime, or by more than longestDelay, after which NATS drops a link.
	doubtTime    = beatInterval * 3 / 2
	longestDelay = 45 * time.Second
)

// A reading is one message's times of sending and arriving. Without the first it says nothing.
type reading struct {
	sent, arrived time.Time
	tolerance     time.Duration
}

func readingOf(header nats.Header, arrived time.Time) reading {
	sent, _ := time.Parse(time.RFC3339Nano, header.Get(sentHeader))
	return reading{sent, arrived, tolerance}
}

// clocks follows how far each sensor's clock is ahead of the hub's. The zero value is ready.
type clocks struct {
	mu      sync.Mutex
	sensors map[string]*clock
}

type clock struct {
	ahead   time.Duration // 0 while it is within the tolerance
	flagged bool
	latest  time.Time // the arrival of the last reading
	doubted time.Time // since when it has looked further behind
}

// of returns a sensor's clock, or nil if there are too many.
func (c *clocks) of(sensor string) *clock {
	if c.sensors == nil {
		c.sensors = map[string]*clock{}
	}
	if c.sensors[sensor] == nil && len(c.sensors) < maxSensors && validName(sensor) {
		c.sensors[sensor] = new(clock)
	}
	return c.sensors[sensor]
}

func (c *clocks) recall(e event.Event) {
	advice, ok := e.(*event.Advice)
	if !ok || advice.Topic != topicClockWrong && advice.Topic != topicClockRight {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if sensor := c.of(advice.Sensor); sensor != nil {
		sensor.flagged = advice.Topic == topicClockWrong
	}
}

// read takes a reading, emits advice if that changes anything, and returns how far the sensor's clock is ahead.
func (c *clocks) read(name string, r reading, emit func(event.Event)) time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	sensor := c.of(name)
	if sensor == nil {
		return 0
	}
	if sensor.take(r) {
		emit(sensor.advice(name))
	}
	return sensor.ahead
}

// take reports whether a reading has changed what is known of the clock.
func (c *clock) take(r reading) bool {
	if r.sent.IsZero() || r.arrived.Before(c.latest) { // an event may have waited in the stream
		return false
	}
	credible := longestDelay
	if c.latest.IsZero() { // on a link that is new
		credible = sendTimeout + r.tolerance
	}
	c.latest = r.arrived
	ahead := r.sent.Sub(r.arrived).Round(time.Millisecond)
	// Half the tolerance clears a flag, so that a clock near the limit is not flagged again and again.
	if ahead.Abs() < r.tolerance/2 || ahead.Abs() < r.tolerance && !c.flagged {
		ahead = 0
	}
	step := ahead.Seconds() - c.ahead.Seconds()
	if c.flagged == (ahead != 0) && max(step, -step) < r.tolerance.Seconds()/2 {
		c.doubted = time.Time{}
		return false
	}
	if step < 0 && -step < credible.Seconds() {
		if c.doubted.IsZero() {
			c.doubted = r.arrived
		}
		if r.arrived.Sub(c.doubted) < doubtTime {
			return false
		}
	}
	c.ahead, c.flagged, c.doubted = ahead, ahead != 0, time.Time{}
	return true
}

func (c *clock) advice(sensor string) *event.Advice {
	head := event.Header{Time: time.Now().UTC(), Sensor: sensor, ClockOffsetS: c.ahead.Seconds()}
	if !c.flagged {
		return &event.Advice{Header: head, Topic: topicClockRight, Detail: "Its clock agrees with the hub's again."}
	}
	way := "ahead of"
	if c.ahead < 0 {
		way = "behind"
	}
	return &event.Advice{Header: head, Topic: topicClockWrong, Detail: fmt.Sprintf(
		"Its clock is %v %s the hub's, so the hub corrects its times. Set both clocks.", c.ahead.Abs().Round(time.Second), way)}
}

// correct puts an event's time on the hub's clock.
func correct(head *event.Header, ahead time.Duration) {
	head.Time, head.ClockOffsetS = head.Time.Add(-ahead), ahead.Seconds()
}
