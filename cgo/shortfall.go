//go:build cgo && unix

package cgo

import "time"

// hackrfCounters is the firmware's account of a stream at one moment.
type hackrfCounters struct {
	at         time.Time
	bytes      uint32 // sampled and kept; wraps
	shortfalls uint32
	longest    uint32 // bytes
}

// A shortfallGauge estimates the samples that a HackRF drops. The firmware keeps
// no total, so it is what the host's clock says is missing, held within what the
// counters allow. That is exact for one shortfall that is the longest yet.
type shortfallGauge struct {
	rate float64
	last hackrfCounters
	// behind is the samples missing by the clock. It is carried over, because the
	// pause that causes a shortfall can fall between a reading and its time.
	behind float64
}

// lost returns the samples dropped since the last reading.
func (g *shortfallGauge) lost(now hackrfCounters) int64 {
	const maxDrift = 200e-6 // between the two clocks
	last := g.last
	g.last = now
	g.behind += now.at.Sub(last.at).Seconds()*g.rate - float64((now.bytes-last.bytes)/2)
	count, record := float64(now.shortfalls-last.shortfalls), now.longest > last.longest
	if count == 0 && !record {
		g.behind = max(0, g.behind-maxDrift*now.at.Sub(last.at).Seconds()*g.rate)
		return 0
	}
	longest, least := float64(now.longest/2), 1.0
	if record && count > 0 {
		least = longest
	}
	lost := max(least, min(g.behind, max(count, 1)*longest))
	g.behind = 0
	return int64(lost)
}
