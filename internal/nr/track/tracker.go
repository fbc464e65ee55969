// Package track keeps to a cell's timing and frequency, from bursts of SSBs that
// are 20 ms apart, and follows the beam that is heard best.
package track

import (
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pbch"
)

const (
	// burstStep is the half frames from one tracked burst to the next. Any between are not needed.
	burstStep = int(nr.BurstPeriod / nr.HalfFrame)
	// longestPeriod is the most of those steps that a cell may leave between bursts (TS 38.331 ssb-PeriodicityServingCell).
	longestPeriod = 8
	// switchRatio, 1 dB, is how much better another beam must be to take over.
	switchRatio = 1.26
)

// A Verdict is what a stretch of time showed of the cell.
type Verdict int

// The verdicts, the weightier later.
const (
	// Unchecked says that no block of the followed beam was due.
	Unchecked Verdict = iota
	Missed
	// Confirmed says that a block came when it should, with the right frame number.
	Confirmed
	// Slipped says that it had another number, as when samples were lost.
	Slipped
)

// A Tracker follows one cell.
type Tracker struct {
	ofdm.Timing
	Cell  nr.Cell
	Rules nr.BandRules
	// Beam is the one that is followed.
	Beam int
	// RasterHz is the SSB's frequency on the air, if that is known for sure.
	RasterHz float64

	// anchor is the half frame of a burst, and period the steps after which one is sure to come again.
	anchor, period int
	sent           uint8 // the beams that may be
	fourBeams      bool
	beams          [nr.MaxBeams]level
	missing        bool // the followed beam's last block
	fading         fading

	clock   clockFilter
	carrier carrierFilter
	meter   *meter
}

// A level is the recent power in one resource element of a beam.
type level struct{ signal, noise float64 }

func (l level) snr() float64 {
	if l.signal == 0 {
		return 0
	}
	return l.signal / l.noise
}

func (l *level) add(r reading, gain float64) {
	if l.noise == 0 {
		gain = 1
	}
	l.signal, l.noise = l.signal+(r.signal-l.signal)*gain, l.noise+(r.noise-l.noise)*gain
}

// SNR returns the followed beam's ratio of signal to noise in a resource element.
func (t *Tracker) SNR() float64 { return t.beams[t.Beam].snr() }

// BeamSNR returns that of any beam, or 0 if it is not heard.
func (t *Tracker) BeamSNR(beam int) float64 { return t.beams[beam].snr() }

// BeamsAbove has a bit for the followed beam, and for each other with more than a share of its SNR.
func (t *Tracker) BeamsAbove(share float64) uint8 {
	beams, least := uint8(1)<<t.Beam, share*t.SNR()
	for i, l := range &t.beams {
		if l.signal > least*l.noise {
			beams |= 1 << i
		}
	}
	return beams
}

// Levels returns the followed beam's two powers.
func (t *Tracker) Levels() (signal, noise float64) {
	return t.beams[t.Beam].signal, t.beams[t.Beam].noise
}

// Steady reports whether the beam is strong enough, for the way it fades, that no DCI between two bursts would be missed.
func (t *Tracker) Steady() bool { return !t.missing && t.SNR() >= t.fading.neededSNR }

// Anchor returns the half frame of one of the bursts.
func (t *Tracker) Anchor() int { return t.anchor }

// Configure takes what SIB1 says of the bursts.
func (t *Tracker) Configure(beams uint8, periodMS int) {
	t.sent, t.period = beams|1<<t.Beam, max(periodMS/20, 1)
}

// BlockStart returns when the prefix of a beam's PSS ends, in the burst of a half frame.
func (t *Tracker) BlockStart(halfFrame, beam int) nr.Time {
	return nr.Time(halfFrame)*nr.HalfFrame + t.Cell.SSB.SymbolStart(0, t.Rules.BeamSymbol(t.Cell.SSB, beam))
}

