package history

import (
	"crypto/rand"
	"database/sql"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A Record is an event as it is stored and sent on.
type Record struct {
	ID  int64  // its place in the database, once read from there
	UID string // the same wherever it is sent, however often
	// Time is the event's or, where the input had no clock, when it was recorded.
	Time  time.Time
	Event event.Event
	JSON  []byte
}

// NewRecord gives an event a new UID. now stands in for a missing time.
func NewRecord(e event.Event, now time.Time) (Record, error) {
	data, err := event.Marshal(e)
	if t := e.Head().Time; !t.IsZero() {
		now = t
	}
	return Record{UID: rand.Text(), Time: now.UTC(), Event: e, JSON: data}, err
}

// MessageID returns the identifier of the warning that the event concerns, or nil.
func (r *Record) MessageID() *int {
	switch e := r.Event.(type) {
	case *event.Warning:
		return &e.MessageID
	case *event.WarningEnded:
		return &e.MessageID
	case *event.WarningOngoing:
		return &e.MessageID
	case *event.WarningResumed:
		return &e.MessageID
	case *event.Finding:
		return e.MessageID
	}
	return nil
}

// Add stores all the records or none, and returns those whose UIDs are new.
// They are on disk when it returns.
func (db *DB) Add(records []Record) (added []Record, err error) {
	err = db.write(func(tx *sql.Tx) error {
		insert, err := tx.Prepare(`INSERT INTO events (uid, time_us, event, sensor, pci, message_id, json)
			VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (uid) DO NOTHING`)
		if err != nil {
			return err
		}
		defer func() { _ = insert.Close() }()
		for _, r := range records {
			head := r.Event.Head()
			result, err := insert.Exec(r.UID, r.Time.UnixMicro(), r.Event.Kind(), head.Sensor, head.PCI, r.MessageID(), string(r.JSON))
			if err != nil {
				return err
			}
			if n, _ := result.RowsAffected(); n > 0 {
				added = append(added, r)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return added, nil
}
