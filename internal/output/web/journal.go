package web

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	journalBytes = 16 << 20
	statusBytes  = 256 << 10
	maxStreams   = 64
	// patience is how long a client may take over one write.
	patience  = 30 * time.Second
	keepAlive = 15 * time.Second
)

// An entry is one event as JSON.
type entry struct {
	id   int64
	kind string
	json []byte
}

// A shelf holds the latest entries that fit in its limit of bytes.
type shelf struct {
	entries     []entry
	size, limit int
}

func (s *shelf) add(e entry) {
	s.entries = append(s.entries, e)
	s.size += len(e.json)
	for s.size > s.limit {
		s.size -= len(s.entries[0].json)
		s.entries = s.entries[1:]
	}
}

func (s *shelf) after(id int64) []entry {
	first, found := slices.BinarySearchFunc(s.entries, id, func(e entry, id int64) int { return cmp.Compare(e.id, id) })
	if found {
		first++
	}
	return s.entries[first:]
}

// A journal numbers and holds recent events. Each client reads it at its own pace, so none can hold up another.
type journal struct {
	mu       sync.Mutex
	last     int64
	events   shelf
	statuses shelf         // apart, so that heartbeats never push out a warning
	grown    chan struct{} // closed by the next add
	streams  chan struct{} // one token for each open stream
}

func newJournal() *journal {
	return &journal{
		last:   time.Now().UnixMicro(), // so that numbers still rise after a restart
		events: shelf{limit: journalBytes}, statuses: shelf{limit: statusBytes},
		grown: make(chan struct{}), streams: make(chan struct{}, maxStreams),
	}
}

func (j *journal) add(kind string, json []byte) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.last++
	if kind == "status" || kind == "heard" {
		j.statuses.add(entry{j.last, kind, json})
	} else {
		j.events.add(entry{j.last, kind, json})
	}
	close(j.grown)
	j.grown = make(chan struct{})
}

// A cursor is a client's place in the journal.
type cursor struct {
	after int64
	kinds []string // all, if empty
}

func parseCursor(r *http.Request) (cursor, error) {
	text := cmp.Or(r.Header.Get("Last-Event-ID"), r.FormValue("after"), "0")
	after, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return cursor{}, fmt.Errorf("%q is not the number of an event", text)
	}
	return cursor{after, strings.FieldsFunc(r.FormValue("event"), func(r rune) bool { return r == ',' })}, nil
}

// read returns what is new to c, and a channel that is closed when there is more.
func (j *journal) read(c *cursor) ([]entry, <-chan struct{}) {
	j.mu.Lock()
	entries, grown := slices.Concat(j.events.after(c.after), j.statuses.after(c.after)), j.grown
	c.after = j.last
	j.mu.Unlock()
	entries = slices.DeleteFunc(entries, func(e entry) bool { return len(c.kinds) > 0 && !slices.Contains(c.kinds, e.kind) })
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.id, b.id) })
	return entries, grown
}

func (j *journal) serveList(w http.ResponseWriter, r *http.Request) {
	c, err := parseCursor(r)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	entries, _ := j.read(&c)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Last-Event-ID", strconv.FormatInt(c.after, 10))
	_, _ = io.WriteString(w, "[")
	separator := "\n"
	for _, e := range entries {
		_, _ = fmt.Fprintf(w, "%s%s", separator, e.json)
		separator = ",\n"
	}
	_, _ = io.WriteString(w, "\n]\n")
}

// serveStream sends server-sent events until the client or the server ends.
func (j *journal) serveStream(w http.ResponseWriter, r *http.Request) {
	c, err := parseCursor(r)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	select {
	case j.streams <- struct{}{}:
		defer func() { <-j.streams }()
	default:
		http.Error(w, fmt.Sprintf("%d streams are open already.", maxStreams), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	control := http.NewResponseController(w)
	tick := time.NewTicker(keepAlive)
	defer tick.Stop()
	for {
		last := r.Context().Err() != nil // read first, so that a closing server's summary is still sent
		entries, grown := j.read(&c)
		_ = control.SetWriteDeadline(time.Now().Add(patience))
		for _, e := range entries {
			_, _ = fmt.Fprintf(w, "id: %d\ndata: %s\n\n", e.id, e.json)
		}
		if control.Flush() != nil || last {
			return
		}
		select {
		case <-grown:
		case <-r.Context().Done():
		case <-tick.C:
			_, _ = io.WriteString(w, ":\n\n")
		}
	}
}
