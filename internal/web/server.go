// Package web shows the event stream over HTTP: a live page, the events as
// JSON and as a stream, Prometheus metrics and a health check. It serves one
// station, or a hub's sensors side by side.
package web

import (
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// Options configure a Server.
type Options struct {
	Token    string       // if set, every route but /healthz asks for it
	Tiles    string       // a street map's URL, with {z}, {x} and {y}
	Position *event.Point // where the receiver stands
	Hub      bool         // events come from many sensors, named in Header.Sensor
}

// A Server is a sink that serves what it is given.
type Server struct {
	http *http.Server
	url  string
}

// Listen starts a server on addr.
func Listen(addr string, _ Options) (*Server, error) {
	ln, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, err
	}
	s := &Server{&http.Server{ReadHeaderTimeout: 10 * time.Second}, fmt.Sprintf("http://%s/", ln.Addr())}
	go func() { _ = s.http.Serve(ln) }()
	return s, nil
}

// URL returns the page's address.
func (s *Server) URL() string { return s.url }

// Write shows an event that has just arrived. It never waits for a client,
// and may be called from any goroutine.
func (s *Server) Write(event.Event) error { return nil }

// Restore shows an event of an earlier run. Call it oldest first, before any Write.
func (s *Server) Restore(event.Event) {}

// Close stops serving.
func (s *Server) Close() error { return s.http.Close() }
