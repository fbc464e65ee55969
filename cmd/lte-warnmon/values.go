package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// A positionFlag sets a point, which is nil until the flag is given.
type positionFlag struct{ point **event.Point }

func (p positionFlag) Type() string { return "LAT,LON" }

func (p positionFlag) String() string {
	if *p.point == nil {
		return ""
	}
	return fmt.Sprintf("%g,%g", (*p.point)[0], (*p.point)[1])
}

func (p positionFlag) Set(s string) error {
	point, err := units.Position(s)
	if err == nil {
		*p.point = new(event.Point(point))
	}
	return err
}

// A sizeFlag is a number of bytes, such as 500MB or 2GiB.
type sizeFlag int64

func (b *sizeFlag) Type() string   { return "size" }
func (b *sizeFlag) String() string { return humanize.IBytes(uint64(*b)) }

func (b *sizeFlag) Set(s string) error {
	// The library drops every comma, which would make 15 GB of 1,5GB.
	if whole, rest, _ := strings.Cut(s, ","); rest != "" && len(rest)-len(strings.TrimLeft(rest, "0123456789")) != 3 {
		s = whole + "." + rest
	}
	n, err := humanize.ParseBytes(strings.TrimSpace(s))
	if err != nil || n < 1e6 || n > math.MaxInt64 {
		return errors.New("want a size of at least 1MB, such as 500MB or 2GiB")
	}
	*b = sizeFlag(n)
	return nil
}

// parseSpan reads a flag's length of time, in seconds unless it has a unit. Nothing gives 0.
func parseSpan(flag, value string) (time.Duration, error) {
	if value == "" {
		return 0, nil
	}
	span, err := units.Seconds(value)
	if err != nil {
		return 0, usageError("--%s: %w", flag, err)
	} else if span == 0 {
		return 0, usageError("--%s: %q is not a positive time such as 90s or 2h", flag, value)
	}
	return span, nil
}

// rejoin puts together again the values that a shell has split for want of quotes: --position 38.8 -77.1 and --since 2h ago.
func rejoin(args []string) []string {
	args = append([]string{}, args...) // given nil, cobra reads os.Args
	for i := 0; i+2 < len(args) && args[i] != "--"; i++ {
		if joined := args[i+1] + " " + args[i+2]; isValue(args[i], joined) {
			args = slices.Replace(args, i+1, i+3, joined)
		}
	}
	return args
}

func isValue(flag, text string) bool {
	var err error
	switch flag {
	case "--position":
		_, err = units.Position(text)
	case "--since", "--until", "--drop-before":
		_, err = units.Moment(text, time.Time{})
	default:
		return false
	}
	return err == nil
}
