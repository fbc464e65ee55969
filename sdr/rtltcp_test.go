package sdr_test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"net"
	"os"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var rtlTuning = sdr.Tuning{Freq: 751e6, Rate: 1.92e6, Gain: 30}

func TestRTLTCPTunes(t *testing.T) {
	server := fakeradio.NewRTLTCP(t, fakeradio.Tone(806e6))
	r := openRadio(t, server.Spec()+",ppm=-45,bias=on", rtlTuning)
	time.Sleep(50 * time.Millisecond) // samples without the tone pile up
	if err := r.Tune(sdr.Tuning{Freq: 806e6, Rate: 1.92e6, Gain: 36}); err != nil {
		t.Fatal(err)
	}
	buf := make([]byte, 101)
	chunk, err := r.Read(buf)
	if err != nil || chunk != (sdr.Chunk{Samples: 50, Changed: true}) {
		t.Fatalf("read %+v, %v", chunk, err)
	}
	if i, q := buf[0], buf[1]; i < 150 || i > 156 || q < 125 || q > 131 { // -14 dBFS
		t.Errorf("the first sample is %d, %d, and not the tone", i, q)
	}
	want := map[byte]uint32{1: 806e6, 2: 1.92e6, 3: 1, 4: 360, 5: 1<<32 - 45, 8: 0, 14: 1}
	if got := server.Settings(); !maps.Equal(got, want) {
		t.Errorf("the server was set to %v, want %v", got, want)
	}
	if info := r.Info(); info.Format != sdr.CU8 || info.Freq != 806e6 || info.Rate != 1.92e6 || !info.Live {
		t.Errorf("Info is %+v", info)
	}
	wantFailure(t, r.Tune(sdr.Tuning{Freq: 1842e6, Rate: 1.92e6}), "24 to 1766 MHz", true)
	wantFailure(t, r.Tune(sdr.Tuning{Freq: 806e6, Rate: 3.84e6}), "3.84 Msps is outside", true)
}

func TestRTLTCPCountsWhatItDrops(t *testing.T) {
	const block, flood = 4096, 3000 // bytes, and blocks: more than the queue holds
	tuned, flooded := make(chan struct{}), make(chan struct{})
	listener := fakeradio.Serve(t, func(conn net.Conn) {
		// Each block is filled with its number, as 16 bits.
		n := 0
		send := func() bool {
			n++
			_, err := conn.Write(bytes.Repeat([]byte{byte(n), byte(n >> 8)}, block/2))
			return err == nil
		}
		trickle := func(until <-chan struct{}) {
			for send() {
				select {
				case <-until:
					return
				case <-time.After(time.Millisecond):
				}
			}
		}
		_, _ = io.WriteString(conn, "RTL0\x00\x00\x00\x09\x00\x00\x00\x00")
		trickle(tuned)
		for range flood {
			send()
		}
		close(flooded)
		trickle(nil)
	})
	r := openRadio(t, "rtltcp,addr="+listener.Addr().String(), rtlTuning)
	close(tuned)
	<-flooded

	buf := make([]byte, block)
	for last, lost := 0, int64(0); lost == 0; {
		chunk, err := r.Read(buf)
		if err != nil {
			t.Fatal(err)
		}
		n := int(buf[0]) | int(buf[1])<<8
		if lost = chunk.Lost; last > 0 && lost != int64(n-last-1)*block/2 || n > 10*flood {
			t.Fatalf("block %d follows %d, with %d samples lost", n, last, lost)
		}
		last = n
	}
}

func TestRTLTCPReadAllocatesNothing(t *testing.T) {
	listener := fakeradio.Serve(t, func(conn net.Conn) {
		data := append([]byte("RTL0"), make([]byte, 1<<14)...)
		for _, err := conn.Write(data); err == nil; _, err = conn.Write(data) {
			time.Sleep(time.Millisecond)
		}
	})
	wantNoAllocation(t, openRadio(t, "rtltcp,addr="+listener.Addr().String(), rtlTuning))
}

func wantNoAllocation(t *testing.T, r sdr.Radio) {
	t.Helper()
	buf := make([]byte, 1<<16)
	allocations := testing.AllocsPerRun(200, func() {
		if _, err := r.Read(buf); err != nil {
			t.Error(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations in each Read", allocations)
	}
}

func TestRTLTCPServerGoesAndReturns(t *testing.T) {
	server := fakeradio.NewRTLTCP(t, fakeradio.Tone(751e6))
	r := openRadio(t, server.Spec(), rtlTuning)
	server.Unplug()
	wantFailure(t, drainRadio(r), "the server", false)
	_, err := sdr.OpenRadio(server.Spec())
	wantFailure(t, err, "no greeting", false)

	server.Plug()
	r = openRadio(t, server.Spec(), rtlTuning)
	time.AfterFunc(20*time.Millisecond, func() { _ = r.Close() })
	if err := drainRadio(r); !errors.Is(err, os.ErrClosed) {
		t.Errorf("Close ended Read with %v", err)
	}
}

func TestRTLTCPStall(t *testing.T) {
	sdr.ShortenNetworkTimeout(t, time.Second)
	server := fakeradio.NewRTLTCP(t, fakeradio.Tone(751e6))
	r := openRadio(t, server.Spec(), rtlTuning)
	server.Stall()
	wantFailure(t, drainRadio(r), "the server stalled", false)
}

func TestWrongServer(t *testing.T) {
	listener := fakeradio.Serve(t, func(conn net.Conn) {
		_, _ = io.WriteString(conn, "SSH-2.0-OpenSSH_9.2\r\n")
		_, _ = io.Copy(io.Discard, conn)
	})
	for driver, text := range map[string]string{"rtltcp": "is not rtl_tcp", "zmq": "does not speak ZeroMQ"} {
		_, err := sdr.OpenRadio(driver + ",addr=" + listener.Addr().String())
		wantFailure(t, err, text, false)
	}
}
