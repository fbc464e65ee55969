// Package units reads numbers, frequencies, times and positions as people type them, and writes some of them.
package units

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

var prefixes = map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}

// Parse reads a frequency or a rate, such as "5e6", "5000k", "5 Msps", "751MHz" or "806,5M".
// Case is ignored: nobody means millihertz.
func Parse(s string) (float64, error) {
	text := plain(s)
	for _, unit := range []string{"hz", "sps", "s/s", "s"} {
		if rest, ok := strings.CutSuffix(text, unit); ok {
			text = rest
			break
		}
	}
	digits := strings.TrimRight(text, "kmg")
	v, err := decimal(strings.TrimSpace(digits))
	if errors.Is(err, errAmbiguous) {
		return 0, fmt.Errorf("%q %w", s, err)
	}
	// Rounding to a millihertz makes "1.92M" exactly 1920000.
	if v = math.Round(v*prefixes[text[len(digits):]]*1e3) / 1e3; err == nil && v > 0 && !math.IsInf(v, 0) {
		return v, nil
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
