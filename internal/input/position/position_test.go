package position

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSentences(t *testing.T) {
	for line, want := range map[string]string{
		"$GPRMC,120000.50,A,3848.000,N,07706.000,W,0.0,0.0,010326,,,A": "12h0m0.5s 38.8 -77.1",
		"12:00 $GNGGA,120000,3330.00,S,15115.00,E,1,08,1,0,M,,M,,":     "12h0m0s -33.5 151.25",
		"$GPGLL,0030.0,N,00030.0,E,000001,A*2B":                        "1s 0.5 0.5",
		"$GPGLL,0030.0,N,00030.0,E,000001,A*28":                        "",
		"$GPGLL,0030.0,N,00030.0,E,000001,V":                           "",
		"$GPRMC,120000,V,3848.000,N,07706.000,W,0.0,0.0,010326,,":      "",
		"$GPRMC,120000,A,3848.000,N,07706.000,W,0.0,0.0,010326,,,N":    "",
		"$PGRMC,120000,A,3848.000,N,07706.000,W,0.0,0.0,010326,,":      "",
		"$GPGGA,120000,3330.00,S,15115.00,E,0,00":                      "",
		"$GPGGA,120000,3360.00,S,15115.00,E,1,08":                      "",
		"$GPGGA,120000,9130.00,S,15115.00,E,1,08":                      "",
		"$GPGGA,120000,NaN,S,15115.00,E,1,08":                          "",
		"$GPGGA,120000,3330.00,E,15115.00,S,1,08":                      "",
	} {
		got := ""
		if s, ok := parseNMEA(line); ok {
			got = fmt.Sprintf("%v %.6g %.6g", s.clock, s.point[0], s.point[1])
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func gga(clock string, eastMinutes int) string {
	return fmt.Sprintf("$GPGGA,%s,1000.0,N,001%02d.0,E,1,08\r\n", clock, eastMinutes)
}

func save(t *testing.T, log string) string {
	path := filepath.Join(t.TempDir(), "drive.nmea")
	check(t, os.WriteFile(path, []byte(log), 0o600))
	return path
}

func TestALogIsMatchedByTime(t *testing.T) {
	overMidnight := gga("235950", 0) + gga("000010", 30) + gga("000110", 45)
	dated := overMidnight + "$GPRMC,000200,A,1000.0,N,00200.0,E,0,0,020326,,\n"
	midnight := time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
	at := func(seconds int) event.Header {
		return event.Header{T: 2, Time: midnight.Add(time.Duration(seconds) * time.Second)}
	}
	for i, c := range []struct {
		log  string
		use  Use
		head event.Header
		want string
	}{
		{dated, Recorded, at(0), "&[10 1.25]"},
		{dated, Recorded, at(-14), "&[10 1]"},
		{dated, Recorded, at(-16), "<nil>"},
		{dated, Recorded, at(40), "<nil>"}, // a minute without a fix is not bridged
		{dated, Recorded, at(86400), "<nil>"},
		{overMidnight, Recorded, at(86400), "&[10 1.25]"},
		{dated, Recorded, event.Header{T: 20}, "&[10 1.5]"},
		{dated, Replayed, at(0), "&[10 1.05]"},
		{"\ufeff" + strings.ReplaceAll(dated, "\n", ""), Recorded, at(0), "&[10 1.25]"},
		{"$GPGGA,235959,1000.0,N,17930.0,E,1,8\n$GPGGA,000003,1000.0,N,17930.0,W,1,8", Recorded, at(0), "&[10 179.75]"},
	} {
		said := ""
		track, err := Open(t.Context(), save(t, c.log), c.use, func(s string) { said += s })
		check(t, err)
		if got := fmt.Sprint(track.At(&c.head)); got != c.want || strings.Contains(said, "no fix") != (got == "<nil>") {
			t.Errorf("case %d: got %s, want %s; it said %q", i, got, c.want, said)
		}
	}
}

func TestWrongSourcesAreNamed(t *testing.T) {
	for source, want := range map[string]string{save(t, "lat,lon\n1,2\n"): "no fix", t.TempDir(): "directory", "missing": "HOST:PORT"} {
		if _, err := Open(t.Context(), source, Recorded, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", source, err)
		}
	}
}

// await calls feed until the track is at a place, and fails if it is ever at a wrong one.
func await(t *testing.T, track *Track, want event.Point, feed func()) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		feed()
		if got := track.At(new(event.Header)); got != nil && *got != want {
			t.Fatalf("it is at %v", *got)
		} else if got != nil {
			return
		}
	}
	t.Fatal("no position came")
}

func TestOnlyTheNewLinesOfAGrowingLogCount(t *testing.T) {
	t.Parallel()
	path := save(t, gga("120000", 0))
	track, err := Open(t.Context(), path, Growing, func(string) {})
	check(t, err)
	if stale := track.At(new(event.Header)); stale != nil {
		t.Errorf("it is at %v", *stale)
	}
	log, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	check(t, err)
	await(t, track, event.Point{10, 1.5}, func() { _, _ = log.WriteString(gga("120001", 30)) })
	check(t, log.Close())
}

func TestAServerThatHangsUpIsCalledAgain(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer func() { _ = listener.Close() }()
	go func() {
		for _, report := range []string{`{"class":"TPV","mode":1,"lat":5,"lon":5}`, `{"class":"TPV","mode":2,"lat":0,"lon":-3}`} {
			if conn, err := listener.Accept(); err == nil {
				_, _ = conn.Read(make([]byte, 100))
				_, _ = io.WriteString(conn, report+"\n")
				_ = conn.Close()
			}
		}
	}()
	track, err := Open(t.Context(), listener.Addr().String(), Growing, func(string) {})
	check(t, err)
	await(t, track, event.Point{0, -3}, func() {})
}

func TestAnOldFixIsNoPosition(t *testing.T) {
	track, now := &Track{followed: true, say: func(string) {}}, time.Now()
	track.arrive(event.Point{1, 2}, now)
	if track.At(&event.Header{Time: now.Add(time.Second)}) == nil || track.At(&event.Header{Time: now.Add(2 * maxAge)}) != nil {
		t.Errorf("the fixes are %v", track.fixes)
	}
}

func FuzzTrack(f *testing.F) {
	f.Add(gga("235950", 0) + "$GPRMC,000200,A,1000.0,N,00200.0,E,0,0,020326,,\n$GPGLL,0030.0,N,00030.0,E,000001,A*2B")
	f.Add(`{"class":"TPV","mode":2,"lat":0,"lon":-3}`)
	f.Fuzz(func(t *testing.T, log string) {
		if point, ok := parseTPV([]byte(log)); ok && !onEarth(point) {
			t.Errorf("got %v", point)
		}
		track := &Track{say: func(string) {}}
		if track.read(strings.NewReader(log)) != nil {
			return
		}
		if point := track.At(&event.Header{T: 1}); point == nil || !onEarth(*point) {
			t.Errorf("got %v", point)
		}
	})
}
