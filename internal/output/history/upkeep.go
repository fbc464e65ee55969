package history

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"time"
)

// Backup writes a whole and compact copy to a new file, even while a station writes.
func (db *DB) Backup(path string) error {
	// Making the file first claims the name, so that nothing is ever replaced.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s is there already, and a backup replaces nothing", path)
	} else if err != nil {
		return err
	}
	if _, err = db.sql.Exec("VACUUM INTO ?", fileURL(file.Name(), "")); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(fmt.Errorf("%s: %w", path, err), os.Remove(path))
	}
	return nil
}

// dropRows is how many events one transaction drops, so that a running station never waits long.
const dropRows = 2000

// DropBefore deletes the events that are older than a time, and returns how many there were.
func (db *DB) DropBefore(ctx context.Context, t time.Time) (dropped int64, err error) {
	for n := int64(dropRows); n == dropRows && ctx.Err() == nil; dropped += n {
		began := time.Now()
		err = db.write(func(tx *sql.Tx) error {
			result, err := tx.Exec("DELETE FROM events WHERE id IN (SELECT id FROM events WHERE time_us < ? LIMIT ?)", t.UnixMicro(), dropRows)
			if err != nil {
				return err
			}
			n, _ = result.RowsAffected() // which this driver always knows
			_, err = tx.Exec("DELETE FROM set_aside WHERE NOT EXISTS (SELECT 1 FROM events WHERE id = event_id)")
			return err
		})
		if err != nil {
			return dropped, err
		}
		// SQLite keeps no queue of writers, so one that waits gets in only during a pause.
		time.Sleep(time.Since(began))
	}
	return dropped, ctx.Err()
}
