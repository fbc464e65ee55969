// Package units reads and writes frequencies and sample rates as people type them.
package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var quantity = regexp.MustCompile(`^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([kmg]?)(?:hz|sps|s/s|s)?$`)

var prefixes = map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}

// Parse reads a frequency or a rate, such as "5e6", "5000k", "5 Msps" or "751MHz".
// Case is ignored: nobody means millihertz.
func Parse(s string) (float64, error) {
	if m := quantity.FindStringSubmatch(strings.ToLower(strings.TrimSpace(s))); m != nil {
		v, err := strconv.ParseFloat(m[1], 64)
		// Rounding to a millihertz makes "1.92M" exactly 1920000.
		if v = math.Round(v*prefixes[m[2]]*1e3) / 1e3; err == nil && v > 0 && !math.IsInf(v, 0) {
			return v, nil
		}
	}
	return 0, fmt.Errorf("%q is not a positive number such as 5e6, 5000k, 19.2M or 751MHz", s)
}

// Hz writes a frequency, such as "1842.5 MHz".
func Hz(v float64) string { return scaled(v) + "Hz" }

// Rate writes a sample rate, such as "19.2 Msps".
func Rate(v float64) string { return scaled(v) + "sps" }

// DB writes a ratio in whole decibels, and never as "-0 dB".
func DB(v float64) string { return strconv.Itoa(int(math.Round(v))) + " dB" }

// Flag writes v as it would be typed, such as "19.2M".
func Flag(v float64) string { return strings.ReplaceAll(scaled(v), " ", "") }

func scaled(v float64) string {
	prefix := ""
	switch {
	case v >= 1e10:
		v, prefix = v/1e9, "G"
	case v >= 1e6:
		v, prefix = v/1e6, "M"
	case v >= 1e3:
		v, prefix = v/1e3, "k"
	}
	return strconv.FormatFloat(v, 'g', 8, 64) + " " + prefix
}

// Unslip returns v times the power of 1000 that makes it plausible, if there is one.
func Unslip(v float64, plausible func(float64) bool) (float64, bool) {
	for _, factor := range []float64{1e6, 1e3, 1e9, 1e-3, 1e-6} {
		if plausible(v * factor) {
			return v * factor, true
		}
	}
	return 0, false
}
