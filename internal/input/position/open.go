package position

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// firstFixWait lets a warning that is on the air at the start have a position. GPS reports each second.
	firstFixWait = 3 * time.Second
	retryDelay   = time.Second
	pollInterval = 100 * time.Millisecond
)

// A Use says how a file of NMEA belongs to the input.
type Use int

const (
	// Recorded is a log that was written during a recording, and is matched to it by time.
	Recorded Use = iota
	// Growing is a log that is being written now, so that only its new lines count.
	Growing
	// Replayed is a log that starts with a simulated input.
	Replayed
)

// Open returns the track from gpsd at HOST:PORT, or from a file, pipe or serial port
// with NMEA. It follows a source until ctx ends, and outlasts that source's failures.
func Open(ctx context.Context, source string, use Use, say func(sentence string)) (*Track, error) {
	t := &Track{say: say}
	info, err := os.Stat(source)
	switch address := strings.TrimPrefix(source, "gpsd://"); {
	case err != nil && isAddress(address):
		t.follow(ctx, func() (io.ReadCloser, error) { return watchGPSD(ctx, address) })
	case err != nil:
		return nil, fmt.Errorf("%w; give a file of NMEA, or gpsd's HOST:PORT, as in localhost:2947", err)
	case info.IsDir():
		return nil, fmt.Errorf("%s is a directory", source)
	case !info.Mode().IsRegular():
		t.follow(ctx, func() (io.ReadCloser, error) { return os.Open(source) })
	case use == Growing:
		t.follow(ctx, func() (io.ReadCloser, error) { return openTail(source) })
	default:
		t.replayed = use == Replayed
		return t, t.readFile(source)
	}
	return t, nil
}

func isAddress(source string) bool {
	_, port, _ := net.SplitHostPort(source)
	_, err := strconv.ParseUint(port, 10, 16)
	return err == nil
}

func (t *Track) readFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	if err := errors.Join(t.read(file), file.Close()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// follow takes fixes as they arrive. It returns with the first, or the first failure, or after a short wait.
func (t *Track) follow(ctx context.Context, open func() (io.ReadCloser, error)) {
	t.followed = true
	begun := make(chan struct{})
	begin := sync.OnceFunc(func() { close(begun) })
	go func() {
		defer begin()
		for told := false; ; time.Sleep(retryDelay) {
			err := takeFixes(ctx, open, func(point event.Point) {
				t.arrive(point, time.Now())
				told = false
				begin()
			})
			if ctx.Err() != nil {
				return
			}
			if !told {
				told = true
				t.say(fmt.Sprintf("gps: %v; trying again.", err))
			}
			begin()
		}
	}()
	select {
	case <-begun:
	case <-ctx.Done():
	case <-time.After(firstFixWait):
	}
}

// takeFixes reads a source until it fails.
func takeFixes(ctx context.Context, open func() (io.ReadCloser, error), take func(event.Point)) error {
	source, err := open()
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }() // it was only read
	defer context.AfterFunc(ctx, func() { _ = source.Close() })()
	lines := newLines(source)
	for lines.Scan() {
		if point, ok := parseTPV(lines.Bytes()); ok {
			take(point)
		} else if s, ok := parseNMEA(lines.Text()); ok {
			take(s.point)
		}
	}
	return cmp.Or(lines.Err(), errors.New("the source has ended"))
}

func watchGPSD(ctx context.Context, address string) (io.ReadCloser, error) {
	conn, err := (&net.Dialer{Timeout: 5 * time.Second}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(conn, `?WATCH={"enable":true,"json":true};`+"\n"); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// parseTPV reads gpsd's report of time, position and velocity.
func parseTPV(line []byte) (point event.Point, ok bool) {
	const mode2D = 2
	var report struct {
		Class    string
		Mode     int
		Lat, Lon *float64
	}
	if json.Unmarshal(line, &report) != nil || report.Class != "TPV" || report.Mode < mode2D || report.Lat == nil || report.Lon == nil {
		return point, false
	}
	point = event.Point{*report.Lat, *report.Lon}
	return point, onEarth(point)
}

// A tail reads what is added to a file, until that is replaced or cut short.
type tail struct {
	*os.File
	read int64
}

func openTail(path string) (io.ReadCloser, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	end, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &tail{file, end}, nil
}

func (t *tail) Read(p []byte) (int, error) {
	for ; ; time.Sleep(pollInterval) {
		n, err := t.File.Read(p)
		if t.read += int64(n); !errors.Is(err, io.EOF) {
			return n, err
		}
		held, errHeld := t.Stat()
		named, errNamed := os.Stat(t.Name())
		if errors.Join(errHeld, errNamed) != nil || !os.SameFile(held, named) || held.Size() < t.read {
			return 0, io.EOF
		}
	}
}
