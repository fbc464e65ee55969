package fakeradio

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

// The tuners of a dongle behind RealRTLTCP.
var (
	R820T = Library{source: "rtlsdr.c", header: "rtl-sdr.h", variable: "LTE_WARNMON_LIBSOAPYSDR", soname: "librtlsdr.so.0"}
	E4000 = R820T.with("-DE4000=1")
)

// RealRTLTCP runs the real rtl_tcp on loopback, over a stand-in for librtlsdr, and returns the dongle and its spec.
func RealRTLTCP(t testing.TB, tuner Library, air ...Signal) (*Radio, string) {
	t.Helper()
	program, dongle := need.Program(t, "rtl_tcp"), New(t, tuner, air...)
	spare, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	port := spare.Addr().(*net.TCPAddr).Port
	dongle.must(spare.Close())
	cmd := exec.CommandContext(t.Context(), program, "-a", "127.0.0.1", "-p", strconv.Itoa(port))
	cmd.Env = append(os.Environ(), dongle.Env()...)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // it has been killed
	// To try the port would take the server's one session, so the kernel is asked.
	listening := fmt.Sprintf("0100007F:%04X 00000000:0000 0A", port)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if sockets, _ := os.ReadFile("/proc/net/tcp"); strings.Contains(string(sockets), listening) {
			return dongle, fmt.Sprintf("rtltcp,addr=127.0.0.1:%d", port)
		}
	}
	t.Fatal("rtl_tcp did not start")
	return nil, ""
}