// NextBlock returns the start of the followed beam's first block that is sure to come from a time on.
func (t *Tracker) NextBlock(from nr.Time) nr.Time {
	return from + nr.Mod(t.BlockStart(t.anchor, t.Beam)-from, nr.Time(t.period)*nr.BurstPeriod)
}

// SetRules changes the band's rules, and keeps the followed beam where it is in the input.
func (t *Tracker) SetRules(rules nr.BandRules) {
	before := t.BlockStart(0, t.Beam)
	t.Rules = rules
	t.At += t.BlockStart(0, t.Beam) - before
}

// Watch measures the blocks that begin in a slot: the followed beam's, and one other in each burst.
func (t *Tracker) Watch(from, to nr.Time) (v Verdict) {
	halfFrame := int(from / nr.HalfFrame)
	if (halfFrame-t.anchor)%burstStep != 0 {
		return Unchecked
	}
	due := (halfFrame-t.anchor)%(burstStep*t.period) == 0
	for beam := range t.beams {
		switch start := t.BlockStart(halfFrame, beam); {
		case start < from || start >= to || t.sent>>beam&1 == 0:
		case beam == t.Beam:
			v = max(v, t.follow(halfFrame, due))
		case due && (t.missing || nr.Mod((halfFrame-t.anchor)/(burstStep*t.period), nr.MaxBeams) == beam):
			v = max(v, t.compare(halfFrame, beam))
		}
	}
	return v
}

func (t *Tracker) message(halfFrame, beam int) pbch.Message {
	return pbch.Message{MIB: t.Cell.MIB, HalfFrame: halfFrame, Beam: beam, FourBeams: t.fourBeams}
}

func (t *Tracker) measure(halfFrame, beam int) reading {
	return t.meter.measure(&t.Timing, t.Rules, t.message(halfFrame, beam), t.RasterHz == 0 && beam == t.Beam)
}

// follow corrects the timing by one block of the followed beam.
func (t *Tracker) follow(halfFrame int, due bool) Verdict {
	r := t.measure(halfFrame, t.Beam)
	if r.heard && !r.agrees {
		if m, ok := t.meter.decode(); ok && (m.HalfFrame-halfFrame)%(2*nr.FramesPerCycle) != 0 {
			t.missing = true
			return Slipped
		} else if ok {
			t.Cell.MIB = m.MIB
			r = t.measure(halfFrame, t.Beam)
		}
	}
	if !r.agrees && !due {
		return Unchecked
	}
	t.beams[t.Beam].add(r, 1.0/4)
	t.fading.add(r.signal)
	if t.missing = !r.agrees; t.missing {
		return Missed
	}
	at := t.BlockStart(halfFrame, t.Beam)
	t.carrier.correct(&t.Timing, (at - t.At).Seconds(), r, t.Cell.SSB)
	t.clock.correct(&t.Timing, at, r)
	return Confirmed
}

// compare measures another beam, and follows it from now on if it is the better.
func (t *Tracker) compare(halfFrame, beam int) Verdict {
	r := t.measure(halfFrame, beam)
	if t.beams[beam].add(r, 1.0/2); !r.agrees || t.beams[beam].snr() < switchRatio*t.SNR() {
		return Unchecked
	}
	t.Beam = beam
	t.clock.changePath()
	return t.follow(halfFrame, true)
}

// Rewind walks the timing back, burst by burst, as far as the cell is heard with
// the same MIB, and no further than a position. It returns the time from which to decode.
func (t *Tracker) Rewind(floor int64) nr.Time {
	earliest, mib := t.At, t.Cell.MIB
	halfFrame := int(t.At / nr.HalfFrame)
	for misses := 0; misses < longestPeriod && t.Position(t.BlockStart(halfFrame-burstStep, t.Beam)) >= floor; misses++ {
		halfFrame -= burstStep
		if verdict := t.follow(halfFrame, false); t.Cell.MIB != mib {
			break
		} else if verdict == Confirmed {
			earliest, misses = t.At, -1
		}
	}
	t.Cell.MIB, t.missing = mib, false
	return max(earliest-nr.BurstPeriod, t.Time(floor))
}
