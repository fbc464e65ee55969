// Package history keeps events in an SQLite database, which is also the
// outbox of whatever sends them on.
package history

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	_ "modernc.org/sqlite" // the driver
)

const (
	// applicationID marks the file as ours: "LTEW".
	applicationID = 0x4C544557
	// schemaVersion is kept in the file's user_version. A later one must migrate from it.
	schemaVersion = 1
)

const schema = `
CREATE TABLE events (
	id         INTEGER PRIMARY KEY AUTOINCREMENT,
	uid        TEXT NOT NULL UNIQUE,
	time_us    INTEGER NOT NULL,
	event      TEXT NOT NULL,
	sensor     TEXT NOT NULL,
	pci        INTEGER,
	message_id INTEGER,
	json       TEXT NOT NULL
);
CREATE INDEX events_by_time ON events (time_us);
CREATE TABLE outboxes (
	name    TEXT PRIMARY KEY,
	sent_id INTEGER NOT NULL
);`

// additions hold no event, and a history is whole without them, so they need no new version.
const additions = `
CREATE INDEX IF NOT EXISTS events_but_heard ON events (id) WHERE ` + notHeard + `;
CREATE TABLE IF NOT EXISTS stations (
	number   INTEGER PRIMARY KEY,
	sensor   TEXT NOT NULL,
	settings TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS set_aside (
	outbox   TEXT NOT NULL,
	event_id INTEGER NOT NULL,
	PRIMARY KEY (outbox, event_id)
) WITHOUT ROWID;`

// A DB is an open history. It may be used from several goroutines.
type DB struct {
	sql  *sql.DB
	path string

	mu       sync.Mutex
	settling *time.Timer // the next try to bring the file up to date
	closed   bool
}

// Create opens the history at path for writing, and makes it if it is missing.
func Create(path string) (*DB, error) {
	// SQLite would open a protected file for reading, and fail only at the first event.
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	_ = file.Close() // nothing was written
	db, err := open(path, "mode=rw&_txlock=immediate&_pragma=synchronous(FULL)")
	if err != nil {
		return nil, err
	}
	if err = db.prepare(); err == nil {
		_, err = db.sql.Exec("PRAGMA journal_mode=WAL")
	}
	if err == nil {
		db.settle() // what a run that was killed left in the log
	}
	return db.checked(err)
}

// Open opens an existing history for reading.
func Open(path string) (*DB, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if info.IsDir() {
		return nil, fmt.Errorf("%s is a directory", path)
	}
	db, err := openToRead(path, "mode=ro")
	if _, noLog := os.Stat(path + "-wal"); err != nil && errors.Is(noLog, os.ErrNotExist) {
		// A reader makes the write-ahead log if it is missing, which a protected
		// directory forbids. But with no log there is no writer, and the file is whole.
		return openToRead(path, "mode=ro&immutable=1")
	}
	return db, err
}

func openToRead(path, options string) (*DB, error) {
	db, err := open(path, options)
	if err != nil {
		return nil, err
	}
	empty, err := identify(db.sql.QueryRow)
	if empty {
		err = errors.New("the file holds no history")
	}
	return db.checked(err)
}

// fileURL names a file to SQLite, which would otherwise give some names a meaning.
func fileURL(path, options string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		// A Windows path starts with its drive, which a URL would take for a host.
		path = "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")
	}
	return (&url.URL{Scheme: "file", Path: path, RawQuery: options}).String()
}

func open(path, options string) (*DB, error) {
	handle, err := sql.Open("sqlite", fileURL(path, "_pragma=busy_timeout(2000)&"+options))
	if err != nil {
		return nil, err
	}
	handle.SetMaxOpenConns(1)
	return &DB{sql: handle, path: path}, nil
}

func (db *DB) checked(err error) (*DB, error) {
	if err != nil {
		_ = db.sql.Close()
		return nil, db.named(err)
	}
	return db, nil
}

func (db *DB) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", db.path, err)
}

// identify checks that the database is a history that this version can read, or is empty.
func identify(query func(string, ...any) *sql.Row) (empty bool, err error) {
	var id, version, tables int
	err = query(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&id, &version, &tables)
	switch {
	case err != nil:
		return false, err
	case id == 0 && tables == 0:
		return true, nil
	case id != applicationID:
		return false, errors.New("the database belongs to another program")
	case version > schemaVersion:
		return false, fmt.Errorf("the history has schema version %d and this program knows %d: upgrade lte-warnmon", version, schemaVersion)
	}
	return false, nil
}

func (db *DB) prepare() error {
	return db.transact(func(tx *sql.Tx) error {
		empty, err := identify(tx.QueryRow)
		if empty {
			_, err = tx.Exec(fmt.Sprintf("%s PRAGMA application_id=%d; PRAGMA user_version=%d", schema, applicationID, schemaVersion))
		}
		if err == nil {
			_, err = tx.Exec(additions)
		}
		return err
	})
}

func (db *DB) transact(work func(*sql.Tx) error) error {
	tx, err := db.sql.Begin()
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // SQLite may have done so already
		return err
	}
	return tx.Commit()
}

// write is transact for an open history. It leaves the change in the file itself.
func (db *DB) write(work func(*sql.Tx) error) error {
	err := db.transact(work)
	if err == nil {
		db.settle()
	}
	return db.named(err)
}

// settleRetry is how soon settle tries again: well within the second in which the file should be whole.
const settleRetry = 200 * time.Millisecond

// settle copies the write-ahead log into the file, so that a copy of the file
// alone holds every event. A reader can hold that up, and it is then tried again.
func (db *DB) settle() {
	var busy, logged, copied int
	err := db.sql.QueryRow("PRAGMA wal_checkpoint(PASSIVE)").Scan(&busy, &logged, &copied)
	if err == nil && busy == 0 && copied == logged {
		return
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	switch {
	case db.closed:
	case db.settling == nil:
		db.settling = time.AfterFunc(settleRetry, db.settle)
	default:
		db.settling.Reset(settleRetry)
	}
}

// Close closes the database.
func (db *DB) Close() error {
	db.mu.Lock()
	db.closed = true
	db.mu.Unlock()
	return db.named(db.sql.Close())
}
