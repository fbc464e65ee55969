package warning

import "math"

const (
	// A warning has stopped once silentRounds of it have failed to come, and at least shortestSilenceS has passed.
	silentRounds     = 3
	shortestSilenceS = 2
	// unrepeatedSilenceS takes its place while no repeat has shown the period.
	unrepeatedSilenceS = 30
	// jitterS is how far two intervals may differ and be the same period, since a segment moves within its SI window.
	jitterS = 0.04
)

// repeats counts and times the repetitions of a message.
type repeats struct {
	count int
	round uint64 // a bit for each segment received since the last whole repeat

	intervals [32]float64 // the latest between two receptions of one segment
	timed     int
}

func (r *repeats) mark(number int) { r.round |= 1 << number }

// again notes a segment that is already held. Copies within one SI window are one transmission.
func (c *Cell) again(m *message, s *slot) {
	r, interval := &m.repeats, c.now-s.lastAt
	if interval > 0 && interval < c.copyS(m.kind) {
		return
	}
	r.mark(s.Number)
	// Any number of repeats may lie in a time that was not watched.
	unbroken := c.watch.gapAt < s.lastAt && !(c.watch.onAir() && c.skipped(c.now))
	if s.lastAt = c.now; interval > 0 && unbroken {
		r.intervals[r.timed%len(r.intervals)] = interval
		r.timed++
	}
}

// completes reports whether each of a message's segments has now come once more, and counts that.
func (r *repeats) completes(segments int) bool {
	if r.round != 1<<segments-1 {
		return false
	}
	r.count++
	r.round = 0
	return true
}

func (r *repeats) known() []float64 { return r.intervals[:min(r.timed, len(r.intervals))] }

// period returns the commonest interval, or 0. Missed repeats give multiples
// of the period, so a mean or a median would overstate it.
func (r *repeats) period() float64 {
	var period float64
	var most int
	for _, candidate := range r.known() {
		sum, n := 0.0, 0
		for _, v := range r.known() {
			if math.Abs(v-candidate) < jitterS {
				sum, n = sum+v, n+1
			}
		}
		if mean := sum / float64(n); n > most || n == most && mean < period {
			period, most = mean, n
		}
	}
	return milliseconds(period)
}

func (r *repeats) longest() (s float64) {
	for _, v := range r.known() {
		s = max(s, v)
	}
	return s
}

// hasStopped reports whether a message's repeats have stayed away for too long to be merely late.
func (c *Cell) hasStopped(m *message) bool {
	if !c.watch.onAir() {
		return false // a modem stops logging what it already has
	}
	if c.now-m.lastAt > ValidityS {
		return true
	}
	silence := c.watch.lastAt - max(m.lastAt, c.watch.windowDoubt[m.kind])
	needed := max(shortestSilenceS, silentRounds*m.repeats.longest())
	if m.repeats.timed == 0 {
		needed = unrepeatedSilenceS
	}
	return silence > needed && (!c.info.lists(m.kind) || silence > silentRounds*c.carouselS(m))
}

// carouselS returns how long one round of the warnings that share m's SIB takes, at a segment to each SI period.
func (c *Cell) carouselS(m *message) float64 {
	segments := 0
	for _, other := range c.messages {
		if other.kind == m.kind && (other == m || other.lastAt >= m.lastAt && (other.live || !other.current.whole())) {
			segments += len(other.current)
		}
	}
	return float64(segments) * c.periodS(m.kind)
}
