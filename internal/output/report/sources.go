package report

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

// A source is one history.
type source struct {
	Name   string
	Events int
	path   string
	db     *history.DB
	// sensor stands in for a missing name, where there are several histories.
	sensor string
}

type sources []*source

// openSources opens each file once, however often it is named.
func openSources(paths []string) (all sources, err error) {
	var files []os.FileInfo
	for _, path := range paths {
		info, err := os.Stat(path)
		if err == nil && slices.ContainsFunc(files, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			continue
		}
		db, err := history.Open(path)
		if err != nil {
			return nil, errors.Join(err, all.close())
		}
		files, all = append(files, info), append(all, &source{Name: filepath.Base(path), path: path, db: db})
	}
	namesakes := map[string]int{}
	for _, s := range all {
		namesakes[s.Name]++
	}
	for _, s := range all {
		if namesakes[s.Name] > 1 {
			s.Name = filepath.ToSlash(filepath.Clean(s.path))
		}
		if len(all) > 1 {
			s.sensor = cmp.Or(all.nameAtHub(s), strings.TrimSuffix(s.Name, ".db"))
		}
	}
	return all, nil
}

// nameAtHub returns the name under which another history holds a source's first event, if one does.
// The first release left a sensor's name out of its own history. Any error comes again with the reading.
func (all sources) nameAtHub(s *source) string {
	for first, err := range s.db.Records(history.Filter{}) {
		for _, other := range all {
			for r, errOther := range other.db.Records(history.Filter{Since: first.Time, Until: first.Time.Add(time.Microsecond)}) {
				if name, held := strings.CutSuffix(r.UID, "_"+first.UID); held && cmp.Or(err, errOther) == nil {
					return name
				}
			}
		}
		break
	}
	return ""
}

func (all sources) close() (err error) {
	for _, s := range all {
		err = cmp.Or(err, s.db.Close())
	}
	return err
}

// each visits the histories' events side by side, each history's in the order of storing.
// An event that both a sensor and its hub hold comes once.
func (all sources) each(f history.Filter, visit func(history.Record) error) error {
	seen, err := all.corrected(f)
	if err != nil {
		return err
	}
	type reader struct {
		*source
		next  func() (history.Record, error, bool)
		ahead history.Record
	}
	var readers []*reader
	advance := func(r *reader) (err error) {
		var more bool
		if r.ahead, err, more = r.next(); !more {
			readers = slices.DeleteFunc(readers, func(other *reader) bool { return other == r })
		}
		return err
	}
	for _, s := range all {
		next, stop := iter.Pull2(s.db.Records(f))
		defer stop()
		readers = append(readers, &reader{source: s, next: next})
		err = cmp.Or(err, advance(readers[len(readers)-1]))
	}
	for err == nil && len(readers) > 0 {
		r := slices.MinFunc(readers, func(a, b *reader) int { return a.ahead.Time.Compare(b.ahead.Time) })
		head := r.ahead.Event.Head()
		head.Sensor = cmp.Or(head.Sensor, r.sensor)
		if r.Events++; seen.isNew(r.ahead) {
			err = visit(r.ahead)
		}
		err = cmp.Or(err, advance(r))
	}
	return err
}

// copies knows which events have come. Its keys are hashes, to keep it small. It is nil for a single history.
type copies map[uint64]copyState

type copyState uint8

const (
	awaitsHub copyState = iota + 1 // a hub holds it with a corrected time, which is the one to take
	taken
)

var copySeed = maphash.MakeSeed()

// copyKey is the same at a sensor and at its hub, which puts the sensor's name before a UID.
func copyKey(r history.Record) uint64 {
	prefix := r.Event.Head().Sensor + "_"
	return maphash.String(copySeed, prefix+strings.TrimPrefix(r.UID, prefix))
}

func (c copies) isNew(r history.Record) bool {
	if c == nil {
		return true
	}
	key := copyKey(r)
	if c[key] == taken || c[key] == awaitsHub && r.Event.Head().ClockOffsetS == 0 {
		return false
	}
	c[key] = taken
	return true
}

// corrected finds the events whose times a hub has corrected.
func (all sources) corrected(f history.Filter) (copies, error) {
	if len(all) == 1 {
		return nil, nil
	}
	seen := copies{}
	for _, s := range all {
		var wrong []string
		err := s.db.Each(history.Filter{Kinds: []string{"advice"}}, func(r history.Record) error {
			if a, ok := r.Event.(*event.Advice); ok && a.Topic == clockWrong && !slices.Contains(wrong, a.Sensor) {
				wrong = append(wrong, a.Sensor)
			}
			return nil
		})
		if f.Sensors = wrong; err == nil && len(wrong) > 0 {
			err = s.db.Each(f, func(r history.Record) error {
				if r.Event.Head().ClockOffsetS != 0 {
					seen[copyKey(r)] = awaitsHub
				}
				return nil
			})
		}
		if err != nil {
			return nil, fmt.Errorf("looking for wrong clocks: %w", err)
		}
	}
	return seen, nil
}
