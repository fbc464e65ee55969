package position

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// maxLine is far over NMEA's 82 characters, and over gpsd's longest report.
	maxLine = 64 << 10
	// maxFixes is over two days at ten a second.
	maxFixes = 2_000_000
)

// A sentence is what one line of NMEA says of the position.
type sentence struct {
	point event.Point
	clock time.Duration // since midnight, UTC
	date  time.Time     // zero but in RMC
}

// parseNMEA reads an RMC, GGA or GLL sentence of any talker. It passes over
// all others, and those with a wrong checksum or no fix by satellite.
func parseNMEA(line string) (s sentence, ok bool) {
	f := checkedFields(line)
	var clock string
	var place []string
	switch kind := f[0][min(2, len(f[0])):]; {
	case strings.HasPrefix(f[0], "P"): // a maker's own
		return s, false
	case kind == "RMC" && len(f) >= 10 && f[2] == "A" && (len(f) < 13 || f[12] != "N"):
		clock, place = f[1], f[3:7]
		s.date, _ = time.Parse("020106", f[9]) // zero if it is missing
	case kind == "GGA" && len(f) >= 7 && f[6] != "0" && f[6] != "":
		clock, place = f[1], f[2:6]
	case kind == "GLL" && len(f) >= 7 && f[6] == "A":
		clock, place = f[5], f[1:5]
	default:
		return s, false
	}
	at, err := time.Parse("150405", clock)
	s.clock = at.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC))
	s.point = event.Point{coordinate(place[0], place[1], "N", "S"), coordinate(place[2], place[3], "E", "W")}
	return s, err == nil && onEarth(s.point)
}

func onEarth(p event.Point) bool { return math.Abs(p[0]) <= 90 && math.Abs(p[1]) <= 180 }

// checkedFields returns a sentence's fields, or one that is empty. A logger may put its own around them.
func checkedFields(line string) []string {
	_, body, _ := strings.Cut(line, "$")
	body, rest, summed := strings.Cut(body, "*")
	var sum byte
	for i := range len(body) {
		sum ^= body[i]
	}
	if want, err := strconv.ParseUint(rest[:min(2, len(rest))], 16, 8); summed && (err != nil || byte(want) != sum) {
		body = ""
	}
	return strings.Split(strings.TrimSpace(body), ",")
}

// coordinate reads degrees and minutes, as dddmm.mmm. It returns NaN for anything else.
func coordinate(digits, hemisphere, positive, negative string) float64 {
	v, err := strconv.ParseFloat(digits, 64)
	minutes := math.Mod(v, 100)
	degrees := (v-minutes)/100 + minutes/60
	switch {
	case err != nil || v < 0 || minutes >= 60:
	case hemisphere == positive:
		return degrees
	case hemisphere == negative:
		return -degrees
	}
	return math.NaN()
}

// newLines splits at any kind of line end. It cuts up a line that is too long, as a receiver's binary messages make.
func newLines(r io.Reader) *bufio.Scanner {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, 2*maxLine)
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if end := bytes.IndexAny(data, "\r\n"); end >= 0 {
			return end + 1, data[:end], nil
		}
		if len(data) >= maxLine || atEOF && len(data) > 0 {
			return len(data), data, nil
		}
		return 0, nil, nil
	})
	return lines
}

// read takes a whole log's fixes.
func (t *Track) read(log io.Reader) error {
	t.undated = true
	var last time.Time
	lines := newLines(transform.NewReader(log, unicode.BOMOverride(transform.Nop)))
	for lines.Scan() {
		s, ok := parseNMEA(lines.Text())
		if !ok {
			continue
		}
		at := last.Truncate(day).Add(s.clock)
		if last.Sub(at) > day/2 { // midnight has passed
			at = at.Add(day)
		}
		if !s.date.IsZero() {
			at = t.date(s.date.Add(s.clock), at)
		}
		if len(t.fixes) == 0 || !at.Equal(t.fixes[len(t.fixes)-1].at) {
			t.fixes = append(t.fixes, fix{at, s.point})
		}
		if last = at; len(t.fixes) > maxFixes {
			return fmt.Errorf("it holds over %d fixes; cut it to the time of the input", maxFixes)
		}
	}
	slices.SortStableFunc(t.fixes, func(a, b fix) int { return a.at.Compare(b.at) })
	if len(t.fixes) == 0 && lines.Err() == nil {
		return errors.New("it holds no fix: want NMEA 0183 with RMC, GGA or GLL sentences whose checksums are right")
	}
	return lines.Err()
}

// date gives the fixes that came before the first date theirs, from one moment with a date and without.
func (t *Track) date(dated, undated time.Time) time.Time {
	if t.undated {
		t.undated = false
		for i, f := range t.fixes {
			t.fixes[i].at = dated.Add(f.at.Sub(undated))
		}
	}
	return dated
}
