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
	// maxUnsavedHeard is the backlog past which heard events no longer wait, to leave room for warnings.
	maxUnsavedHeard = maxUnsaved * 9 / 10
)

// The topics of advice on the database.
const (
	TopicFailed    = "storage-failed"
	TopicRecovered = "storage-ok"
)

// A Journal adds records to a database, and holds them while it is full or locked.
type Journal struct {
	db      *DB
	unsaved []Record
	lost    int
	known   int
	err     error // of the last try
	retryAt time.Time
}

// NewJournal returns a Journal that writes to db.
func NewJournal(db *DB) *Journal { return &Journal{db: db} }

// Add stores records, after any that wait, and reports whether all are on disk.
func (j *Journal) Add(records []Record) (stored bool) {
	lost := j.lost
	for _, r := range records {
		if j.err != nil && !HasRoom(len(j.unsaved), r) {
			j.lost++
		} else {
			j.unsaved = append(j.unsaved, r)
		}
	}
	if len(j.unsaved) > 0 && !time.Now().Before(j.retryAt) {
		j.save()
	}
	return len(j.unsaved) == 0 && j.lost == lost
}

// HasRoom reports whether r may join so many records that wait in memory.
func HasRoom(waiting int, r Record) bool {
	return waiting < maxUnsavedHeard || waiting < maxUnsaved && r.Event.Kind() != "heard"
}

// Err returns why records wait in memory, or nil if none does.
func (j *Journal) Err() error { return j.err }

// Known returns how many of the records were in the database already.
func (j *Journal) Known() int { return j.known }

func (j *Journal) save() {
	var added []Record
	if added, j.err = j.db.Add(j.unsaved); j.err != nil {
		j.retryAt = time.Now().Add(retryInterval)
		return
	}
	j.known += len(j.unsaved) - len(added)
	j.unsaved = nil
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
