package history

import (
	"database/sql"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// Records are read a page at a time. That bounds the memory, and no reader
// stays long enough to keep a writer's events out of the file: see settle.
const (
	pageRecords = 1000
	pageBytes   = 4 << 20
	pageIDs     = 50_000 // the rows that one query may pass over
)

// notHeard is spelled the same in a query as in the index that serves it.
const notHeard = "event <> 'heard'"

// A Filter picks the records that meet all of its fields. Empty fields pick all.
type Filter struct {
	Since, Until   time.Time // Until is left out
	Kinds, Sensors []string
	PCIs           []int
	MessageIDs     []int
	SkipHeard      bool // leave out the heard events, which far outnumber the rest
	Last           int  // only so many of those stored last
	ByTime         bool // in the order of Record.Time, and not of storing
}

// conditions is a WHERE clause and its arguments.
type conditions struct {
	text string
	args []any
}

func (c conditions) and(text string, args ...any) conditions {
	return conditions{c.text + " AND " + text, slices.Concat(c.args, args)}
}

func oneOf[T int | string](c conditions, column string, values []T) conditions {
	if len(values) == 0 {
		return c
	}
	args := make([]any, len(values))
	for i, v := range values {
		args[i] = v
	}
	return c.and(fmt.Sprintf("%s IN (?%s)", column, strings.Repeat(", ?", len(values)-1)), args...)
}

// span returns the filter's times in microseconds, the second left out.
func (f *Filter) span() (since, until int64) {
	since, until = math.MinInt64, math.MaxInt64
	if !f.Since.IsZero() {
		since = f.Since.UnixMicro()
	}
	if !f.Until.IsZero() {
		until = f.Until.UnixMicro()
	}
	return since, until
}

func (f *Filter) conditions() conditions {
	since, until := f.span()
	// The plus signs keep SQLite from choosing the index by time, and sorting.
	c := conditions{"+time_us >= ? AND +time_us < ?", []any{since, until}}
	if f.SkipHeard || len(f.MessageIDs) > 0 || len(f.Kinds) > 0 && !slices.Contains(f.Kinds, "heard") {
		c = c.and(notHeard)
	}
	return oneOf(oneOf(oneOf(oneOf(c, "event", f.Kinds), "sensor", f.Sensors), "pci", f.PCIs), "message_id", f.MessageIDs)
}

// Each visits the records that f picks, among those that were stored when it began.
func (db *DB) Each(f Filter, visit func(Record) error) error {
	for r, err := range db.Records(f) {
		if err == nil {
			err = visit(r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Records is Each as a sequence. An error is its last item.
func (db *DB) Records(f Filter) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		at, err := db.begin(f)
		for err == nil && !at.done {
			var page []Record
			page, err = at.next(db)
			for _, r := range page {
				if !yield(r, nil) {
					return
				}
			}
		}
		if err != nil {
			yield(Record{}, db.named(err))
		}
	}
}

// A cursor is a reader's place between two pages.
type cursor struct {
	picks           conditions
	byTime, done    bool
	firstID, lastID int64 // those that are still to be read
	micros, until   int64 // by time: of the latest record read, and the end
	afterID         int64 // by time: of that record
}

func (db *DB) begin(f Filter) (*cursor, error) {
	c := &cursor{picks: f.conditions(), byTime: f.ByTime}
	c.micros, c.until = f.span()
	query, args := "SELECT (SELECT min(id) FROM events), (SELECT max(id) FROM events)", []any(nil)
	if !f.Since.IsZero() || !f.Until.IsZero() {
		query, args = "SELECT min(id), max(id) FROM events WHERE time_us >= ? AND time_us < ?", []any{c.micros, c.until}
	}
	err := c.bound(db.sql.QueryRow(query, args...))
	if err == nil && f.Last > 0 {
		picks := c.picks.and("id BETWEEN ? AND ?", c.firstID, c.lastID)
		query = fmt.Sprintf("SELECT min(id), max(id) FROM (SELECT id FROM events WHERE %s ORDER BY id DESC LIMIT %d)", picks.text, f.Last)
		err = c.bound(db.sql.QueryRow(query, picks.args...))
	}
	return c, err
}

// bound takes the least and the greatest ID to read.
func (c *cursor) bound(row *sql.Row) error {
	var first, last sql.NullInt64
	err := row.Scan(&first, &last)
	c.firstID, c.lastID, c.done = first.Int64, last.Int64, !first.Valid
	return err
}

func (c *cursor) next(db *DB) ([]Record, error) {
	if c.byTime {
		page, full, err := db.page("INDEXED BY events_by_time", c.picks.and(
			"time_us >= ? AND time_us < ? AND (time_us > ? OR id > ?) AND +id BETWEEN ? AND ?",
			c.micros, c.until, c.micros, c.afterID, c.firstID, c.lastID), "time_us, id")
		if c.done = !full; full {
			c.micros, c.afterID = page[len(page)-1].Time.UnixMicro(), page[len(page)-1].ID
		}
		return page, err
	}
	page, through, err := db.pageAfter(c.picks, c.firstID-1, c.lastID)
	c.firstID, c.done = through+1, through >= c.lastID
	return page, err
}

// pageAfter reads on from one ID towards another, and returns the ID up to which it has looked.
func (db *DB) pageAfter(picks conditions, after, last int64) (page []Record, through int64, err error) {
	through = min(last, after+pageIDs)
	page, full, err := db.page("", picks.and("id > ? AND id <= ?", after, through), "id")
	if full {
		through = page[len(page)-1].ID
	}
	return page, through, err
}

// page reads the first records that meet the conditions. If it is full, there
// may be more. With an error it returns those that came before the fault.
func (db *DB) page(index string, picks conditions, order string) (page []Record, full bool, err error) {
	rows, err := db.sql.Query(fmt.Sprintf("SELECT id, uid, time_us, json FROM events %s WHERE %s ORDER BY %s", index, picks.text, order), picks.args...)
	if err != nil {
		return nil, false, err
	}
	defer func() { _ = rows.Close() }()
	for size := 0; !full && rows.Next(); full = len(page) == pageRecords || size >= pageBytes {
		var r Record
		var micros int64
		if err := rows.Scan(&r.ID, &r.UID, &micros, &r.JSON); err != nil {
			return page, false, err
		}
		r.Time = time.UnixMicro(micros).UTC()
		if r.Event, err = event.Unmarshal(r.JSON); err != nil {
			return page, false, fmt.Errorf("row %d: %w", r.ID, err)
		}
		page, size = append(page, r), size+len(r.JSON)
	}
	return page, full, rows.Err()
}
