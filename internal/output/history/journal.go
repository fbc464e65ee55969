package history

import (
	"fmt"
	"time"
)

const (
	// retryInterval is how long a database that failed is left alone, so that it delays nothing.
	retryInterval = 5 * time.Second
	// maxUnsaved is the most records that wait for it in memory.
	maxUnsaved = 100_000
)

// A Journal adds records to a database, and holds them while it is full or locked.
type Journal struct {
	db      *DB
	say     func(sentence string)
	unsaved []Record
	lost    int
	err     error // of the last try
	retryAt time.Time
}

// NewJournal returns a Journal that reports the database's failing and recovering to say.
func NewJournal(db *DB, say func(sentence string)) *Journal { return &Journal{db: db, say: say} }

// Add stores records, after any that wait, and reports whether all are on disk.
func (j *Journal) Add(records []Record) (stored bool) {
	room := min(len(records), maxUnsaved-len(j.unsaved))
	j.unsaved, j.lost = append(j.unsaved, records[:room]...), j.lost+len(records)-room
	if len(j.unsaved) > 0 && !time.Now().Before(j.retryAt) {
		j.save()
	}
	return len(j.unsaved) == 0 && room == len(records)
}

func (j *Journal) save() {
	_, err := j.db.Add(j.unsaved)
	switch {
	case err != nil && j.err == nil:
		j.say(fmt.Sprintf("Events cannot be stored, and wait in memory: %v", err))
	case err == nil && j.err != nil:
		j.say(fmt.Sprintf("The %d events that waited are now stored.", len(j.unsaved)))
	}
	if j.err = err; err != nil {
		j.retryAt = time.Now().Add(retryInterval)
	} else {
		j.unsaved = nil
	}
}

// Close tries once more to store what waits, and says what could not be.
func (j *Journal) Close() error {
	if len(j.unsaved) > 0 {
		j.save()
	}
	switch n := len(j.unsaved) + j.lost; {
	case j.err != nil:
		return fmt.Errorf("%d events were not stored: %w", n, j.err)
	case n > 0:
		return fmt.Errorf("%d events were not stored while the database failed", n)
	}
	return nil
}
