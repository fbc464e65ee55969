package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"os/signal"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

// serve starts an outside program, and waits until it listens at the address.
func serve(t *testing.T, address string, env []string, program string, args ...string) {
	c := spawn(t, env, need.Program(t, program), args...)
	t.Cleanup(func() { // so that it can tidy up
		_ = c.Process.Signal(syscall.SIGTERM)
		_ = c.Wait()
	})
	soon(t, program, func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
}

func outputOf(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(need.Program(t, program), args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", program, err, out)
	}
	return string(out)
}

// postsTo returns a server's URL, and the bodies that it gets, one on a line.
func postsTo(t *testing.T) (string, *lockedBuffer) {
	posts := new(lockedBuffer)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = fmt.Fprintf(posts, "%s\n", body)
	}))
	t.Cleanup(server.Close)
	return server.URL, posts
}

func TestMosquittoGetsOneSentenceForEachMessage(t *testing.T) {
	address, passwords := unusedAddresses(t, 1)[0], filepath.Join(t.TempDir(), "passwords")
	host, port, _ := net.SplitHostPort(address)
	outputOf(t, "mosquitto_passwd", "-c", "-b", passwords, "me", "right")
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	config := fmt.Appendf(nil, "listener %s %s\npassword_file %s\nuser %s\n", port, host, passwords, me.Username)
	serve(t, address, nil, "mosquitto", "-c", saveAs(t, "mosquitto.conf", config))
	// The broker keeps what comes for this session while its client is away.
	reader := []string{"-h", host, "-p", port, "-u", "me", "-P", "right", "-i", "reader", "-c", "-q", "1", "-t", "site/#", "-v", "-W", "60"}
	outputOf(t, "mosquitto_sub", append(reader, "-E")...)

	args := []string{"decode", "--db", filepath.Join(t.TempDir(), "watch.db"), "--sensor", "north", "--notify", "mqtt://me@" + address + "/site/a", "-"}
	refused := spawn(t, []string{"LTE_WARNMON_NOTIFY_TOKEN=wrong"}, binary(t), args...)
	refused.feed("pci=1 002011030001078000\npci=2 002011030001078000\n")
	soon(t, "a refusal", func() bool { return strings.Contains(refused.stderr.String(), "Not authorized") })
	refused.kill()
	t.Setenv("LTE_WARNMON_NOTIFY_TOKEN", "right")
	execute(t, "pci=3 002011030001078000\npci=3 002011000002018000\n", args...)

	got := strings.Split(outputOf(t, "mosquitto_sub", append(reader, "-C", "2")...), "\n")
	for i, id := range []string{"message 4355", "message 4352"} {
		if !strings.HasPrefix(got[i], "site/a north: ") || !strings.Contains(got[i], id) {
			t.Errorf("got %q", got)
		}
	}
}

// serveNMEA is a GPS receiver at an address, which stands at 38.7°N 9.4°W.
func serveNMEA(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		conn, err := listener.Accept()
		for ; err == nil; time.Sleep(100 * time.Millisecond) {
			body, sum := time.Now().UTC().Format("GPRMC,150405.00,A,")+"3842.000,N,00924.000,W,0.0,0.0,"+time.Now().UTC().Format("020106,,,A"), byte(0)
			for _, b := range []byte(body) {
				sum ^= b
			}
			_, err = fmt.Fprintf(conn, "$%s*%02X\r\n", body, sum)
		}
	}()
	return listener.Addr().String()
}

func TestGpsdGivesWarningsTheirPosition(t *testing.T) {
	address := unusedAddresses(t, 1)[0]
	_, port, _ := net.SplitHostPort(address)
	// It is to share neither memory nor a bus with a gpsd that the machine runs.
	apart := []string{"GPSD_SHM_KEY=0x4c544557", "DBUS_SYSTEM_BUS_ADDRESS=unix:path=" + filepath.Join(t.TempDir(), "bus")}
	serve(t, address, apart, "gpsd", "-N", "-n", "-b", "-S", port, "tcp://"+serveNMEA(t))
	c, serial := spawn(t, nil, binary(t), "decode", "--json", "--gps", address, "-"), 0
	soon(t, "a position", func() bool {
		c.feed(primaries(serial, serial+1))
		serial++
		return strings.Contains(strings.Join(c.warnings(), ""), `"position":[38.7,-9.4]`)
	})
}

func TestALogOfNMEAGivesEachWarningItsOwnPlace(t *testing.T) {
	drive := saveAs(t, "drive.nmea", []byte("$GPGGA,120000,1000.0,N,02000.0,E,1,08\n$GPGGA,120010,1000.0,N,02030.0,E,1,08\n"))
	got := execute(t, "t=0 "+primaries(0, 1)+"t=5 "+primaries(1, 2)+"t=60 "+primaries(2, 3), "decode", "--json", "--gps", drive, "-")
	var places []*event.Point
	for _, w := range printed[*event.Warning](t, got.stdout) {
		places = append(places, w.Position)
	}
	if len(places) != 3 || *places[0] != (event.Point{10, 20}) || *places[1] != (event.Point{10, 20.25}) || places[2] != nil {
		t.Errorf("got %+v", got)
	}
}

