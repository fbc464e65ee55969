package units

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
)

var (
	spanTerm  = Pattern(`^([\d.,]+) *([a-zµμ]+)[ ,]*`)
	stopwatch = Pattern(`^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$`)
)

func spanUnit(name string) time.Duration {
	const day = 24 * time.Hour
	switch name {
	case "ns":
		return time.Nanosecond
	case "us", "µs", "μs":
		return time.Microsecond
	case "ms":
		return time.Millisecond
	case "s", "sec", "secs", "second", "seconds":
		return time.Second
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour
	case "d", "day", "days":
		return day
	case "w", "week", "weeks":
		return 7 * day
	}
	return 0
}

// Span reads a length of time with its units, such as "90s", "1d12h", "2 hours" or "1:30:00".
func Span(s string) (time.Duration, error) {
	rest := stopwatch().ReplaceAllString(strings.TrimPrefix(plain(s), "+"), "${1}h${2}m${3}s")
	var sum float64
	for {
		m := spanTerm().FindStringSubmatch(rest)
		if m == nil || spanUnit(m[2]) == 0 {
			break
		}
		count, err := decimal(m[1])
		if errors.Is(err, errAmbiguous) {
			return 0, fmt.Errorf("%q %w", s, err)
		}
		if sum += count * float64(spanUnit(m[2])); err != nil || sum >= math.MaxInt64 {
			break
		}
		if rest = rest[len(m[0]):]; rest == "" {
			return time.Duration(math.Round(sum)), nil
		}
	}
	return 0, fmt.Errorf("%q is not a time such as 90s, 2h or 1d", s)
}

// Seconds is Span, but takes a number with no unit for seconds.
func Seconds(s string) (time.Duration, error) {
	if text := plain(s); ungrouped().MatchString(text) {
		if span, err := Span(text + "s"); err == nil {
			return span, nil
		}
	}
	return Span(s)
}

var (
	dateAndClock = Pattern(`^(\d+[-./] ?\d+[-./] ?\d+)(?:(?:t|,? +)(\d+:\d+(?::[\d.,]+)?))? *(?:utc|gmt|z)?([+-]\d\d(?::?\d\d)?)?$`)
	slashedDate  = Pattern(`^\d\d?/\d\d?/`)
)

// Moment reads a date with or without a time, in UTC unless it gives an offset; a time before
// now, such as "2h" or "2h ago"; or "today" or "yesterday", which begin at midnight in now's zone.
func Moment(s string, now time.Time) (time.Time, error) {
	text := plain(s)
	year, month, day := now.Date()
	switch text {
	case "now", "0":
		return now, nil
	case "today":
		return time.Date(year, month, day, 0, 0, 0, 0, now.Location()), nil
	case "yesterday":
		return time.Date(year, month, day-1, 0, 0, 0, 0, now.Location()), nil
	}
	if ago, err := Span(strings.TrimSuffix(strings.TrimPrefix(text, "-"), "ago")); err == nil {
		return now.Add(-ago), nil
	}
	if slashedDate().MatchString(text) {
		return time.Time{}, fmt.Errorf("%q may have the day or the month first; write it as 2026-03-01 or 01.03.2026", s)
	}
	if m := dateAndClock().FindStringSubmatch(text); m != nil {
		date, okDate := parseAny(strings.ReplaceAll(m[1], " ", ""), "2006-1-2", "2.1.2006", "2006/1/2", "2006.1.2")
		clock, okClock := parseAny(m[2], "", "15:04", "15:04:05")
		zone, okZone := parseAny(m[3], "", "-07", "-0700", "-07:00")
		if okDate && okClock && okZone {
			// Each of the last two is a time on the first day of the year 0.
			midnight := time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)
			return date.Add(clock.Sub(midnight) + zone.Sub(midnight)), nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time such as 2026-03-01, 01.03.2026 12:00, 2026-03-01T12:00:00+01:00, today or 2h ago", s)
}

func parseAny(text string, layouts ...string) (time.Time, bool) {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}
