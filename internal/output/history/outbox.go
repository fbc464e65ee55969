package history

import (
	"database/sql"
	"fmt"
)

// An Outbox is the records that one destination has yet to get. Its place is
// stored, so it outlasts the program. Its methods are for one goroutine.
type Outbox struct {
	db    *DB
	name  string
	picks conditions
	// Each record up to sent has arrived or is set aside. saved is what the database says of that.
	sent, saved int64
	known       bool    // to an earlier run
	aside       []int64 // not yet in the database
}

// Outbox opens the station's outbox of that name, for events of these kinds or else all.
// A new one starts with the records already stored only if past is set.
func (s *Station) Outbox(name string, kinds []string, past bool) (*Outbox, error) {
	if s.number > 1 {
		name = fmt.Sprintf("%s/%d", name, s.number)
	}
	o := &Outbox{db: s.db, name: name, picks: s.own((&Filter{Kinds: kinds}).conditions())}
	err := s.db.sql.QueryRow(`SELECT count(*), ifnull(max(sent_id), iif(?, 0, (SELECT ifnull(max(id), 0) FROM events)))
		FROM outboxes WHERE name = ?`, past, name).Scan(&o.known, &o.sent)
	if o.saved = o.sent; err == nil && !o.known {
		o.saved = -1
		_ = o.Save() // on a full disk, the next Save makes up for it
	}
	return o, s.db.named(err)
}

// Next returns the oldest unsent records, and the ID to give Sent once all of them have gone.
func (o *Outbox) Next() (records []Record, through int64, err error) {
	var last int64
	err = o.db.sql.QueryRow("SELECT ifnull(max(id), 0) FROM events").Scan(&last)
	for err == nil && o.sent < last {
		if records, through, err = o.db.pageAfter(o.picks, o.sent, last); len(records) > 0 {
			if err != nil { // which the next call meets again
				through = records[len(records)-1].ID
			}
			return records, through, nil
		} else if err == nil {
			o.sent = through // so that other events are passed over only once
		}
	}
	return nil, o.sent, o.db.named(err)
}

// Sent notes that the records up to this ID have arrived. Next does not return them again.
func (o *Outbox) Sent(id int64) { o.sent = max(o.sent, id) }

// SetAside notes that a record has not arrived, and that those after it go first.
func (o *Outbox) SetAside(id int64) { o.aside = append(o.aside, id) }

// Save stores what Sent and SetAside have noted, for the next run.
func (o *Outbox) Save() error {
	if o.sent == o.saved && len(o.aside) == 0 {
		return nil
	}
	err := o.db.write(func(tx *sql.Tx) error {
		for _, id := range o.aside {
			if _, err := tx.Exec("INSERT OR IGNORE INTO set_aside VALUES (?, ?)", o.name, id); err != nil {
				return err
			}
		}
		_, err := tx.Exec("INSERT OR REPLACE INTO outboxes VALUES (?, ?)", o.name, o.sent)
		return err
	})
	if err == nil {
		o.saved, o.aside = o.sent, nil
	}
	return err
}

// Aside returns the oldest records that earlier runs set aside.
func (o *Outbox) Aside() ([]Record, error) {
	records, _, err := o.db.page("", conditions{"id IN (SELECT event_id FROM set_aside WHERE outbox = ?)", []any{o.name}}, "id")
	return records, o.db.named(err)
}

// Latest returns the last records that have arrived, the newest first.
func (o *Outbox) Latest() ([]Record, error) {
	if !o.known {
		return nil, nil
	}
	records, _, err := o.db.page("", o.picks.and("id <= ? AND id NOT IN (SELECT event_id FROM set_aside WHERE outbox = ?)", o.sent, o.name), "id DESC")
	return records, o.db.named(err)
}

// SentAside notes and stores that a record which was set aside has arrived.
func (o *Outbox) SentAside(id int64) error {
	if err := o.Save(); err != nil {
		return err
	}
	return o.db.write(func(tx *sql.Tx) error {
		_, err := tx.Exec("DELETE FROM set_aside WHERE outbox = ? AND event_id = ?", o.name, id)
		return err
	})
}

// Len returns how many records are unsent, those set aside included.
func (o *Outbox) Len() (n int, err error) {
	c := o.picks.and("id > ?", o.sent)
	err = o.db.sql.QueryRow("SELECT (SELECT count(*) FROM events WHERE "+c.text+") + count(*) FROM set_aside WHERE outbox = ?",
		append(c.args, o.name)...).Scan(&n)
	return n + len(o.aside), o.db.named(err)
}
