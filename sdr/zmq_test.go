package sdr_test

import (
	"encoding/binary"
	"io"
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var zmqTuning = sdr.Tuning{Rate: 1.92e6}

// wantRamp reads 20,000 floats, in pieces that fit no message, and checks that they count up in bytes.
func wantRamp(t *testing.T, r sdr.Radio, scale float32) {
	t.Helper()
	buf := make([]byte, 1003)
	for n := 0; n < 20_000; {
		chunk, err := r.Read(buf)
		if err != nil || chunk.Lost != 0 || chunk.Changed != (n == 0) {
			t.Fatalf("at float %d read %+v, %v", n, chunk, err)
		}
		for i := range 2 * chunk.Samples {
			if got := math.Float32frombits(binary.LittleEndian.Uint32(buf[4*i:])); got != scale*float32(int8(n)) {
				t.Fatalf("float %d is %v", n, got)
			}
			n++
		}
	}
}

func TestZMQServerGoesAndReturns(t *testing.T) {
	ramp := fakeradio.Signal{Rate: 1.92e6}
	for i := range 256 {
		ramp.Samples = append(ramp.Samples, byte(i))
	}
	server := fakeradio.NewZMQ(t, ramp)
	r := openRadio(t, server.Spec(), zmqTuning)
	if l, info := r.Limits(), r.Info(); l.Rates[0] != 23.04e6 || l.MaxFreq != 0 || info.Rate != 1.92e6 || info.Format != sdr.CF32 {
		t.Errorf("Limits is %+v, and Info %+v", l, info)
	}
	wantRamp(t, r, fakeradio.ZMQScale)
	server.Unplug()
	wantFailure(t, drainRadio(r), "the server", false)
	server.Plug()
	wantRamp(t, openRadio(t, server.Spec(), zmqTuning), fakeradio.ZMQScale)
}

func TestZMQWithLibzmq(t *testing.T) {
	wantRamp(t, openRadio(t, fakeradio.Libzmq(t), zmqTuning), 1)
}

// scriptedZMQ returns the spec of a socket of some type that gives every request the same reply.
func scriptedZMQ(t *testing.T, socketType, reply string) string {
	greeting := "\xff\x00\x00\x00\x00\x00\x00\x00\x01\x7f\x03\x01NULL" + strings.Repeat("\x00", 48)
	hello, answer := greeting+"\x04\x19\x05READY\x0bSocket-Type\x00\x00\x00\x03"+socketType, []byte(reply)
	listener := fakeradio.Serve(t, func(conn net.Conn) {
		_, err := io.WriteString(conn, hello)
		buf := make([]byte, len(hello)+5)
		for request := buf; err == nil; request = buf[:5] {
			if _, err = io.ReadFull(conn, request); err == nil {
				_, err = conn.Write(answer)
			}
		}
	})
	return "zmq,addr=" + listener.Addr().String()
}

func TestZMQBadReplies(t *testing.T) {
	sdr.ShortenNetworkTimeout(t, time.Second)
	for reply, text := range map[string]string{
		"\x00\x04four":         "does not begin with an empty frame",
		"\x01\x00\x00\x04four": "4 bytes is not one run of complex floats",
		"\x01\x00\x01\x00":     "not one run",
		"\x01\x00\x02\xff\xff\xff\xff\xff\xff\xff\xf8": "over the limit of 64 MiB",
		"\x01\x00\x00\x00":     "hold no samples",
		"\x01\x00\x00\x10half": "the server stalled",
	} {
		wantFailure(t, drainRadio(openRadio(t, scriptedZMQ(t, "REP", reply), zmqTuning)), text, false)
	}
	_, err := sdr.OpenRadio(scriptedZMQ(t, "PUB", ""))
	wantFailure(t, err, "not a REP socket", false)
}

func TestZMQReadAllocatesNothing(t *testing.T) {
	reply := "\x01\x00\x02\x00\x00\x00\x00\x00\x00\x20\x00" + strings.Repeat("\x00", 0x2000)
	wantNoAllocation(t, openRadio(t, scriptedZMQ(t, "REP", reply), zmqTuning))
}
