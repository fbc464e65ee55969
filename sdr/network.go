package sdr

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"time"
)

// networkTimeout is how long a server may be silent before it counts as gone. Tests shorten it.
var networkTimeout = 3 * time.Second

var errUntuned = errors.New("the radio is not tuned")

// dialServer connects to the server in the option addr, of which example is a good value.
func dialServer(args Args, example string) (net.Conn, error) {
	if args["addr"] == "" {
		return nil, specErrorf("give the server's address, as in addr=%s", example)
	}
	addr := strings.TrimPrefix(args["addr"], "tcp://")
	host, port, _ := net.SplitHostPort(addr) // both are empty after an error
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || host == "" || host == "*" {
		return nil, specErrorf("addr=%s is not a host and a port, as in addr=%s", args["addr"], example)
	}
	conn, err := net.DialTimeout("tcp", addr, networkTimeout)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the server: %w", err)
	}
	return patientConn{conn, networkTimeout}, nil
}

// A patientConn gives each call a deadline, and words its errors. It never
// returns io.EOF, because a radio's stream has no proper end.
type patientConn struct {
	net.Conn
	timeout time.Duration
}

func (c patientConn) Read(p []byte) (n int, err error) {
	if err = c.SetReadDeadline(time.Now().Add(c.timeout)); err == nil {
		n, err = c.Conn.Read(p)
	}
	return n, c.explain(err)
}

func (c patientConn) Write(p []byte) (n int, err error) {
	if err = c.SetWriteDeadline(time.Now().Add(c.timeout)); err == nil {
		n, err = c.Conn.Write(p)
	}
	return n, c.explain(err)
}

// Close may be called twice.
func (c patientConn) Close() error {
	if err := c.Conn.Close(); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}

func (c patientConn) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, net.ErrClosed):
		return os.ErrClosed
	case errors.Is(err, io.EOF):
		return errors.New("the server closed the connection")
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("the server stalled: nothing for %v", c.timeout)
	}
	return fmt.Errorf("the connection to the server broke: %w", err)
}
