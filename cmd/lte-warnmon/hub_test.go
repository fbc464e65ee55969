package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// With this variable set, the test program is one NATS server of a cluster, so that it can be killed.
const natsConfigVariable = "TEST_NATS_CONFIG"

func init() {
	if path := os.Getenv(natsConfigVariable); path != "" {
		options, err := server.ProcessConfigFile(path)
		if err != nil {
			panic(err)
		}
		s, err := server.NewServer(options)
		if err != nil {
			panic(err)
		}
		s.Start()
		_, _ = io.Copy(io.Discard, os.Stdin) // until the test goes
		os.Exit(0)
	}
}

// unusedAddresses returns loopback addresses on which nothing listens.
func unusedAddresses(t *testing.T, n int) (addresses []string) {
	for range n {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = l.Close() }()
		addresses = append(addresses, l.Addr().String())
	}
	return addresses
}

// A site is a sensor's database and the hub's.
type site struct{ sensorDB, hubDB string }

func newSite(t *testing.T) site {
	t.Setenv("LTE_WARNMON_TOKEN", "the-fleet-token")
	dir := t.TempDir()
	return site{filepath.Join(dir, "sensor.db"), filepath.Join(dir, "hub.db")}
}

func (s site) hub(t *testing.T, args ...string) *child {
	return spawn(t, nil, binary(t), append([]string{"hub", "--json", "--db", s.hubDB}, args...)...)
}

// sensor starts one that hears a warning every 5 ms, and then waits.
func (s site) sensor(t *testing.T, url string, from, to int) *child {
	c := spawn(t, nil, binary(t), "decode", "--json", "--db", s.sensorDB, "--nats", url, "--sensor", "north", "-")
	go func() {
		for serial := from; serial < to; serial++ {
			c.feed(primaries(serial, serial+1))
			time.Sleep(5 * time.Millisecond)
		}
	}()
	return c
}

// settle ends the last sensor, and checks that the hub holds just what the sensors stored.
func (s site) settle(t *testing.T, sensor *child, heard int) {
	soon(t, "the sensor", func() bool { return len(sensor.warnings()) == heard })
	want := storedWarnings(t, s.sensorDB)
	soon(t, "the hub", func() bool { return len(storedWarnings(t, s.hubDB)) >= len(want) })
	_ = sensor.stdin.Close()
	if err := sensor.Wait(); err != nil || strings.Contains(sensor.stderr.String(), "unsent") {
		t.Errorf("the sensor ended with %v", err)
	}
	balance := map[int]int{}
	for sign, lines := range map[int][]string{1: storedWarnings(t, s.hubDB), -1: want} {
		for _, line := range lines {
			var w struct{ Serial int }
			if err := json.Unmarshal([]byte(line), &w); err != nil {
				t.Fatal(err)
			}
			balance[w.Serial] += sign
		}
	}
	for serial, n := range balance {
		if n != 0 {
			t.Errorf("the hub's count of serial number %d is out by %d", serial, n)
		}
	}
}

func TestKillingTheHubAndTheSensorLosesAndDoublesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("takes several seconds")
	}
	s, addresses := newSite(t), unusedAddresses(t, 2)
	url, listen := "nats://"+addresses[0], []string{"--listen", addresses[0], "--http", addresses[1]}
	sensor := s.sensor(t, url, 0, 1000) // before any hub is up
	for range 2 {
		hub := s.hub(t, listen...)
		soon(t, "the hub", func() bool { return len(hub.warnings()) >= 20 || len(sensor.warnings()) == 1000 })
		hub.kill()
	}
	hub := s.hub(t, listen...)
	sensor.kill()
	sensor = s.sensor(t, url, 1000, 1300)
	soon(t, "the hub", func() bool { return len(hub.warnings()) >= 20 })
	sensor.kill()
	s.settle(t, s.sensor(t, url, 2000, 2050), 50)

	response, err := http.Get("http://:the-fleet-token@" + addresses[1] + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if body, _ := io.ReadAll(response.Body); !strings.Contains(string(body), "lte_warnmon_") {
		t.Errorf("the hub's page gave %s: %.200s", response.Status, body)
	}
}

