package pipeline

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
)

// store is the first step. Its pointers are nil without a database.
type store struct {
	db      *history.DB
	station *history.Station
	journal *history.Journal
	namer   *namer      // nil for a live input
	failing atomic.Bool // as the user was last told
}

func (p *Pipeline) openHistory() (err error) {
	s := &p.store
	if !p.opt.Source.live() && (p.opt.DB != "" || len(p.send.destinations) > 0) {
		s.namer = newNamer(p.opt.Source, p.opt.Input)
	}
	if p.opt.DB == "" {
		return nil
	}
	if s.db, err = history.Create(p.opt.DB); err != nil {
		return fmt.Errorf("--db: %w", err)
	}
	s.journal = history.NewJournal(s.db)
	if p.opt.Source == hub {
		s.station = s.db.Hub()
		return nil
	}
	// A URL may hold a secret, so only a few bytes of a hash are stored.
	settings := sha256.Sum256(fmt.Append(nil, p.opt.Source, p.opt.Webhook, p.opt.Notify, p.opt.Link.URL))
	if s.station, err = s.db.Join(p.opt.Sensor, fmt.Sprintf("%x", settings[:3])); err != nil {
		return fmt.Errorf("--db: %w", err)
	}
	return nil
}

// keep returns the events' records once they are on disk, or known not to be.
func (p *Pipeline) keep(batch []event.Event) (records []history.Record, stored bool) {
	s := &p.store
	if s.db == nil && len(p.send.destinations) == 0 {
		return nil, false
	}
	for _, e := range batch {
		if sink.Routine(e) {
			continue
		}
		r, err := history.NewRecord(e, time.Now())
		if err != nil {
			p.Say(err.Error())
			continue
		}
		if s.namer != nil {
			r.UID = cmp.Or(s.namer.name(r), r.UID)
		}
		if s.station != nil {
			r.UID = s.station.Mark(r.UID)
		}
		records = append(records, r)
	}
	return records, s.journal != nil && s.journal.Add(records)
}

// diskAdvice returns advice if the journal has begun or ceased to fail.
func (p *Pipeline) diskAdvice(at *event.Header) *event.Advice {
	if p.store.journal == nil || p.opt.Source == hub {
		return nil
	}
	return p.store.advice(event.Header{T: at.T, Time: at.Time, Sensor: p.opt.Sensor}, p.store.journal.Err(), "memory")
}

// advice returns advice if the outcome of storing is not what the user was last told.
func (s *store) advice(head event.Header, err error, waitingIn string) *event.Advice {
	switch failing := err != nil; {
	case s.failing.Swap(failing) == failing:
		return nil
	case failing:
		return &event.Advice{Header: head, Topic: history.TopicFailed, Detail: fmt.Sprintf("Events cannot be stored, and wait in %s: %v.", waitingIn, err)}
	}
	return &event.Advice{Header: head, Topic: history.TopicRecovered, Detail: "Events are being stored again, with those that waited."}
}

// finishStoring tries once more to store what waits.
func (p *Pipeline) finishStoring() error {
	journal := p.store.journal
	if journal == nil {
		return nil
	}
	err := journal.Close()
	p.send.offer(nil, nil, journal.Err() == nil)
	if n := journal.Known(); n > 0 {
		p.Say(fmt.Sprintf("This input was read before: %d of its events were in %s already, and were not stored or sent again.", n, p.opt.DB))
	}
	return err
}

func (s *store) close() error {
	if s.station != nil {
		defer s.station.Leave()
	}
	if s.db == nil {
		return nil
	}
	return s.db.Close()
}
