package history

import (
	"database/sql"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// scripted returns the path of a database made by SQL.
func scripted(t *testing.T, script string) string {
	path := filepath.Join(t.TempDir(), "a #1 100%.db")
	db, err := open(path, "mode=rwc")
	check(t, err)
	_, err = db.sql.Exec(script)
	check(t, err)
	check(t, db.Close())
	return path
}

func version1(t *testing.T) *DB {
	script, err := os.ReadFile("testdata/version1.sql")
	check(t, err)
	db, err := Create(scripted(t, string(script)))
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func uids(t *testing.T, db *DB, f Filter) (found []string) {
	check(t, db.Each(f, func(r Record) error {
		found = append(found, r.UID)
		return nil
	}))
	return found
}

func TestVersion1OpensWhole(t *testing.T) {
	db, n := version1(t), 0
	check(t, db.Each(Filter{}, func(r Record) error {
		n++
		again, err := event.Marshal(r.Event)
		for field := range strings.SplitSeq(strings.Trim(string(r.JSON), "{}"), ",") {
			if !strings.Contains(string(again), field) {
				t.Errorf("record %s lost %s", r.UID, field)
			}
		}
		return err
	}))
	outbox, err := join(t, db, "", "").Outbox("webhook", nil, true)
	check(t, err)
	if unsent, _, _ := outbox.Next(); n != 3 || len(unsent) != 1 || unsent[0].UID != "north_C" {
		t.Errorf("%d records; unsent: %v", n, unsent)
	}
}

func TestFilters(t *testing.T) {
	db, second := version1(t), time.Date(2026, 3, 1, 12, 0, 1, 0, time.UTC)
	for want, f := range map[string]Filter{
		"B north_C": {Since: second}, "A": {Until: second}, "A B": {PCIs: []int{1, 17}},
		"north_C": {Sensors: []string{"north"}, Last: 1}, "B": {MessageIDs: []int{4380}, Kinds: []string{"cell", "warning"}},
	} {
		if got := strings.Join(uids(t, db, f), " "); got != want {
			t.Errorf("%+v: got %q, want %q", f, got, want)
		}
	}
}

func TestOtherDatabasesAreLeftAlone(t *testing.T) {
	for script, want := range map[string]string{
		"CREATE TABLE theirs (a)":                                      "another program",
		"PRAGMA application_id = 1280591191; PRAGMA user_version = 99": "upgrade",
	} {
		path := scripted(t, script)
		before, _ := os.ReadFile(path)
		for _, try := range []func(string) (*DB, error){Create, Open} {
			if _, err := try(path); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v", script, err)
			}
		}
		if after, _ := os.ReadFile(path); !slices.Equal(before, after) {
			t.Errorf("%s: the file changed", script)
		}
	}
}

func TestAFullDatabaseLosesNothingOnceItHasRoom(t *testing.T) {
	db := version1(t)
	limit := func(pages string) {
		check(t, db.sql.QueryRow("PRAGMA max_page_count = "+pages).Scan(new(sql.NullInt64)))
	}
	j := NewJournal(db)
	r, err := NewRecord(&event.Warning{Data: strings.Repeat("ab", 50_000)}, time.Now())
	check(t, err)

	limit("1")
	if j.Add([]Record{r}) || j.Close() == nil || !strings.Contains(j.Err().Error(), "full") {
		t.Fatalf("a full database went unnoticed: %v", j.Err())
	}
	limit("1000")
	check(t, j.Close())
	if got := uids(t, db, Filter{Last: 1}); !slices.Equal(got, []string{r.UID}) {
		t.Errorf("got %v", got)
	}
	if added, err := db.Add([]Record{r}); err != nil || len(added) > 0 {
		t.Errorf("a UID was stored twice: %v, %v", added, err)
	}
}

func TestAProtectedHistoryCanBeReadAndIsRefusedForWriting(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("nothing is protected from root")
	}
	written := version1(t)
	check(t, written.Close())
	dir := filepath.Dir(written.path)
	check(t, os.Chmod(written.path, 0o400))
	check(t, os.Chmod(dir, 0o500))
	defer func() { check(t, os.Chmod(dir, 0o700)) }()

	if _, err := Create(written.path); !os.IsPermission(err) {
		t.Errorf("got %v", err)
	}
	db, err := Open(written.path)
	check(t, err)
	if got := uids(t, db, Filter{}); len(got) != 3 {
		t.Errorf("got %v", got)
	}
	check(t, db.Close())
}

func join(t *testing.T, db *DB, sensor, settings string) *Station {
	s, err := db.Join(sensor, settings)
	check(t, err)
	t.Cleanup(s.Leave)
	return s
}
