// Package outbox sends records to a destination that may be down: at least
// once, and in order but for a record that would hold up the rest.
package outbox

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

const (
	firstBackoff = 200 * time.Millisecond
	// A record is set aside after so many tries with ErrFailed, or so long spent in them.
	asideTries = 3
	asideAfter = 10 * time.Second
	// maxAsideBackoff is long, since what is set aside may never be taken.
	maxAsideBackoff = 10 * time.Minute
	// interruptGrace is how long a Relay keeps trying after Ctrl-C.
	interruptGrace = time.Second
)

// Any other error of Send says that the destination is down, and every record waits.
var (
	// ErrRefused marks an error that is about the record itself, which is then not tried again.
	ErrRefused = errors.New("refused for good")
	// ErrFailed marks an error that may be about the record. Later ones then go first.
	ErrFailed = errors.New("not taken")
)

// A Destination is where a Relay sends.
type Destination struct {
	Name  string   // of its outbox, and in messages
	Kinds []string // the events that it takes; nil for all
	// Past says that it also takes what was stored before it was first used.
	Past bool
	Send func(context.Context, history.Record) error
	// Recall, if it is not nil, is first given the latest records that earlier runs have sent.
	Recall func(history.Record)
	// MaxBackoff bounds the wait between tries, and Grace how long Close keeps trying with no success.
	MaxBackoff, Grace time.Duration
}

// A Relay feeds one destination.
type Relay struct {
	to      Destination
	backlog *backlog
	say     func(sentence string)

	wake, closing, done chan struct{}
	cancel              context.CancelFunc

	inTurn, aside retry
	failures      int           // of the next record, with ErrFailed
	failing       time.Duration // spent in them
	down          bool          // the user was told so
}

// A retry says when to try next.
type retry struct {
	at      time.Time
	backoff time.Duration
}

func (r *retry) fail(limit time.Duration) {
	r.backoff = min(max(2*r.backoff, firstBackoff), limit)
	r.at = time.Now().Add(r.backoff)
}

// Start begins sending. station is nil without a database. Trouble and recovery are reported to say.
func Start(to Destination, station *history.Station, say func(sentence string)) (*Relay, error) {
	waiting, err := newBacklog(to, station)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	r := &Relay{
		to: to, backlog: waiting, say: say, cancel: cancel,
		wake: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{}),
	}
	go r.run(ctx)
	return r, nil
}

// Offer announces new records, and says whether the database has them and all before them. It never waits.
func (r *Relay) Offer(records []history.Record, stored bool) {
	r.backlog.offer(records, stored)
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *Relay) run(ctx context.Context) {
	defer close(r.done)
	var giveUp time.Time // zero until Close
	for closing := r.closing; ctx.Err() == nil; {
		sent, due := r.step(ctx)
		if sent {
			if closing == nil {
				giveUp = time.Now().Add(r.to.Grace)
			}
			continue
		}
		if closing == nil && (due.IsZero() || due.After(giveUp)) {
			return
		}
		var timer <-chan time.Time
		if !due.IsZero() {
			timer = time.After(time.Until(due))
		}
		select {
		case <-timer:
		case <-r.wake:
		case <-ctx.Done():
		case <-closing:
			closing, giveUp, r.inTurn, r.aside = nil, time.Now().Add(r.to.Grace), retry{}, retry{}
		}
	}
}

// step tries one record. If none went, it returns when to come back, or zero if none waits.
func (r *Relay) step(ctx context.Context) (sent bool, due time.Time) {
	if time.Now().Before(r.inTurn.at) {
		return false, r.inTurn.at
	}
	record, found, err := r.backlog.next()
	switch {
	case found:
		return r.sendInTurn(ctx, record), r.inTurn.at
	case err != nil:
		r.wait(err)
		return false, r.inTurn.at
	case len(r.backlog.aside) == 0:
		return false, time.Time{}
	case time.Now().Before(r.aside.at):
		return false, r.aside.at
	}
	if sent = r.send(ctx, r.backlog.aside[0]) == nil; sent {
		r.aside = retry{}
	} else {
		r.aside.fail(maxAsideBackoff)
	}
	r.backlog.triedAside(sent)
	return sent, r.aside.at
}

func (r *Relay) sendInTurn(ctx context.Context, record history.Record) (sent bool) {
	began := time.Now()
	err := r.send(ctx, record)
	if err != nil && ctx.Err() != nil {
		return false
	}
	if errors.Is(err, ErrFailed) {
		r.failures, r.failing = r.failures+1, r.failing+time.Since(began)
	}
	switch {
	case err == nil:
	case r.failures < asideTries && r.failing < asideAfter:
		r.wait(err)
		r.backlog.save()
		return false
	default:
		r.say(fmt.Sprintf("%s: a %s event was %v. Later ones go first, and it will be tried again.", r.to.Name, record.Event.Kind(), err))
		r.backlog.setAside()
	}
	r.backlog.advance()
	r.inTurn, r.failures, r.failing = retry{at: time.Now()}, 0, 0
	return err == nil
}

// send returns nil once a record need not be tried again.
func (r *Relay) send(ctx context.Context, record history.Record) error {
	err := r.to.Send(ctx, record)
	if errors.Is(err, ErrRefused) {
		r.say(fmt.Sprintf("%s: a %s event was %v", r.to.Name, record.Event.Kind(), err))
		return nil
	}
	if err == nil && r.down {
		r.down = false
		r.say(r.to.Name + ": sending again.")
	}
	return err
}

func (r *Relay) wait(cause error) {
	if r.inTurn.fail(r.to.MaxBackoff); !r.down {
		r.down = true
		r.say(fmt.Sprintf("%s: events wait, and will be tried again: %v", r.to.Name, cause))
	}
}

// Close keeps trying until nothing has gone for the destination's grace, or for
// a moment once ctx has ended, and then says what is unsent.
func (r *Relay) Close(ctx context.Context) {
	close(r.closing)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(interruptGrace, r.cancel) })()
	<-r.done
	r.cancel()

	kept, lost, err := r.backlog.close()
	if err != nil {
		r.say(fmt.Sprintf("%s: %v", r.to.Name, err))
	}
	if kept > 0 {
		r.say(fmt.Sprintf("%s: %s still unsent, and kept for the next run with this database.", r.to.Name, eventsAre(kept)))
	}
	if lost > 0 {
		r.say(fmt.Sprintf("%s: %s still unsent, and in no database.", r.to.Name, eventsAre(lost)))
	}
}

func eventsAre(n int) string {
	if n == 1 {
		return "1 event is"
	}
	return fmt.Sprintf("%d events are", n)
}
