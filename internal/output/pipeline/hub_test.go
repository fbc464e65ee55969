package pipeline

import (
	"database/sql"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

func TestAHubShowsAndSendsARecordOnceItIsStored(t *testing.T) {
	opt, printed := options(t), new(transcript)
	url, posts := listen(t)
	opt.Source, opt.Stdout, opt.Webhook = hub, printed, url
	p, err := Open(t.Context(), opt)
	check(t, err)
	collect := func(e event.Event, uid string) error {
		r, err := history.NewRecord(e, time.Now())
		check(t, err)
		r.UID = uid
		return p.collect([]history.Record{r})
	}
	// After the first post the relay is idle, so the second needs waking.
	for i, uid := range []string{"a", "b"} {
		check(t, collect(&event.Warning{MessageID: 4370}, uid))
		posts.await(t, "4370", i+1)
		time.Sleep(50 * time.Millisecond)
	}
	check(t, collect(&event.Warning{MessageID: 4370}, "a")) // its acknowledgement was lost

	other, err := sql.Open("sqlite", opt.DB+"?_pragma=busy_timeout(60000)")
	check(t, err)
	_, err = other.Exec("CREATE TRIGGER refuse BEFORE INSERT ON events BEGIN SELECT raise(FAIL, 'no room'); END")
	check(t, err)
	check(t, other.Close())
	if collect(&event.Warning{MessageID: 4371}, "c") == nil {
		t.Error("a record that was not stored would be acknowledged")
	}
	_ = p.Close() // which tells of the failure
	if printed.count(`"message_id":4370`) != 2 || printed.count(`"message_id":4371`) != 0 || printed.count(history.TopicFailed) != 1 || posts.count("4370") != 2 {
		t.Errorf("printed\n%s\nand posted\n%s", printed.text, posts.text)
	}
}
