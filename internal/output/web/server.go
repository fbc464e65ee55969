// Package web shows the event stream over HTTP: a live page, the events as
// JSON and as a stream, Prometheus metrics and a health check. It serves one
// station, or a hub's sensors side by side.
package web

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/klauspost/compress/gzhttp"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/atlas"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

//go:embed page
var page embed.FS

// Options configure a Server.
type Options struct {
	Token    string       // if set, every route but /healthz asks for it
	Tiles    string       // a street map's URL, with {z}, {x} and {y}
	Position *event.Point // where the receiver stands
	Hub      bool         // events come from many sensors, named in Header.Sensor
	// Report, if set, writes the report that the page offers for download.
	Report func(context.Context, io.Writer) error
	// Say, if set, is told of wrong tokens.
	Say func(sentence string)
}

// A Server is a sink that serves what it is given.
type Server struct {
	opt     Options
	url     string
	http    *http.Server
	closing context.CancelFunc
	journal *journal
	metrics *metrics
	// reporting holds a token while a report is being made.
	reporting chan struct{}

	begun sync.Once
	mu    sync.Mutex
	board *board
}

// Listen starts a server on addr, which is on loopback unless it names a host.
func Listen(addr string, opt Options) (*Server, error) {
	policy, err := contentPolicy(opt.Tiles)
	if err != nil {
		return nil, err
	}
	ln, err := listen(addr, opt.Token)
	if err != nil {
		return nil, err
	}
	ctx, closing := context.WithCancel(context.Background())
	s := &Server{
		opt: opt, url: fmt.Sprintf("http://%s/", ln.Addr()), closing: closing,
		journal: newJournal(), board: newBoard(opt.Hub), reporting: make(chan struct{}, 1),
	}
	s.metrics = newMetrics(s)
	s.http = &http.Server{
		Handler:     s.routes(policy),
		BaseContext: func(net.Listener) context.Context { return ctx },

		ReadTimeout: 10 * time.Second, WriteTimeout: patience, IdleTimeout: time.Minute, MaxHeaderBytes: 16 << 10,
	}
	go func() { _ = s.http.Serve(ln) }() // it ends only with Close
	return s, nil
}

func (s *Server) routes(policy string) http.Handler {
	compressed := http.NewServeMux()
	compressed.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, page, "page/index.html")
	})
	compressed.Handle("GET /page/{file}", http.FileServerFS(page))
	compressed.HandleFunc("GET /page/view.json", s.serveView)
	compressed.HandleFunc("GET /page/outlines.txt", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, atlas.Outlines) })
	compressed.HandleFunc("GET /events", s.journal.serveList)

	g := newGate(s.opt.Token, policy, s.opt.Say)
	mux := http.NewServeMux()
	mux.Handle("/", g.guard(gzhttp.GzipHandler(compressed)))
	mux.Handle("GET /stream", g.guard(http.HandlerFunc(s.journal.serveStream)))
	mux.Handle("GET /report", g.guard(http.HandlerFunc(s.serveReport)))
	mux.Handle("GET /metrics", g.guard(s.metrics.handler))
	mux.HandleFunc("GET /healthz", s.serveHealth)
	return mux
}

// URL returns the page's address.
func (s *Server) URL() string { return s.url }

// Write shows an event that has just arrived. It never waits for a client,
// and may be called from any goroutine.
func (s *Server) Write(e event.Event) error {
	s.begun.Do(s.begin)
	return s.take(e, time.Now(), true)
}

// Restore shows an event of an earlier run. Call it oldest first, before any Write.
// The time of storing places an event that has none of its own.
func (s *Server) Restore(e event.Event, stored time.Time) {
	_ = s.take(e, stored, false) // what was stored as JSON can be JSON again
}

func (s *Server) take(e event.Event, at time.Time, fresh bool) error {
	if _, ok := e.(*event.Block); ok {
		return nil
	}
	line, err := event.Marshal(e)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.board.take(e, at, fresh)
	s.journal.add(e.Kind(), line)
	if fresh {
		s.metrics.count(e)
	}
	return nil
}

// Tap takes samples for the spectrum. It only copies a few of them, and never waits for the page.
func (s *Server) Tap(samples monitor.Samples) {
	s.begun.Do(s.begin)
	s.board.spectra.tap(samples)
}

func (s *Server) begin() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.board.begin()
}

// Close lets the streams finish, for a second at most, and stops serving.
func (s *Server) Close() error {
	s.closing()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if s.http.Shutdown(ctx) == nil {
		return nil
	}
	return s.http.Close()
}

func (s *Server) serveView(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	v := s.board.view(r.FormValue("warning"), r.FormValue("site"), time.Now())
	s.mu.Unlock()
	v.Tiles, v.Spectra, v.Report = s.opt.Tiles, s.board.spectra.view(), s.opt.Report != nil
	if !v.Hub {
		v.Sites[0].Position = cmp.Or(v.Sites[0].Position, s.opt.Position)
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(v) // fails only if the client has gone
}

// serveReport makes one report at a time, since each reads the whole history.
func (s *Server) serveReport(w http.ResponseWriter, r *http.Request) {
	if s.opt.Report == nil {
		http.Error(w, "A report is made from the history: start with --db.", http.StatusNotFound)
		return
	}
	select {
	case s.reporting <- struct{}{}:
	case <-r.Context().Done():
		return
	}
	var report bytes.Buffer
	err := s.opt.Report(r.Context(), &report)
	<-s.reporting
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(patience))
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="warning-report-`+time.Now().UTC().Format("20060102T150405Z")+`.html"`)
	_, _ = report.WriteTo(w) // fails only if the client has gone
}

// serveHealth says whether a station is receiving and storing. A hub is healthy whatever its sensors do.
func (s *Server) serveHealth(w http.ResponseWriter, _ *http.Request) {
	state := live
	s.mu.Lock()
	if !s.opt.Hub {
		state = s.board.state(s.board.own, time.Now())
	} else if s.board.own.storage != "" {
		state = notStoring
	}
	s.mu.Unlock()
	if state != live {
		http.Error(w, string(state), http.StatusServiceUnavailable)
		return
	}
	_, _ = fmt.Fprintln(w, "ok")
}