func TestAStationOutlivesItsOutputAndEndsWellOnAHangUp(t *testing.T) {
	// Under nohup the program would inherit an ignored SIGHUP. One that is caught here is not inherited.
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGHUP)
	defer signal.Stop(caught)
	db := filepath.Join(t.TempDir(), "watch.db")
	var stdin io.WriteCloser
	var stdout io.ReadCloser
	p := launch(t, func(cmd *exec.Cmd) {
		cmd.Stdout = nil
		stdin, _ = cmd.StdinPipe()
		stdout, _ = cmd.StdoutPipe()
	}, "decode", "--json", "--db", db, "-")
	_, _ = io.WriteString(stdin, primaries(0, 1))
	_, _ = bufio.NewReader(stdout).ReadString('\n')
	_ = stdout.Close()
	_, _ = io.WriteString(stdin, primaries(1, 2))
	soon(t, "the failure", func() bool { return strings.Contains(p.stderr.String(), "Standard output has failed") })
	_, _ = io.WriteString(stdin, primaries(2, 20))
	soon(t, "the record", func() bool { return len(storedWarnings(t, db)) == 20 })
	_ = p.Process.Signal(syscall.SIGHUP)
	got := p.finish()
	if summary := execute(t, "", "history", "--db", db, "--event", "summary", "--json"); got.status != statusFailed || !strings.Contains(summary.stdout, `"warnings":20`) {
		t.Errorf("got %+v, and %+v", got, summary)
	}
}

func TestAFullDiskIsToldOnceAndDoublesNoPost(t *testing.T) {
	db, page := filepath.Join(t.TempDir(), "watch.db"), unusedAddresses(t, 1)[0]
	execute(t, primaries(0, 1), "decode", "--db", db, "-")
	webhook, posts := postsTo(t)
	topic, sentences := postsTo(t)
	// No file may grow past 200 blocks.
	c := spawn(t, nil, "sh", "-c", `ulimit -f 200; exec "$@"`, "sh", binary(t),
		"decode", "--json", "--db", db, "--webhook", webhook, "--notify", topic, "--http", page, "-")
	for serial := 1; serial <= 200; serial += 20 {
		c.feed(primaries(serial, serial+20))
		soon(t, "the posts", func() bool { return len(warningLines(posts.String())) >= serial+19 })
	}
	soon(t, "/healthz to fail", func() bool {
		response, err := http.Get("http://" + page + "/healthz")
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusServiceUnavailable
	})
	_ = c.stdin.Close()
	_ = c.Wait()
	if n := len(warningLines(posts.String())); n != 200 || strings.Count(sentences.String(), "cannot be stored") != 1 {
		t.Errorf("%d posts for 200 warnings, and %d sentences on the disk", n, strings.Count(sentences.String(), "cannot be stored"))
	}
}

func TestARecordingThatIsReadTwiceIsStoredOnce(t *testing.T) {
	db := filepath.Join(t.TempDir(), "watch.db")
	for range 2 {
		if got := execute(t, "", "--rate", "1.92M", pagedCell, "--db", db); got.status != 0 || len(storedWarnings(t, db)) != 2 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestHistoryIsCopiedBeforeItIsDropped(t *testing.T) {
	t.Chdir(t.TempDir())
	execute(t, primaries(0, 3), "decode", "--db", "watch.db", "-")
	if err := os.WriteFile("taken.db", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args         string
		status, left int
	}{
		{"--backup taken.db --drop-before now", statusFailed, 3}, {"--drop-before now --pci 1", statusUsage, 3},
		{"--drop-before 2h ago", 0, 3}, {"--backup copy.db --drop-before now", 0, 0},
	} {
		got := execute(t, "", strings.Fields("history --db watch.db "+c.args)...)
		if got.status != c.status || len(storedWarnings(t, "watch.db")) != c.left {
			t.Errorf("%s: got %+v", c.args, got)
		}
	}
	if n := len(storedWarnings(t, "copy.db")); n != 3 {
		t.Errorf("the copy has %d warnings", n)
	}
}

func TestAPositionIsTakenAsItIsTyped(t *testing.T) {
	for _, typed := range []string{"38.8 -77.1", "38.8°N 77.1°W", "38.8, -77.1"} {
		got := execute(t, primaries(0, 1), strings.Fields("decode --json --position "+typed+" -")...)
		if !strings.Contains(got.stdout, `"position":[38.8,-77.1]`) {
			t.Errorf("%s: got %+v", typed, got)
		}
	}
}

func TestHelpGroupsEveryFlagByPurpose(t *testing.T) {
	help := execute(t, "", "--help").stdout
	for title, flag := range map[string]string{"Input": "--device", "Keeping": "--pcap", "Sending": "--notify", "Testing": "--junit"} {
		_, rest, _ := strings.Cut(help, "\n"+title+":\n")
		if section, _, _ := strings.Cut(rest, "\n\n"); !strings.Contains(section, flag+" ") {
			t.Errorf("%s is not under %s in:\n%s", flag, title, help)
		}
	}
	for _, command := range []string{"", "scan", "decode", "history", "report", "hub", "devices", "bench"} {
		help := execute(t, "", strings.Fields(command+" --help")...).stdout
		if _, general, _ := strings.Cut(help, "\nGeneral:\n"); strings.Count(general, " --")-strings.Count(general, " --version") != 2 {
			t.Errorf("more than --config, --help and --version have no group:\n%s", help)
		}
	}
}
