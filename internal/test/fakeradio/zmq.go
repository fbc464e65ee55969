package fakeradio

import (
	"bufio"
	"encoding/binary"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// ZMQScale is the factor from a signal's bytes to the floats sent, which like srsENB's are far above 1.
const ZMQScale = 30

// A ZMQ is srsENB's virtual radio on loopback: a REP socket that answers each
// request with a subframe, no faster than real time. Its side of the protocol
// is not the driver's code, but a library's.
type ZMQ struct {
	listener  net.Listener
	signal    Signal
	unplugged atomic.Bool
}

// NewZMQ starts a server that ends with the test. Each client hears the signal from its start.
func NewZMQ(t testing.TB, signal Signal) *ZMQ {
	t.Helper()
	s := &ZMQ{signal: signal}
	s.listener = Serve(t, s.serve)
	return s
}

// Spec returns the spec that opens the server.
func (s *ZMQ) Spec() string { return "zmq,addr=tcp://" + s.listener.Addr().String() }

// Unplug hangs up on every client until Plug.
func (s *ZMQ) Unplug() { s.unplugged.Store(true) }

// Plug serves clients again.
func (s *ZMQ) Plug() { s.unplugged.Store(false) }

func (s *ZMQ) serve(conn net.Conn) {
	if s.unplugged.Load() {
		return
	}
	socket, err := zmq4.Open(conn, null.Security(), zmq4.Rep, nil, true, nil)
	if err != nil {
		return
	}
	subframe := make([]byte, 8*int(s.signal.Rate/1000))
	for position, due := 0, time.Now(); !s.unplugged.Load(); due = due.Add(time.Millisecond) {
		request, err := socket.RecvMsg()
		if err != nil || len(request.Frames) != 2 || len(request.Frames[0]) != 0 {
			return
		}
		for i := 0; i < len(subframe); i, position = i+4, (position+1)%len(s.signal.Samples) {
			binary.LittleEndian.PutUint32(subframe[i:], math.Float32bits(ZMQScale*float32(int8(s.signal.Samples[position]))))
		}
		time.Sleep(time.Until(due))
		if socket.SendMsg(zmq4.NewMsgFrom(nil, subframe)) != nil {
			return
		}
	}
}

// Libzmq starts a server on the ZeroMQ library that srsENB uses, and returns
// its spec. The floats that it sends count up in signed bytes.
func Libzmq(t testing.TB) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "server")
	if err := os.WriteFile(program, libzmqServer.build(t), 0o700); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), program)
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // it has been killed
	address, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatalf("the server did not start: %v", err)
	}
	return "zmq,addr=" + strings.TrimSpace(address)
}
