package main

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// primaries returns lines for decode: an ETWS test notification for each serial number.
func primaries(from, to int) string {
	var lines strings.Builder
	for serial := from; serial < to; serial++ {
		fmt.Fprintf(&lines, "pci=7 00201103%04x078000\n", serial)
	}
	return lines.String()
}

// A child is a process that the test can feed and kill.
type child struct {
	*exec.Cmd
	stdin          io.WriteCloser
	stdout, stderr lockedBuffer
}

func spawn(t *testing.T, env []string, program string, args ...string) *child {
	t.Helper()
	c := &child{Cmd: exec.Command(program, args...)}
	c.Env, c.Stdout, c.Stderr = append(os.Environ(), env...), &c.stdout, &c.stderr
	var err error
	if c.stdin, err = c.StdinPipe(); err == nil {
		err = c.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if c.kill(); t.Failed() {
			t.Logf("%q said: %s", args, c.stderr.String())
		}
	})
	return c
}

func (c *child) feed(text string) { _, _ = io.WriteString(c.stdin, text) }

// kill is kill -9.
func (c *child) kill() {
	_ = c.Process.Kill()
	_ = c.Wait()
}

func (c *child) warnings() []string { return warningLines(c.stdout.String()) }

func warningLines(output string) (found []string) {
	for line := range strings.Lines(output) {
		if strings.HasPrefix(line, `{"event":"warning",`) && strings.HasSuffix(line, "\n") {
			found = append(found, line)
		}
	}
	return found
}

func storedWarnings(t *testing.T, db string) []string {
	return warningLines(execute(t, "", "history", "--db", db, "--json").stdout)
}

func soon(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func TestEveryWarningShownSurvivesKill(t *testing.T) {
	db := filepath.Join(t.TempDir(), "watch.db")
	c := spawn(t, nil, binary(t), "decode", "--json", "--db", db, "-")
	go c.feed(primaries(0, 20_000))
	soon(t, "warnings", func() bool { return len(c.warnings()) > 100 })
	c.kill()
	shown, stored := c.warnings(), storedWarnings(t, db)
	if len(stored) < len(shown) || !slices.Equal(shown, stored[:len(shown)]) {
		t.Errorf("%d warnings were shown, and %d stored", len(shown), len(stored))
	}
}

func TestAFullDiskHidesNoWarningAndKeepsWhatWasStored(t *testing.T) {
	db := filepath.Join(t.TempDir(), "watch.db")
	execute(t, primaries(0, 5), "decode", "--db", db, "-")
	// No file may grow past 100 blocks.
	c := spawn(t, nil, "sh", "-c", `ulimit -f 100; exec "$@"`, "sh", binary(t), "decode", "--json", "--db", db, "-")
	c.feed(primaries(5, 2005))
	_ = c.stdin.Close()
	_ = c.Wait()
	if n := len(c.warnings()); n != 2000 || c.ProcessState.ExitCode() != statusFailed || !strings.Contains(c.stderr.String(), "were not stored") {
		t.Errorf("%d warnings shown, and %v", n, c.ProcessState)
	}
	if n := len(storedWarnings(t, db)); n < 5 || n >= 2005 {
		t.Errorf("%d warnings stored", n)
	}
}

func TestWebhookPostsSurviveARestartAndAreSigned(t *testing.T) {
	var up atomic.Bool
	var posts lockedBuffer
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mac := hmac.New(sha256.New, []byte("secret"))
		_, _ = fmt.Fprintf(mac, "%s.%s.%s", r.Header.Get("Webhook-Id"), r.Header.Get("Webhook-Timestamp"), body)
		if !up.Load() || r.Header.Get("Webhook-Signature") != "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)) {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintf(&posts, "%s\n", body)
	}))
	defer server.Close()
	t.Setenv("LTE_WARNMON_WEBHOOK_SECRET", "secret")
	db := filepath.Join(t.TempDir(), "watch.db")
	args := []string{"decode", "--json", "--db", db, "--webhook", server.URL, "-"}

	c := spawn(t, nil, binary(t), args...)
	c.feed(primaries(0, 3))
	soon(t, "a refusal", func() bool { return len(c.warnings()) == 3 && strings.Contains(c.stderr.String(), "503") })
	c.kill()
	up.Store(true)
	execute(t, primaries(3, 4), args...)
	if got := warningLines(posts.String()); len(got) != 4 || !slices.Equal(got, storedWarnings(t, db)) {
		t.Errorf("posted %q", got)
	}
}

func TestHistoryFlags(t *testing.T) {
	db := filepath.Join(t.TempDir(), "watch.db")
	execute(t, primaries(0, 3), "decode", "--db", db, "-")
	for _, c := range []struct {
		args   string
		status int
		text   string
		times  int
	}{
		{"--event warning", 0, "4355", 3}, {"--event warning --last 1 --csv", 0, ",4355,2,", 1},
		{"--since 1h --pci 7 --geojson", 0, `"Feature"`, 3}, {"--message-id 4355 --cap", 0, "<alert", 3},
		{"--message-id 0x1103 --since 2h ago --event warning", 0, "4355", 3}, {"--until 21.12.2020", 0, "No stored event", 1},
		{"--until 2d", 0, "No stored event", 1}, {"--pci 8", 0, "No stored event", 1},
		{"--since soon", statusUsage, "--since", 1}, {"--event warnings", statusUsage, "--event", 1},
		{"--csv --cap", statusUsage, "not both", 1}, {"--db missing.db", statusFailed, "missing.db", 1},
		{"--last -1", statusUsage, "--last", 1}, {"--since 1h --until 2h", statusUsage, "not before", 1},
		{"watch.db", statusUsage, "as --db watch.db", 1}, {"--db .", statusFailed, "is a directory", 1},
		{"--db history.go", statusFailed, "not a database", 1},
	} {
		got := execute(t, "", append([]string{"history", "--db", db}, strings.Fields(c.args)...)...)
		if got.status != c.status || strings.Count(got.stdout+got.stderr, c.text) != c.times {
			t.Errorf("%s: got %+v", c.args, got)
		}
	}
}

func TestAnOutputDestroysNeitherTheHistoryNorARecording(t *testing.T) {
	t.Chdir(t.TempDir())
	execute(t, primaries(0, 3), "decode", "--db", "watch.db", "-")
	for _, args := range []string{
		"--db watch.db --pcap ./watch.db", "--db watch.db --expect no-findings --junit watch.db",
		"--pcap clip.sigmf-data", "--expect no-findings --junit out --pcap out",
	} {
		if got := execute(t, "", strings.Fields("decode - "+args)...); got.status != statusUsage {
			t.Errorf("%s: got %+v", args, got)
		}
	}
	if n := len(storedWarnings(t, "watch.db")); n != 3 {
		t.Errorf("%d warnings are left", n)
	}
}
