//go:build cgo && unix

package cgo

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// What to do about a radio that is not there, and one that will not open.
const (
	checkCable  = "check the cable and any options, and see what `lte-warnmon devices` lists"
	checkAccess = "check that no other program has it, and that the vendor's udev rules let you use it"
)

// A bladeRF and a USRP lock within a millisecond, and their links add a few. A hop also waits for the next read.
const fastSettle, fastHop = 5 * time.Millisecond, 10 * time.Millisecond

// lteRates returns those of LTE's usual sample rates that lie in a range.
func lteRates(lo, hi float64) []float64 {
	return slices.DeleteFunc([]float64{1.92e6, 3.84e6, 7.68e6, 11.52e6, 15.36e6, 23.04e6, 30.72e6},
		func(rate float64) bool { return rate < lo || rate > hi })
}

// firstGain is a gain to start from where only the range is known.
func firstGain(lo, hi float64) float64 { return math.Round(lo + 0.6*(hi-lo)) }

// takePort removes the options that choose a connector from args, which then
// holds only what is meant for the vendor's library.
func takePort(args sdr.Args) (channel int, antenna string, err error) {
	n, err := strconv.ParseUint(cmp.Or(args["channel"], "0"), 10, 8)
	if err != nil {
		return 0, "", &sdr.SpecError{Reason: fmt.Sprintf("channel=%s is not a channel's number", args["channel"])}
	}
	antenna = args["antenna"]
	delete(args, "channel")
	delete(args, "antenna")
	return int(n), antenna, nil
}

// checkChannel refuses a channel that a radio with count of them lacks.
func checkChannel(channel, count int) error {
	switch {
	case channel < count:
		return nil
	case count == 0:
		return &sdr.SpecError{Reason: "the device cannot receive"}
	}
	return &sdr.SpecError{Reason: fmt.Sprintf("there is no channel %d: the radio's last is %d", channel, count-1)}
}

// specOf returns the spec that picks a radio by the given keys of its address.
func specOf(driver string, address sdr.Args, keys ...string) string {
	for _, key := range keys {
		if address[key] != "" {
			driver += "," + key + "=" + address[key]
		}
	}
	return driver
}
