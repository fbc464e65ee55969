package history

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func create(t *testing.T) *DB {
	db, err := Create(filepath.Join(t.TempDir(), "watch.db"))
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

// add stores a warning for each number, with that as its UID and so many seconds after noon.
func add(t *testing.T, db *DB, numbers ...int) {
	var records []Record
	for _, n := range numbers {
		r, err := NewRecord(new(event.Warning), noon.Add(time.Duration(n)*time.Second))
		check(t, err)
		r.UID = fmt.Sprint(n)
		records = append(records, r)
	}
	_, err := db.Add(records)
	check(t, err)
}

func upTo(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i)
	}
	return numbers
}

func count(t *testing.T, path string) int {
	db, err := Open(path)
	check(t, err)
	defer func() { check(t, db.Close()) }()
	return len(uids(t, db, Filter{}))
}

// countInCopy counts the events in a copy of the file without its log.
func countInCopy(t *testing.T, db *DB) int {
	data, err := os.ReadFile(db.path)
	check(t, err)
	path := filepath.Join(t.TempDir(), "copy.db")
	check(t, os.WriteFile(path, data, 0o600))
	return count(t, path)
}

func TestTheFileAloneCatchesUpOnceAReaderHasLeft(t *testing.T) {
	db := create(t)
	add(t, db, 0)
	reader, err := Open(db.path)
	check(t, err)
	reading, err := reader.sql.Begin()
	check(t, err)
	check(t, reading.QueryRow("SELECT count(*) FROM events").Scan(new(int)))
	if add(t, db, 1); countInCopy(t, db) != 1 {
		t.Error("the first event is not in the file, or the reader held nothing up")
	}
	check(t, reading.Rollback())
	check(t, reader.Close())
	for tries := 0; ; tries++ {
		time.Sleep(2 * settleRetry)
		check(t, db.sql.Ping()) // which waits for a copy that is under way
		if countInCopy(t, db) == 2 {
			break
		} else if tries == 50 {
			t.Fatal("the second event stays in the log")
		}
	}
}

func TestASlowExportKeepsNoEventOutOfTheFile(t *testing.T) {
	db := create(t)
	add(t, db, 0)
	reader, err := Open(db.path)
	check(t, err)
	check(t, reader.Each(Filter{}, func(Record) error {
		if add(t, db, 1); countInCopy(t, db) != 2 {
			t.Error("the file lacks an event")
		}
		return nil
	}))
	check(t, reader.Close())
}

func TestABackupIsWholeAndReplacesNothing(t *testing.T) {
	db, path := create(t), filepath.Join(t.TempDir(), "copy #1.db")
	add(t, db, 0, 1)
	check(t, db.Backup(path))
	add(t, db, 2)
	if err := db.Backup(path); err == nil || !strings.Contains(err.Error(), "already") || count(t, path) != 2 {
		t.Errorf("got %v, and %d events", err, count(t, path))
	}
}

func TestDropBeforeTakesOnlyTheOld(t *testing.T) {
	db := create(t)
	add(t, db, upTo(dropRows+3)...)
	dropped, err := db.DropBefore(t.Context(), noon.Add((dropRows+1)*time.Second))
	if left := uids(t, db, Filter{}); err != nil || dropped != dropRows+1 || len(left) != 2 || left[0] != fmt.Sprint(dropRows+1) {
		t.Errorf("%d were dropped and %d left: %v", dropped, len(left), err)
	}
}

func TestPagesJoinInEitherOrder(t *testing.T) {
	db, numbers := create(t), upTo(pageRecords+50)
	slices.Reverse(numbers)
	add(t, db, numbers...)
	stored, byTime := uids(t, db, Filter{}), uids(t, db, Filter{ByTime: true})
	if fmt.Sprint(stored) != fmt.Sprint(numbers) || fmt.Sprint(byTime) != fmt.Sprint(upTo(len(numbers))) {
		t.Errorf("got %d and %d records", len(stored), len(byTime))
	}
	_, err := db.sql.Exec("UPDATE events SET time_us = 1")
	check(t, err)
	if tied := uids(t, db, Filter{ByTime: true}); !slices.Equal(tied, stored) {
		t.Errorf("got %d records of one time", len(tied))
	}
}

func TestAStationGetsItsOwnOutboxBack(t *testing.T) {
	db := create(t)
	north, south, twin := join(t, db, "north", "a"), join(t, db, "south", "a"), join(t, db, "south", "b")
	marks := []string{north.Mark("A"), south.Mark("A"), twin.Mark("A")}
	for _, uid := range marks {
		_, err := db.Add([]Record{{UID: uid, Event: new(event.Warning), JSON: []byte(`{"event":"warning"}`)}})
		check(t, err)
	}
	for _, s := range []*Station{north, south, twin} {
		s.Leave()
	}
	for i, s := range []*Station{2: join(t, db, "south", "b"), 1: join(t, db, "south", "c"), 0: join(t, db, "north", "c")} {
		outbox, err := s.Outbox("webhook", nil, true)
		check(t, err)
		if unsent, _, _ := outbox.Next(); len(unsent) != 1 || unsent[0].UID != marks[i] {
			t.Errorf("station %d would send %v", i, unsent)
		}
	}
}

func TestHeardEventsAreJoinedOnlyWhereThatSaysTheSame(t *testing.T) {
	second := func(change func(*event.Heard)) int {
		a := event.Heard{Header: event.Header{T: 5, Time: noon, PCI: new(1)}, SpanS: 5, Share: 1}
		b := a
		b.T, b.Time = 10, noon.Add(5*time.Second)
		change(&b)
		return len(JoinHeard([]Record{{Event: &a}, {Event: &b}}))
	}
	if second(func(*event.Heard) {}) != 1 {
		t.Error("adjoining spans stay apart")
	}
	for name, change := range map[string]func(*event.Heard){
		"a gap":        func(h *event.Heard) { h.SpanS = 4 },
		"another cell": func(h *event.Heard) { h.PCI = new(2) },
		"a later run":  func(h *event.Heard) { h.Time = noon.Add(time.Minute) },
		"a patrol":     func(h *event.Heard) { h.LongestGapS = 1 },
		"unread SIBs":  func(h *event.Heard) { h.Unread = []int{12} },
	} {
		if second(change) != 2 {
			t.Errorf("joined across %s", name)
		}
	}
}
