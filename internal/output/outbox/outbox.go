// Package outbox sends records to a destination that may be down, in order and at least once.
package outbox

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

const (
	batchLength = 100
	// maxHeld is the most records that wait in memory, where no database holds them.
	maxHeld      = 100_000
	firstBackoff = 200 * time.Millisecond
)

// ErrRefused marks a Send error that is about the record itself, which is then not tried again.
var ErrRefused = errors.New("refused for good")

// A Destination is where a Relay sends.
type Destination struct {
	Name  string   // of its outbox, and in messages
	Kinds []string // the events that it takes; nil for all
	// Past says that it also takes what was stored before it was first used.
	Past bool
	Send func(context.Context, history.Record) error
	// MaxBackoff bounds the wait between tries, and Grace how long Close keeps trying.
	MaxBackoff, Grace time.Duration
}

// A Relay feeds one destination from the database, and from memory with what is not stored.
type Relay struct {
	to     Destination
	outbox *history.Outbox // nil without a database
	say    func(sentence string)

	mu      sync.Mutex
	held    []history.Record
	dropped int

	wake, closing, done chan struct{}
	cancel              context.CancelFunc
	err                 error // of the last try
}

// Start begins sending. db may be nil. Trouble and recovery are reported to say.
func Start(to Destination, db *history.DB, say func(sentence string)) (r *Relay, err error) {
	r = &Relay{to: to, say: say, wake: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{})}
	if db != nil {
		if r.outbox, err = db.Outbox(to.Name, to.Kinds, to.Past); err != nil {
			return nil, err
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel = cancel
	go r.run(ctx)
	return r, nil
}

// Offer announces new records, and says whether the database has them. It never waits.
func (r *Relay) Offer(records []history.Record, stored bool) {
	r.mu.Lock()
	for _, record := range records {
		switch {
		case stored || r.to.Kinds != nil && !slices.Contains(r.to.Kinds, record.Event.Kind()):
		case len(r.held) < maxHeld:
			r.held = append(r.held, record)
		default:
			r.dropped++
		}
	}
	r.mu.Unlock()
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *Relay) run(ctx context.Context) {
	defer close(r.done)
	for backoff, last := firstBackoff, false; ; {
		sent, err := r.sendBatch(ctx)
		if ctx.Err() != nil {
			return
		}
		r.note(sent, err)
		if sent > 0 {
			backoff = firstBackoff
		}
		switch {
		case err != nil:
			select {
			case <-time.After(backoff):
			case <-ctx.Done():
			}
			backoff = min(2*backoff, r.to.MaxBackoff)
		case sent > 0:
		case last:
			return
		default:
			select {
			case <-r.wake:
			case <-r.closing:
				last = true
			}
		}
	}
}

func (r *Relay) note(sent int, err error) {
	switch {
	case err != nil && r.err == nil:
		r.say(fmt.Sprintf("%s: events wait, and will be tried again: %v", r.to.Name, err))
	case err == nil && r.err != nil && sent > 0:
		r.say(r.to.Name + ": sending again.")
	}
	r.err = err
}

// sendBatch sends the oldest records: those stored, and then those held.
func (r *Relay) sendBatch(ctx context.Context) (sent int, err error) {
	var stored []history.Record
	var unreadable error
	if r.outbox != nil {
		stored, unreadable = r.outbox.Next(batchLength)
	}
	if len(stored) > 0 {
		if sent, err = r.send(ctx, stored); sent > 0 {
			// If this is not stored they go again after a restart, under the same UIDs.
			_ = r.outbox.Sent(stored[sent-1])
		}
		return sent, err
	}
	r.mu.Lock()
	held := r.held[:min(len(r.held), batchLength)]
	r.mu.Unlock()
	sent, err = r.send(ctx, held)
	r.mu.Lock()
	r.held = r.held[sent:]
	r.mu.Unlock()
	return sent, errors.Join(err, unreadable)
}

func (r *Relay) send(ctx context.Context, records []history.Record) (sent int, err error) {
	for i, record := range records {
		if err := r.to.Send(ctx, record); errors.Is(err, ErrRefused) {
			r.say(fmt.Sprintf("%s: a %s event was %v", r.to.Name, record.Event.Kind(), err))
		} else if err != nil {
			return i, err
		}
	}
	return len(records), nil
}

// Close keeps trying for the destination's grace, or for a moment once ctx has
// ended, and then says what is unsent.
func (r *Relay) Close(ctx context.Context) {
	close(r.closing)
	defer time.AfterFunc(r.to.Grace, r.cancel).Stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, r.cancel) })()
	<-r.done
	r.cancel()

	if r.outbox != nil {
		if n, err := r.outbox.Len(); err != nil {
			r.say(fmt.Sprintf("%s: %v", r.to.Name, err))
		} else if n > 0 {
			r.say(fmt.Sprintf("%s: %s still unsent, and kept for the next run with this database.", r.to.Name, eventsAre(n)))
		}
	}
	if n := len(r.held) + r.dropped; n > 0 {
		r.say(fmt.Sprintf("%s: %s still unsent, and in no database.", r.to.Name, eventsAre(n)))
	}
}

func eventsAre(n int) string {
	if n == 1 {
		return "1 event is"
	}
	return fmt.Sprintf("%d events are", n)
}
