package pipeline

import (
	"cmp"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

const (
	// restoredEvents is how many stored events a page starts with, beside the heard events.
	restoredEvents = 50_000
	// The heard events say which cells were listened to while a warning was on the air. Only those from
	// heardBefore a warning to heardAfter it are restored, and of these the newest restoredHeard.
	heardBefore   = time.Minute
	heardAfter    = 15 * time.Minute
	restoredHeard = 100_000
)

// restore shows the newest stored events, in the order of storing.
func restore(db *history.DB, show func(event.Event, time.Time)) error {
	heard, err := heardNearWarnings(db)
	showHeardBefore := func(id int64) {
		n, _ := slices.BinarySearchFunc(heard, id, func(r history.Record, id int64) int { return cmp.Compare(r.ID, id) })
		for _, r := range history.JoinHeard(heard[:n]) {
			show(r.Event, r.Time)
		}
		heard = heard[n:]
	}
	err = cmp.Or(db.Each(history.Filter{Last: restoredEvents, SkipHeard: true}, func(r history.Record) error {
		showHeardBefore(r.ID)
		show(r.Event, r.Time)
		return nil
	}), err)
	if len(heard) > 0 {
		showHeardBefore(heard[len(heard)-1].ID + 1)
	}
	return err
}

// heardNearWarnings returns the heard events to restore, in the order of storing.
func heardNearWarnings(db *history.DB) (heard []history.Record, err error) {
	var times []time.Time
	err = db.Each(history.Filter{Last: restoredEvents, Kinds: []string{"warning", "warning-resumed", "finding"}}, func(r history.Record) error {
		times = append(times, r.Time)
		return nil
	})
	slices.SortFunc(times, func(a, b time.Time) int { return b.Compare(a) })
	for err == nil && len(times) > 0 && len(heard) < restoredHeard {
		near := history.Filter{Kinds: []string{"heard"}, Since: times[0], Until: times[0].Add(heardAfter), ByTime: true}
		for ; len(times) > 0 && !times[0].Add(heardAfter).Before(near.Since); times = times[1:] {
			near.Since = times[0].Add(-heardBefore)
		}
		heard, err = appendNewest(heard, db, near)
	}
	slices.SortFunc(heard, func(a, b history.Record) int { return cmp.Compare(a.ID, b.ID) })
	return heard, err
}

// appendNewest adds the newest records that f picks, for as long as there is room.
func appendNewest(heard []history.Record, db *history.DB, f history.Filter) ([]history.Record, error) {
	f.Last = restoredHeard - len(heard)
	err := db.Each(f, func(r history.Record) error {
		r.JSON = nil
		heard = append(heard, r)
		return nil
	})
	return heard, err
}
