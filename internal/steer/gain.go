package steer

import (
	"encoding/binary"
	"math"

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
	const frame = 0.01
	var m meter
	buf := make([]byte, 64<<10)
	for read := 0; float64(read) < frame*t.Info().Rate; {
		chunk, err := t.Read(buf)
		if err != nil {
			return level{}, err
		}
		m.add(t.Info(), buf[:chunk.Samples*t.Info().Format.Size()])
		read += chunk.Samples
	}
	t.level = silence
	if dB := 10 * math.Log10(2*m.power/m.values); dB > silence && dB < -silence { // and so not NaN
		t.level = dB
	}
	return level{t.level, m.clipped / m.values}, nil
}

// A meter sums over I and Q values.
type meter struct{ values, power, clipped float64 }

func (m *meter) add(info sdr.Info, raw []byte) {
	const stride = 7 // odd, to take I and Q in turn
	size := info.Format.Size() / 2
	for i := 0; i < len(raw); i += stride * size {
		var v, full float64
		switch info.Format {
		case sdr.CS8:
			v, full = float64(int8(raw[i])), 128
		case sdr.CU8:
			v, full = float64(raw[i])-127.5, 128
		case sdr.CS16:
			v, full = float64(int16(binary.LittleEndian.Uint16(raw[i:]))), 32768
		case sdr.CF32:
			v, full = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[i:]))), 1
		}
		if info.FullScale > 0 {
			full = info.FullScale
		}
		v /= full
		m.values++
		m.power += v * v
		if math.Abs(v) > 0.99 {
			m.clipped++
		}
	}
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