func TestKillingTheClustersLeaderLosesAndDoublesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("takes several seconds")
	}
	s, addresses, servers := newSite(t), unusedAddresses(t, 6), map[string]*child{}
	for i := range 3 {
		dir, name := t.TempDir(), fmt.Sprint("node", i)
		config := fmt.Sprintf(`server_name: %s, listen: %q, authorization {token: "the-fleet-token"}
			jetstream {store_dir: %q, max_file_store: 4GB}
			cluster {name: test, listen: %q, routes: ["nats://%s"]}`,
			name, addresses[i], dir, addresses[3+i], strings.Join(addresses[3:], `", "nats://`))
		path := filepath.Join(dir, "nats.conf")
		if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
			t.Fatal(err)
		}
		servers[name] = spawn(t, []string{natsConfigVariable + "=" + path}, os.Args[0])
	}
	url := strings.Join(addresses[:3], ",")
	hub := s.hub(t, "--nats", url)
	soon(t, "the stream", func() bool { return strings.Contains(hub.stderr.String(), "takes sensors") })
	sensor := s.sensor(t, url, 0, 600)
	soon(t, "the hub", func() bool { return len(hub.warnings()) >= 50 })
	servers[streamLeader(t, url)].kill()
	s.settle(t, sensor, 600)
}

func streamLeader(t *testing.T, url string) string {
	conn, err := nats.Connect(url, nats.Token("the-fleet-token"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	js, _ := jetstream.New(conn)
	stream, err := js.Stream(t.Context(), "LTE_WARNMON")
	if err != nil {
		t.Fatal(err)
	}
	return stream.CachedInfo().Cluster.Leader
}

func TestASensorSaysWhatIsUnsent(t *testing.T) {
	sensor := newSite(t).sensor(t, unusedAddresses(t, 1)[0], 0, 2)
	soon(t, "the sensor", func() bool { return len(sensor.warnings()) == 2 })
	_ = sensor.Process.Signal(os.Interrupt) // which cuts the 30 s short
	_ = sensor.Wait()
	if said := sensor.stderr.String(); !strings.Contains(said, "still unsent") {
		t.Errorf("it said %q", said)
	}
}

func TestHubFlags(t *testing.T) {
	db := filepath.Join(t.TempDir(), "hub.db")
	for want, args := range map[string][]string{
		"--db":              {"hub"},
		"LTE_WARNMON_TOKEN": {"hub", "--db", db, "--listen", "0.0.0.0:0"},
		"HOST:PORT":         {"hub", "--db", db, "--listen", "4222"},
		"runs none":         {"hub", "--db", db, "--nats", "127.0.0.1:1", "--tls-client-ca", "ca.pem"},
		"--tls-key":         {"hub", "--db", db, "--tls-cert", "hub.pem"},
		"needs --sensor":    {"decode", "--nats", "127.0.0.1:1", "-"},
		"letters":           {"decode", "--sensor", "a.b", "--nats", "127.0.0.1:1", "-"},
	} {
		if got := execute(t, "", args...); got.status != statusUsage || !strings.Contains(got.stderr, want) {
			t.Errorf("%q: got %+v", args, got)
		}
	}
}

func TestAHubWithAWrongDatabaseLeavesNothingBehind(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "missing")
	got := execute(t, "", "hub", "--db", filepath.Join(dir, "hub.db"), "--listen", "127.0.0.1:0", "--http", "no:such:address")
	if _, err := os.Stat(dir); err == nil || got.status != statusFailed {
		t.Errorf("got %+v, and of the directory: %v", got, err)
	}
}

func TestAHubWhoseStreamCannotBeWrittenEndsAndLosesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("takes several seconds")
	}
	s, address := newSite(t), unusedAddresses(t, 1)[0]
	// No file may grow past 100 blocks.
	hub := spawn(t, nil, "sh", "-c", `ulimit -f 100; exec "$@"`, "sh", binary(t), "hub", "--db", s.hubDB, "--listen", address)
	sensor := s.sensor(t, address, 0, 400)
	soon(t, "the hub's failure", func() bool { return strings.Contains(hub.stderr.String(), "cannot go on") })
	if _ = hub.Wait(); hub.ProcessState.ExitCode() != statusFailed {
		t.Errorf("the hub ended with %v", hub.ProcessState)
	}
	s.hub(t, "--listen", address)
	s.settle(t, sensor, 400)
}
