package fakeradio

import (
	"context"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"net"
	"sync"
	"testing"
	"time"
)

const (
	rtlGreeting = "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d" // an R820T with 29 gains
	rtlBlock    = 16384                                  // samples

	rtlFreq, rtlRate, rtlManualGain, rtlGain = 1, 2, 3, 4 // commands
)

// An RTLTCP is an rtl_tcp server on loopback with an R820T. It hears its signal
// only when set to the signal's own rate, and at the signal's level at 30 dB.
type RTLTCP struct {
	t        testing.TB
	listener net.Listener
	signal   Signal

	mu        sync.Mutex
	settings  map[byte]uint32
	burst     int // samples to send at once
	unplugged bool
	stalled   bool
}

// NewRTLTCP starts a server that ends with the test.
func NewRTLTCP(t testing.TB, signal Signal) *RTLTCP {
	t.Helper()
	s := &RTLTCP{t: t, signal: signal, settings: map[byte]uint32{}}
	s.listener = Serve(t, s.serve)
	return s
}

// Serve calls handle for each client of a new loopback port, one at a time, until the test ends.
func Serve(t testing.TB, handle func(net.Conn)) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			stop := context.AfterFunc(t.Context(), func() { _ = conn.Close() })
			handle(conn)
			stop()
			_ = conn.Close()
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		running.Wait()
	})
	return listener
}

// Spec returns the spec that opens the server.
func (s *RTLTCP) Spec() string { return "rtltcp,addr=" + s.listener.Addr().String() }

// Settings returns the latest value of each command.
func (s *RTLTCP) Settings() (settings map[byte]uint32) {
	s.locked(func() { settings = maps.Clone(s.settings) })
	return settings
}

// Overrun sends samples as fast as the client takes them, as after a hiccup of
// the network. It is the client's queue that overruns.
func (s *RTLTCP) Overrun(samples int) { s.locked(func() { s.burst = samples }) }

// Unplug hangs up on every client until Plug.
func (s *RTLTCP) Unplug() { s.locked(func() { s.unplugged = true }) }

// Plug serves clients again.
func (s *RTLTCP) Plug() { s.locked(func() { s.unplugged = false }) }

// Stall sends nothing more.
func (s *RTLTCP) Stall() { s.locked(func() { s.stalled = true }) }

func (s *RTLTCP) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *RTLTCP) serve(conn net.Conn) {
	var obeying sync.WaitGroup
	defer obeying.Wait()
	defer conn.Close() //nolint:errcheck // it only ends obey
	obeying.Go(func() { s.obey(conn) })

	block, scale := make([]byte, 2*rtlBlock), s.signal.scale()
	out, due := []byte(rtlGreeting), time.Now()
	for position := 0; s.t.Context().Err() == nil; position += rtlBlock {
		var unplugged, stalled, bursting bool
		s.locked(func() {
			unplugged, stalled, bursting = s.unplugged, s.stalled, s.burst > 0
			s.burst = max(0, s.burst-rtlBlock)
		})
		if unplugged {
			return
		}
		if !stalled {
			if _, err := conn.Write(out); err != nil {
				return
			}
		}
		if out = block; bursting {
			continue
		}
		s.render(block, position, scale)
		time.Sleep(time.Until(due))
		due = due.Add(time.Duration(rtlBlock / s.signal.Rate * float64(time.Second)))
		if time.Since(due) > 100*time.Millisecond { // time waits for a busy test machine
			due = time.Now()
		}
	}
}

func (s *RTLTCP) obey(conn net.Conn) {
	for {
		var command [5]byte
		if _, err := io.ReadFull(conn, command[:]); err != nil {
			return
		}
		code, value := command[0], binary.BigEndian.Uint32(command[1:])
		if code == rtlRate && (value <= 900_000 || value > 3_200_000) ||
			code == rtlFreq && (value < 24e6 || value > 1766e6) ||
			code == rtlGain && (value > 496 || s.Settings()[rtlManualGain] != 1) {
			s.t.Errorf("rtl_tcp would ignore command %d with value %d", code, value)
		}
		s.locked(func() { s.settings[code] = value })
	}
}

func (s *RTLTCP) render(block []byte, position int, scale float64) {
	settings := s.Settings()
	turns := (s.signal.Freq - float64(settings[rtlFreq])) / s.signal.Rate
	if float64(settings[rtlRate]) != s.signal.Rate || math.Abs(turns) > 0.5 {
		scale = 0
	}
	gain := 128 * math.Pow(10, (float64(settings[rtlGain])/10-30)/20)
	phasor, step := cmplx.Rect(scale*gain, 2*math.Pi*turns*float64(position)), cmplx.Rect(1, 2*math.Pi*turns)
	quantise := func(x float64) byte { return byte(min(max(x+128+gain*(rand.Float64()-0.5)/64, 0), 255)) }
	for i := 0; i < len(block); i += 2 {
		raw := s.signal.Samples[(2*position+i)%len(s.signal.Samples):]
		x := complex(float64(int8(raw[0])), float64(int8(raw[1]))) * phasor
		block[i], block[i+1] = quantise(real(x)), quantise(imag(x))
		phasor *= step
	}
}
