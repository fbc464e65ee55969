package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
)

const (
	// clockSigma is the error expected of a sample clock, and clockWander how far that moves in a second.
	clockSigma, clockWander = 20e-6, 0.3e-6
	// pathSigmaS is how far apart the delays of two beams may be.
	pathSigmaS = 1e-6
	// wanderHz is how far a carrier may move in a second.
	wanderHz = 150
)

// A clockFilter is a Kalman filter of a cell's delay and its rate of change. It runs backwards as well.
type clockFilter struct{ delay, both, rate float64 } // their covariance

func newClockFilter() clockFilter {
	return clockFilter{delay: pathSigmaS * pathSigmaS, rate: clockSigma * clockSigma}
}

func (f *clockFilter) changePath() { f.delay += pathSigmaS * pathSigmaS }

func (f *clockFilter) correct(t *ofdm.Timing, at nr.Time, r reading) {
	dt := (at - t.At).Seconds()
	f.rate += clockWander * clockWander * math.Abs(dt)
	f.delay, f.both = f.delay+dt*(2*f.both+dt*f.rate), f.both+dt*f.rate
	// A step far beyond what either explains is a few lost samples, and says nothing of the rate.
	if surprise := r.delayS * r.delayS; surprise > 25*(f.delay+r.delayVariance) {
		f.delay += surprise
	}
	delayGain, rateGain := f.delay/(f.delay+r.delayVariance), f.both/(f.delay+r.delayVariance)
	t.Move(at, delayGain*r.delayS)
	t.ClockError += rateGain * r.delayS
	f.delay, f.both, f.rate = (1-delayGain)*f.delay, (1-delayGain)*f.both, f.rate-rateGain*f.both
}

// A carrierFilter follows a cell's frequency and, until that is known on the air, learns
// its phase step. Both turn one symbol against the next, but only the first leaks between subcarriers.
type carrierFilter struct {
	variance    float64 // of the frequency, or 0 at first
	phaseWeight float64 // the inverse of the step's variance
}

func (f *carrierFilter) correct(t *ofdm.Timing, dt float64, r reading, s nr.Spacing) {
	// The variances are the Cramér-Rao bounds for a block, with a floor for fading and for a radio's phase noise.
	noise := r.noise/r.signal + 0.05
	if r.hasLeak {
		weight := 1 / (noise * math.Pow(0.02*s.Hz(), 2))
		f.phaseWeight += weight
		step := (r.turnHz - r.leakHz) * weight / f.phaseWeight
		t.PhaseHz, t.OffsetHz = t.PhaseHz-step, t.OffsetHz-step
	}
	variance, gain := noise*math.Pow(0.006*s.Hz(), 2), 1.0
	if f.variance > 0 {
		f.variance += wanderHz * wanderHz * math.Abs(dt)
		if r.turnHz*r.turnHz > 25*(f.variance+variance) {
			f.variance += r.turnHz * r.turnHz // the radio was nudged
		}
		gain = f.variance / (f.variance + variance)
	}
	t.OffsetHz, f.variance = t.OffsetHz+gain*r.turnHz, gain*variance
}

// phaseSigmaHz has a floor for what the measurement's model leaves out.
func (f *carrierFilter) phaseSigmaHz() float64 { return math.Sqrt(1/f.phaseWeight + 40*40) }

// fading follows how deeply a beam fades, and so what margin it needs.
type fading struct {
	mean, depth float64 // of the power; its variance over its mean squared
	neededSNR   float64
}

// A steady beam at steadyDB carries a DCI of four CCEs with 6 dB to spare. Flat
// Rayleigh fading, whose depth is 1, needs fadeDB more to fall that low once in 10,000 times.
const steadyDB, fadeDB = 3, 32

func newFading() fading { return fading{depth: 0.03} }

func (f *fading) add(power float64) {
	if f.mean == 0 {
		f.mean = power
	}
	f.mean += (power - f.mean) / 8
	if f.mean > 0 {
		excess := power/f.mean - 1
		f.depth += (min(excess*excess, 4) - f.depth) / 16
	}
	f.neededSNR = math.Pow(10, (steadyDB+fadeDB*math.Sqrt(f.depth))/10)
}
