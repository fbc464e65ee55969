package sink

import (
	"context"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// The backlogs at which a live Queue drops blocks and heartbeats, and then all but warnings and findings.
const (
	routineBacklog = 1 << 12
	fullBacklog    = 1 << 16
)

// A Queue hands events to a consumer on a goroutine of its own, in order and in batches.
type Queue struct {
	ctx     context.Context
	live    bool
	mu      sync.Mutex
	changed sync.Cond
	waiting []event.Event
	dropped int
	closed  bool
	done    chan struct{}
}

// NewQueue starts a queue. A live one never waits for its consumer. Any other
// waits rather than drop an event, since a recording loses nothing by that, but
// not after ctx, which is the user's interrupt, has ended.
func NewQueue(ctx context.Context, live bool, consume func([]event.Event)) *Queue {
	q := &Queue{ctx: ctx, live: live, done: make(chan struct{})}
	q.changed.L = &q.mu
	release := context.AfterFunc(ctx, func() {
		q.mu.Lock()
		defer q.mu.Unlock()
		q.changed.Broadcast()
	})
	go func() {
		defer close(q.done)
		defer release()
		for batch := q.take(nil); len(batch) > 0; batch = q.take(batch) {
			consume(batch)
		}
	}()
	return q
}

// take trades a used batch for the next, which is empty only at the end.
func (q *Queue) take(used []event.Event) []event.Event {
	clear(used)
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.waiting) == 0 && !q.closed {
		q.changed.Wait()
	}
	batch := q.waiting
	q.waiting = used[:0]
	q.changed.Broadcast()
	return batch
}

// Put queues an event.
func (q *Queue) Put(e event.Event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.live && len(q.waiting) >= fullBacklog && q.ctx.Err() == nil {
		q.changed.Wait()
	}
	if q.live && (Routine(e) && len(q.waiting) >= routineBacklog || !Alarm(e) && len(q.waiting) >= fullBacklog) {
		q.dropped++
		return
	}
	q.waiting = append(q.waiting, e)
	q.changed.Broadcast()
}

// Close waits until every event is consumed, and returns how many were dropped.
func (q *Queue) Close() (dropped int) {
	q.mu.Lock()
	q.closed, dropped = true, q.dropped
	q.changed.Broadcast()
	q.mu.Unlock()
	<-q.done
	return dropped
}

// Routine reports whether e is one of the frequent events that no record keeps.
func Routine(e event.Event) bool { return e.Kind() == "block" || e.Kind() == "status" }

// Alarm reports whether e is a warning or a finding.
func Alarm(e event.Event) bool { return e.Kind() == "warning" || e.Kind() == "finding" }
