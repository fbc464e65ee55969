//go:build cgo && unix

package cgo

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestShortfallGauge(t *testing.T) {
	// Each reading is at 1 Msps, and holds what changed since the last.
	type reading struct{ ms, kept, shortfalls, longest uint32 }
	drifting := slices.Repeat([]reading{{20, 19998, 0, 6000}}, 1000)
	for _, c := range []struct {
		name     string
		readings []reading
		want     int64
	}{
		{"a late time is no loss", []reading{{25, 20000, 0, 6000}}, 0},
		{"a new record is exact", []reading{{20, 19000, 1, 8000}}, 4000},
		{"the clock sizes shorter ones", []reading{{20, 18000, 3, 6000}}, 2000},
		{"the counters bound the clock", []reading{{20, 5000, 2, 6000}}, 6000},
		{"a shortfall is never nothing", []reading{{20, 21000, 1, 6000}}, 1},
		{"one that was under way grows", []reading{{20, 19000, 0, 8000}}, 1000},
		{"a pause after a reading", []reading{{50, 20000, 0, 6000}, {0, 27500, 1, 6000}}, 2490},
		{"drift does not add up", append(drifting, reading{20, 19500, 1, 6000}), 500},
	} {
		now := hackrfCounters{at: time.Now(), bytes: math.MaxUint32 - 999, shortfalls: 5, longest: 6000}
		gauge := shortfallGauge{rate: 1e6, last: now}
		var lost int64
		for _, r := range c.readings {
			now = hackrfCounters{now.at.Add(time.Duration(r.ms) * time.Millisecond), now.bytes + 2*r.kept, now.shortfalls + r.shortfalls, r.longest}
			lost += gauge.lost(now)
		}
		if lost != c.want {
			t.Errorf("%s: lost %d, want %d", c.name, lost, c.want)
		}
	}
}
