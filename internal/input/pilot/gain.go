package pilot

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// Levels are mean power against full scale, in dB. The target leaves room for
// OFDM's peaks and for an idle cell to fill with traffic, and still keeps an
// 8-bit converter's noise 30 dB down.
const (
	targetLevel = -20
	lowLevel    = -32
	highLevel   = -12
	silence     = -120
	maxClipped  = 0.003 // share of samples
	maxGainStep = 20
)

// A level is a signal's power and the share of its samples that clip.
type level struct{ dBFS, clipped float64 }

// correction returns the change of gain that l calls for, or 0.
func (l level) correction() float64 {
	step := min(max(targetLevel-l.dBFS, -maxGainStep), maxGainStep)
	switch {
	case l.clipped > maxClipped:
		return min(step, -6) // clipping hides how strong the signal is
	case l.dBFS < lowLevel || l.dBFS > highLevel:
		return step
	}
	return 0
}

// shiftGain changes the gain for the next tune, and reports whether it could.
func (t *tuner) shiftGain(step float64) bool {
	if t.settings.Gain != nil || step == 0 || math.IsNaN(step) || t.limits.MinGain == t.limits.MaxGain {
		return false
	}
	old := t.gain
	t.gain = min(max(math.Round(old+step), t.limits.MinGain), t.limits.MaxGain)
	return t.gain != old
}

// tuneLevelled tunes to s with a gain that suits the signal there.
func (t *tuner) tuneLevelled(s spot) error {
	const tries = 4
	for try := 1; ; try++ {
		if err := t.tune(s); err != nil || try == tries {
			return err
		}
		l, err := t.measure()
		if err != nil || !t.shiftGain(l.correction()) {
			return err
		}
	}
}

// measure reads one frame, which holds every kind of subframe and lets the tuner settle.
func (t *tuner) measure() (level, error) {
	const frame, most = 0.01, 8 << 10 // seconds, and samples in a read
	var count, power, clipped float64
	raw, samples := make([]byte, most*t.Info().Format.Size()), make([]complex64, most)
	for count < frame*t.Info().Rate {
		chunk, err := t.Read(raw)
		if err != nil {
			return level{}, err
		}
		read := samples[:min(chunk.Samples, most)]
		ring.Normalize(read, raw, t.Info())
		for _, x := range read {
			count, power = count+1, power+float64(lte.Power(x))
			if max(real(x), -real(x), imag(x), -imag(x)) > 0.99 {
				clipped++
			}
		}
	}
	t.level = silence
	if dB := 10 * math.Log10(power/count); dB > silence && dB < -silence { // and so not NaN
		t.level = dB
	}
	return level{t.level, clipped / count}, nil
}

// gainControl follows the level of a watched signal. Each change of gain costs
// a gap, so it acts only on what lasts, and is slow to undo a cut.
type gainControl struct {
	direction  float64 // of the correction called for
	since      float64 // T from which it has been
	raiseAfter float64
}

// step returns the change of gain to make at t, or 0.
func (g *gainControl) step(t float64, l level) float64 {
	const cutAfter, raiseAfter, holdCut = 1.5, 10, 300 // seconds
	step := l.correction()
	if step*g.direction <= 0 {
		g.direction, g.since = step, t
	}
	switch {
	case step < 0 && t-g.since >= cutAfter:
		g.raiseAfter = t + holdCut
	case step > 0 && t-g.since >= raiseAfter && t >= g.raiseAfter:
	default:
		return 0
	}
	g.direction = 0
	return step
}
