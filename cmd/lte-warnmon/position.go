package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// positionFlag is --position. Its point is nil until the flag is given.
type positionFlag struct{ point *event.Point }

func (p *positionFlag) register(fs *pflag.FlagSet) {
	fs.Var(p, "position", "where the receiver stands, in degrees, to tell whether a warning's area covers it")
}

func (p *positionFlag) Type() string { return "LAT,LON" }

func (p *positionFlag) String() string {
	if p.point == nil {
		return ""
	}
	return fmt.Sprintf("%g,%g", p.point[0], p.point[1])
}

func (p *positionFlag) Set(s string) error {
	first, second, _ := strings.Cut(s, ",")
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(first), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(second), 64)
	if latErr != nil || lonErr != nil {
		return errors.New("want a latitude and a longitude in degrees, such as 38.9,-77.04")
	}
	if onEarth := math.Abs(lat) <= 90 && math.Abs(lon) <= 180; !onEarth {
		return errors.New("the latitude comes first, from -90 to 90, then the longitude, from -180 to 180")
	}
	p.point = &event.Point{lat, lon}
	return nil
}
