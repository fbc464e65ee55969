package outbox

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var errDown = errors.New("down")

// A site is a database and a destination, which notes each try and answers it as told.
type site struct {
	t       *testing.T
	db      *history.DB
	station *history.Station
	to      Destination

	mu                  sync.Mutex
	answer              func(uid string) error
	tried, taken, words string
}

func newSite(t *testing.T) *site {
	db, err := history.Create(filepath.Join(t.TempDir(), "site.db"))
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	s := &site{t: t, db: db, station: db.Hub()}
	s.to = Destination{Name: "test", Kinds: []string{"warning"}, MaxBackoff: time.Millisecond, Send: s.send}
	s.answerWith(nil, "")
	return s
}

func (s *site) send(_ context.Context, r history.Record) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.answer(r.UID)
	if s.tried += r.UID; err == nil {
		s.taken += r.UID
	}
	return err
}

// answerWith fails the records with these one-letter UIDs, and takes the rest.
func (s *site) answerWith(err error, uids string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.answer = func(uid string) error {
		if strings.Contains(uids, uid) {
			return err
		}
		return nil
	}
}

func (s *site) start() *Relay {
	r, err := Start(s.to, s.station, func(sentence string) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.words += sentence + "\n"
	})
	check(s.t, err)
	return r
}

// await waits until a field of the site holds a text.
func (s *site) await(field *string, text string) {
	s.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(time.Millisecond) {
		s.mu.Lock()
		got := *field
		s.mu.Unlock()
		if strings.Contains(got, text) {
			return
		} else if time.Now().After(deadline) {
			s.t.Fatalf("no %q in %.200q", text, got)
		}
	}
}

// records returns a warning for each letter, and an event of another kind for each dot.
func records(uids string) (list []history.Record) {
	for i, uid := range uids {
		r, _ := history.NewRecord(new(event.Warning), time.Now())
		if r.UID = string(uid); uid == '.' {
			r, _ = history.NewRecord(&event.Cell{SFN: i}, time.Now())
		}
		list = append(list, r)
	}
	return list
}

func (s *site) store(uids string) []history.Record {
	added, err := s.db.Add(records(uids))
	check(s.t, err)
	return added
}

// run is one run of the program, which stores these records.
func (s *site) run(uids string) {
	r := s.start()
	r.Offer(s.store(uids), true)
	r.Close(s.t.Context())
}

func (s *site) want(taken string, phrases ...string) {
	s.t.Helper()
	if s.taken != taken {
		s.t.Errorf("%q arrived, want %q", s.taken, taken)
	}
	for _, phrase := range phrases {
		if strings.Count(s.words, phrase) != 1 {
			s.t.Errorf("want %q once in %q", phrase, s.words)
		}
	}
}

func TestEachRecordGoesOnceAndInOrderOverSeveralRuns(t *testing.T) {
	s := newSite(t)
	s.run("a.b")
	s.answerWith(errDown, "d")
	s.run("cd.e")
	s.want("abc", "2 events are still unsent, and kept")
	s.answerWith(nil, "")
	s.run("f")
	s.run("")
	s.want("abcdef")
}

func TestOnlyADestinationThatWantsThePastGetsIt(t *testing.T) {
	for past, want := range map[bool]string{true: "ab", false: "b"} {
		s := newSite(t)
		s.to.Past = past
		s.store("a")
		s.run("b")
		s.want(want)
	}
}

func TestRecordsWaitForADestinationThatIsDown(t *testing.T) {
	s := newSite(t)
	s.answerWith(errDown, "a")
	r := s.start()
	r.Offer(s.store("ab"), true)
	s.await(&s.tried, strings.Repeat("a", 2*asideTries))
	s.answerWith(nil, "")
	s.await(&s.taken, "b")
	r.Close(t.Context())
	s.want("ab", "events wait", "sending again")
}

func TestARefusedRecordIsTriedOnce(t *testing.T) {
	s := newSite(t)
	s.answerWith(ErrRefused, "a")
	s.run("ab")
	s.run("")
	if s.want("b", "refused for good"); s.tried != "ab" {
		t.Errorf("tried %q", s.tried)
	}
}

func TestARecordThatFailsLetsLaterOnesPassAndIsNotLost(t *testing.T) {
	s := newSite(t)
	s.answerWith(ErrFailed, "a")
	r := s.start()
	r.Offer(s.store("ab"), true)
	s.await(&s.taken, "b")
	r.Close(t.Context())
	s.want("b", "Later ones go first", "1 event is still unsent, and kept")
	s.answerWith(nil, "")
	s.run("")
	s.run("c")
	s.want("bac")
}

