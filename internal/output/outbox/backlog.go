package outbox

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

const (
	// longBacklog is the length from which heard events are joined, so that a
	// day's worth of them does not keep a new warning waiting.
	longBacklog = 200
	// saveInterval bounds what is sent again after a crash.
	saveInterval = time.Second
)

// A backlog is what a destination has yet to get: from the database, and from
// memory what is not stored. Only offer may be called from another goroutine.
type backlog struct {
	kinds  []string
	outbox *history.Outbox // nil without a database

	mu      sync.Mutex
	held    []history.Record // offered, and not stored
	stored  bool             // the database has caught up since batch was taken from held
	dropped int

	batch   []history.Record // those in turn; one from memory has no ID
	through int64            // the outbox's place after batch
	aside   []history.Record
	// early holds the UIDs that went from memory, and are passed over when the database gets them.
	early   map[string]bool
	savedAt time.Time
}

func newBacklog(to Destination, station *history.Station) (b *backlog, err error) {
	b = &backlog{kinds: to.Kinds, early: map[string]bool{}}
	if station == nil {
		return b, nil
	}
	if b.outbox, err = station.Outbox(to.Name, to.Kinds, to.Past); err == nil {
		b.aside, err = b.outbox.Aside()
	}
	if err == nil && to.Recall != nil {
		var sent []history.Record
		sent, err = b.outbox.Latest()
		for _, r := range slices.Backward(sent) {
			to.Recall(r)
		}
	}
	return b, err
}

func (b *backlog) offer(records []history.Record, stored bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if stored {
		b.held, b.stored = nil, true
		return
	}
	for _, r := range records {
		switch {
		case b.kinds != nil && !slices.Contains(b.kinds, r.Event.Kind()):
		case history.HasRoom(len(b.held), r):
			b.held = append(b.held, r)
		default:
			b.dropped++
		}
	}
}

// next returns the oldest record in turn. What is stored is older than what is held.
func (b *backlog) next() (r history.Record, found bool, err error) {
	b.mu.Lock()
	if b.stored && len(b.batch) > 0 && b.batch[0].ID == 0 {
		b.batch = nil
	}
	b.mu.Unlock()
	if len(b.batch) == 0 && b.outbox != nil {
		err = b.read()
	}
	if len(b.batch) == 0 {
		b.mu.Lock()
		b.batch, b.held, b.stored = b.held, nil, false
		b.mu.Unlock()
	}
	if len(b.batch) == 0 {
		return r, false, err
	}
	return b.batch[0], true, nil
}

// read fills the batch from the database, if that has anything unsent.
func (b *backlog) read() error {
	for len(b.batch) == 0 {
		records, through, err := b.outbox.Next()
		if len(records) == 0 {
			return err
		}
		for _, r := range records {
			if !b.early[r.UID] {
				b.batch = append(b.batch, r)
			}
			delete(b.early, r.UID)
		}
		if len(b.batch) >= longBacklog {
			b.batch = history.JoinHeard(b.batch)
		}
		b.through = through
		b.markPlace()
	}
	return nil
}

// markPlace tells the outbox that all before the batch has gone.
func (b *backlog) markPlace() {
	if len(b.batch) > 0 {
		b.outbox.Sent(b.batch[0].ID - 1)
	} else {
		b.outbox.Sent(b.through)
	}
	if len(b.batch) == 0 || time.Since(b.savedAt) >= saveInterval {
		b.save()
	}
}

// advance moves past the record that next returned.
func (b *backlog) advance() {
	r := b.batch[0]
	if b.batch = b.batch[1:]; r.ID != 0 {
		b.markPlace()
	} else if b.outbox != nil && history.HasRoom(len(b.early), r) { // past that, the database never gets it
		b.early[r.UID] = true
	}
}

// setAside keeps the record that next returned for later tries.
func (b *backlog) setAside() {
	r := b.batch[0]
	if r.ID != 0 {
		b.outbox.SetAside(r.ID)
	}
	if history.HasRoom(len(b.aside), r) {
		b.aside = append(b.aside, r)
	} else if r.ID == 0 {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.dropped++
	}
}

// triedAside drops the first record that is set aside, or sends it to the back.
func (b *backlog) triedAside(sent bool) {
	r := b.aside[0]
	if b.aside = b.aside[1:]; !sent {
		b.aside = append(b.aside, r)
	} else if r.ID != 0 {
		_ = b.outbox.SentAside(r.ID) // see save
	}
}

// save stores the outbox's place. If that fails, records go again after a restart, under the same UIDs.
func (b *backlog) save() {
	if b.outbox != nil {
		_ = b.outbox.Save()
		b.savedAt = time.Now()
	}
}

// close counts what is unsent: that which a later run can send, and the rest.
func (b *backlog) close() (kept, lost int, err error) {
	_, _, _ = b.next() // passes over what went early and has now been stored
	lost = len(b.held) + b.dropped
	for _, r := range slices.Concat(b.batch, b.aside) {
		if r.ID == 0 {
			lost++
		}
	}
	if b.outbox == nil {
		return 0, lost, nil
	}
	b.save()
	if kept, err = b.outbox.Len(); err != nil {
		err = fmt.Errorf("what is unsent cannot be counted: %w", err)
	}
	return kept, lost, err
}
