package history

import (
	"fmt"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A Filter picks the records that meet all of its fields. Empty fields pick all.
type Filter struct {
	Since, Until   time.Time // Until is left out
	Kinds, Sensors []string
	PCIs           []int
	MessageIDs     []int
	Last           int // only so many of the newest

	afterID int64
	first   int
}

// conditions is a WHERE clause and its arguments.
type conditions struct {
	text string
	args []any
}

func (c *conditions) add(text string, arg int64) {
	c.text, c.args = c.text+" AND "+text, append(c.args, arg)
}

func addOneOf[T int | string](c *conditions, column string, values []T) {
	if len(values) == 0 {
		return
	}
	c.text += fmt.Sprintf(" AND %s IN (?%s)", column, strings.Repeat(", ?", len(values)-1))
	for _, v := range values {
		c.args = append(c.args, v)
	}
}

func (f *Filter) conditions() conditions {
	c := conditions{"id > ?", []any{f.afterID}}
	if !f.Since.IsZero() {
		c.add("time_us >= ?", f.Since.UnixMicro())
	}
	if !f.Until.IsZero() {
		c.add("time_us < ?", f.Until.UnixMicro())
	}
	addOneOf(&c, "event", f.Kinds)
	addOneOf(&c, "sensor", f.Sensors)
	addOneOf(&c, "pci", f.PCIs)
	addOneOf(&c, "message_id", f.MessageIDs)
	return c
}

// Each visits the records that f picks, in the order in which they were stored.
// visit must not use the database.
func (db *DB) Each(f Filter, visit func(Record) error) error {
	c := f.conditions()
	query := "SELECT id, uid, time_us, json FROM events WHERE " + c.text
	if f.Last > 0 {
		query = fmt.Sprintf("SELECT * FROM (%s ORDER BY id DESC LIMIT %d)", query, f.Last)
	}
	if query += " ORDER BY id"; f.first > 0 {
		query += fmt.Sprint(" LIMIT ", f.first)
	}
	rows, err := db.sql.Query(query, c.args...)
	if err != nil {
		return db.named(err)
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var r Record
		var micros int64
		if err := rows.Scan(&r.ID, &r.UID, &micros, &r.JSON); err != nil {
			return db.named(err)
		}
		r.Time = time.UnixMicro(micros).UTC()
		if r.Event, err = event.Unmarshal(r.JSON); err != nil {
			return db.named(fmt.Errorf("row %d: %w", r.ID, err))
		}
		if err := visit(r); err != nil {
			return err
		}
	}
	return db.named(rows.Err())
}
