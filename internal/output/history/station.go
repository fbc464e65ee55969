package history

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/gofrs/flock"
)

// maxStations bounds the writers that one history knows.
const maxStations = 1000

// A Station is one writer's share of a history. Its outboxes hold only its own
// events, and no two running programs are the same Station.
type Station struct {
	db *DB
	// number is in front of its UIDs and after its outboxes' names, except for 1, and 0 for a hub.
	number int
	lock   *flock.Flock
}

// Hub returns the Station to which every event belongs.
func (db *DB) Hub() *Station { return &Station{db: db} }

// Join returns the Station that this program was in its earlier runs, if that is
// free: by preference the one with the same name and settings, then one with the
// same name, then one with none. settings is any text that stays the same between runs.
func (db *DB) Join(sensor, settings string) (*Station, error) {
	known, err := db.stations(sensor, settings)
	if err != nil {
		return nil, db.named(err)
	}
	for _, number := range known {
		s := &Station{db: db, number: number}
		if taken, err := s.take(); err != nil {
			return nil, err
		} else if taken {
			// On a full disk the station must still run. It is then only harder to know again.
			_ = db.write(func(tx *sql.Tx) error {
				_, err := tx.Exec("INSERT OR REPLACE INTO stations VALUES (?, ?, ?)", number, sensor, settings)
				return err
			})
			return s, nil
		}
	}
	return nil, fmt.Errorf("%s: it has %d stations already", db.path, maxStations)
}

// stations returns the numbers that a station may take, the best first.
func (db *DB) stations(sensor, settings string) (numbers []int, err error) {
	rows, err := db.sql.Query(`
		WITH RECURSIVE numbers(number) AS (SELECT 1 UNION ALL SELECT number + 1 FROM numbers WHERE number < ?3)
		SELECT number FROM numbers LEFT JOIN stations USING (number) WHERE ifnull(sensor, '') IN (?1, '')
		ORDER BY sensor IS ?1 DESC, settings IS ?2 DESC, number`, sensor, settings, maxStations)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var number int
		if err := rows.Scan(&number); err != nil {
			return nil, err
		}
		numbers = append(numbers, number)
	}
	return numbers, rows.Err()
}

// take locks a file beside the database, and reports whether that was free. The lock ends with the process.
func (s *Station) take() (bool, error) {
	path, err := filepath.EvalSymlinks(s.db.path)
	if err != nil {
		return false, err
	}
	s.lock = flock.New(fmt.Sprintf("%s-lock%d", path, s.number), flock.SetPermissions(0o644))
	if locked, err := s.lock.TryLock(); !locked {
		return false, err
	}
	// Its last holder may have removed the file between our opening and locking it.
	held, errHeld := s.lock.Stat()
	named, errNamed := os.Stat(s.lock.Path())
	if errors.Join(errHeld, errNamed) != nil || !os.SameFile(held, named) {
		return false, s.lock.Unlock()
	}
	return true, nil
}

// Leave frees the Station for another run.
func (s *Station) Leave() {
	if s.lock == nil {
		return
	}
	removed := os.Remove(s.lock.Path()) == nil
	if _ = s.lock.Unlock(); !removed {
		_ = os.Remove(s.lock.Path()) // Windows removes no file that is open
	}
}

// Mark returns a UID, which has no hyphen, as this Station's.
func (s *Station) Mark(uid string) string {
	if s.number <= 1 {
		return uid
	}
	return strconv.Itoa(s.number) + "-" + uid
}

// own narrows conditions to the records that Mark has marked.
func (s *Station) own(c conditions) conditions {
	switch s.number {
	case 0:
		return c
	case 1:
		return c.and("uid NOT GLOB '*-*'")
	}
	return c.and("+uid GLOB ?", s.Mark("*"))
}
