package pilot

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/sdr"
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
	// levelTries of that step span any radio's range of gain.
	levelTries = 4
	// frameS is how long a level is measured: a frame holds every kind of subframe.
	frameS = 0.01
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
	for try := 1; ; try++ {
		if _, err := t.move(s); err != nil || try == levelTries {
			return err
		}
		l, err := t.measure()
		if err != nil || !t.shiftGain(l.correction()) {
			return err
		}
	}
}

// measure reads one frame, which also lets the tuner settle.
func (t *tuner) measure() (level, error) {
	var m meter
	for raw := make([]byte, 64<<10); m.count < frameS*t.Info().Rate; {
		chunk, err := t.Read(raw)
		if err != nil {
			return level{}, err
		}
		m.add(raw[:chunk.Samples*t.Info().Format.Size()], t.Info())
	}
	t.level = m.level().dBFS
	return m.level(), nil
}

// A meter sums up samples.
type meter struct{ count, power, clipped float64 }

func (m *meter) add(raw []byte, info sdr.Info) {
	const fullScale = 0.99
	var samples [1024]complex64
	for part := range slices.Chunk(raw, len(samples)*info.Format.Size()) {
		read := samples[:len(part)/info.Format.Size()]
		ring.Normalize(read, part, info)
		for _, x := range read {
			m.count, m.power = m.count+1, m.power+float64(dsp.Power(x))
			if max(real(x), -real(x), imag(x), -imag(x)) > fullScale {
				m.clipped++
			}
		}
	}
}

func (m *meter) level() level {
	l := level{silence, m.clipped / m.count}
	if dB := 10 * math.Log10(m.power/m.count); dB > silence && dB < -silence { // and so not NaN
		l.dBFS = dB
	}
	return l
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
