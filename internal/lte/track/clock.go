package track

import "math"

const (
	// timingMemory and freqMemory are the measurements, 5 ms apart, that each loop averages.
	timingMemory = 60
	freqMemory   = 8
	// outlierSigmas bounds how far one timing measurement can pull the loop.
	outlierSigmas = 3
	// leastOutlier, in seconds, lets the loop move even after measurements without any jitter.
	leastOutlier = 20e-9
	// jitterMemory is the measurements over which their scatter is taken.
	jitterMemory = 8
	// maxClockError is twice that of the worst dongles.
	maxClockError = 200e-6
	// searchedPeriod is how many measurements the search's estimate of the period counts for.
	searchedPeriod = 4
	// leastCoast, in subframes, keeps the error after a short absence from being all put down to the period.
	leastCoast = timingMemory * blockSubframes / 4
	// firstJitter is the timing error expected until some are measured, in seconds.
	firstJitter = 0.3e-6
	// After a long time without measurements, most of the first error is the clock's and not
	// the measurement's. The gains are those of a well-damped alpha-beta filter.
	coastStartGain, coastPeriodGain = 0.7, 0.3
)

// clock predicts where a cell's subframes lie in the input and how its carrier
// turns. Time and frequency have separate loops, as a recording may be mistuned.
type clock struct {
	rate     float64
	origin   int64   // a sample, kept near the present so that floats stay exact
	subframe int     // a subframe,
	start    float64 // which starts this many samples after origin
	period   float64 // samples in a subframe
	freq     float64 // Hz
	phase    float64 // cycles at origin

	timings, freqs int     // measurements taken, up to the loops' memories
	jitter         float64 // mean square of the timing errors
	coasted        bool    // the radio has been elsewhere since the last timing
}

// offset returns the samples from origin to the start of subframe n.
func (c *clock) offset(n int) float64 { return c.start + float64(n-c.subframe)*c.period }

// anchor moves the origin to subframe n, and changes no prediction.
func (c *clock) anchor(n int) {
	start := c.offset(n)
	whole := math.Floor(start)
	c.origin += int64(whole)
	c.subframe, c.start = n, start-whole
	c.phase = math.Mod(c.phase+c.freq*whole/c.rate, 1)
}

// correctTiming takes in that subframe n came late by so many samples. The
// gains are those of a least-squares line through the measurements so far.
func (c *clock) correctTiming(n int, late float64) {
	elapsed := n - c.subframe
	c.anchor(n)
	if c.coasted {
		c.coasted = false
		c.start += coastStartGain * late
		c.period += coastPeriodGain * late / float64(max(elapsed, leastCoast))
		return
	}
	c.timings = min(c.timings+1, timingMemory)
	if c.timings > 2 {
		limit := outlierSigmas*math.Sqrt(c.jitter) + leastOutlier*c.rate
		late = min(max(late, -limit), limit)
	}
	c.jitter += (late*late - c.jitter) / jitterMemory

	k := float64(c.timings)
	c.start += late * 2 * (2*k - 1) / (k * (k + 1))
	if c.timings > 1 && elapsed != 0 {
		k = max(k, searchedPeriod)
		span := math.Copysign(max(math.Abs(float64(elapsed)), blockSubframes), float64(elapsed))
		c.period += late * 6 / (k * (k + 1)) / span
		c.period = min(max(c.period, c.rate/1000*(1-maxClockError)), c.rate/1000*(1+maxClockError))
	}
}

// correctFreq takes in that the carrier lay so many Hz high. Call it after anchor.
func (c *clock) correctFreq(high float64) {
	c.freqs = min(c.freqs+1, freqMemory)
	c.freq += high / float64(c.freqs)
}