func TestARecordThatIsSetAsideIsTriedUntilItGoes(t *testing.T) {
	s := newSite(t)
	s.answerWith(ErrFailed, "a")
	r := s.start()
	r.Offer(s.store("ab"), true)
	s.await(&s.tried, "ba")
	s.answerWith(nil, "")
	s.await(&s.taken, "ba")
	r.Close(t.Context())
	s.run("c")
	s.want("bac")
}

func TestWhatWentWhileTheDiskWasFullDoesNotGoAgain(t *testing.T) {
	s := newSite(t)
	s.answerWith(errDown, "c")
	r := s.start()
	r.Offer(records("a.b"), false)
	r.Offer(records("cd"), false)
	s.await(&s.tried, "c")
	r.Offer(s.store("abcde"), true)
	s.answerWith(nil, "")
	s.await(&s.taken, "e")
	r.Close(t.Context())
	s.run("")
	if s.want("abcde"); strings.Contains(s.words, "unsent") {
		t.Errorf("it said %q", s.words)
	}
}

func TestWithoutADatabaseWhatIsUnsentIsCalledLost(t *testing.T) {
	s := newSite(t)
	s.station = nil
	s.answerWith(errDown, "b")
	r := s.start()
	r.Offer(records("ab.c"), false)
	r.Close(t.Context())
	s.want("a", "2 events are still unsent, and in no database")
}

func TestAnInterruptEndsASendThatHangsAndKeepsItsRecord(t *testing.T) {
	s := newSite(t)
	s.to.Grace = time.Hour
	s.to.Send = func(ctx context.Context, _ history.Record) error {
		<-ctx.Done()
		return fmt.Errorf("%w: %w", ErrFailed, ctx.Err())
	}
	r := s.start()
	r.Offer(s.store("a"), true)
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	r.Close(interrupted)
	s.to.Send = s.send
	s.run("b")
	s.want("ab", "1 event is still unsent")
}

func TestADestinationRecallsWhatEarlierRunsSent(t *testing.T) {
	s, recalled := newSite(t), ""
	s.to.Recall = func(r history.Record) { recalled += r.UID }
	s.store("x")
	s.answerWith(errDown, "c")
	if s.run("abc"); recalled != "" {
		t.Errorf("the first run recalled %q", recalled)
	}
	if s.run(""); !strings.HasSuffix(recalled, "ab") {
		t.Errorf("recalled %q", recalled)
	}
}

func TestALongBacklogOfHeardEventsIsJoinedAndLosesNoTime(t *testing.T) {
	s := newSite(t)
	var backlog []history.Record
	for second := range 2 * longBacklog {
		r, err := history.NewRecord(&event.Heard{Header: event.Header{T: float64(second + 1)}, SpanS: 1, Share: 1}, time.Now())
		check(t, err)
		backlog = append(backlog, r)
	}
	_, err := s.db.Add(backlog)
	check(t, err)
	sends, heard := 0, 0.0
	s.to.Kinds, s.to.Past = nil, true
	s.to.Send = func(_ context.Context, r history.Record) error {
		sends, heard = sends+1, heard+r.Event.(*event.Heard).SpanS
		return nil
	}
	s.run("")
	if s.run(""); sends != 1 || heard != 2*longBacklog {
		t.Errorf("%d events told of %g s", sends, heard)
	}
}

func TestOnceTheDiskHasCaughtUpNothingIsHeldInMemory(t *testing.T) {
	s := newSite(t)
	b, err := newBacklog(s.to, s.station)
	check(t, err)
	b.offer(records("abc"), false)
	_, _, err = b.next()
	check(t, err)
	b.advance()
	b.offer(records("d"), false)
	b.offer(s.store("abcd"), true)
	if kept, lost, err := b.close(); kept != 3 || lost != 0 || err != nil {
		t.Errorf("%d kept and %d lost: %v", kept, lost, err)
	}
}

func TestOneSlowFailureIsEnoughToSetARecordAside(t *testing.T) {
	s := newSite(t)
	s.answerWith(ErrFailed, "a")
	b, err := newBacklog(s.to, nil)
	check(t, err)
	b.offer(records("ab"), false)
	r := &Relay{to: s.to, backlog: b, say: func(string) {}, failing: asideAfter}
	r.step(t.Context())
	r.step(t.Context())
	s.want("b")
}
