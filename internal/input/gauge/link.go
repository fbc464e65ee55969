package gauge

const (
	// A span of the stream ends at its first loss after minSpan seconds, so that
	// losses reported in lumps are shared evenly, or else after maxSpan.
	minSpan, maxSpan = 0.5, 2
	// A link is slow if it loses slowShare of each of slowSpans in a row. One hiccup is not that.
	slowShare, slowSpans = 0.05, 3
)

// A Link notices that the way from a radio carries less than the sample rate. The zero value is ready.
type Link struct {
	rate         float64
	came, lost   float64 // in this span
	shareBefore  float64 // that came in the last
	lossy, clean int     // spans in a row
	carried      float64
}

// Add notes samples that came at a rate, and those that the radio lost just before them.
func (l *Link) Add(rate float64, came, lost int64) {
	if rate != l.rate {
		*l = Link{rate: rate, carried: l.carried}
	}
	l.came, l.lost = l.came+float64(came), l.lost+float64(lost)
	if span := (l.came + l.lost) / rate; span < minSpan || lost == 0 && span < maxSpan {
		return
	}
	share := l.came / (l.came + l.lost)
	if share < 1-slowShare {
		l.lossy, l.clean = l.lossy+1, 0
	} else {
		l.lossy, l.clean = 0, l.clean+1
	}
	switch {
	case l.lossy >= slowSpans:
		l.carried = rate * (share + l.shareBefore) / 2
	case l.clean >= slowSpans && rate > l.carried:
		l.carried = 0
	}
	l.came, l.lost, l.shareBefore = 0, 0, share
}

// Limit returns those of some rising rates that the link carries, or else the
// lowest, and what it carried when it proved slow, or 0.
func (l *Link) Limit(rates []float64) (usable []float64, carried float64) {
	for l.carried > 0 && len(rates) > 1 && rates[len(rates)-1] > l.carried {
		rates = rates[:len(rates)-1]
	}
	return rates, l.carried
}
