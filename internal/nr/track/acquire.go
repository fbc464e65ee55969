package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pbch"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/search"
)

// firstHalfFrame is added to the first one that is read, so that no time in the ring is negative.
const firstHalfFrame = 2 * nr.FramesPerCycle

// Acquire confirms a find by its PBCH, if need be with the bursts before it as far
// back as a position. centreHz is the input's frequency, or 0.
func Acquire(f search.Find, floor int64, centreHz float64) (*Tracker, bool) {
	t := &Tracker{
		Timing: f.Timing, Cell: nr.Cell{PCI: f.PCI, SSB: f.Spacing}, Rules: nr.RulesAt(centreHz + f.Timing.OffsetHz),
		period: 1, sent: 1<<nr.MaxBeams - 1, fading: newFading(), clock: newClockFilter(), meter: newMeter(f.Timing.Input.Rate(), f.Spacing, f.PCI),
	}
	m, turn, ok := t.meter.read(&t.Timing, floor)
	if !ok {
		return nil, false
	}
	t.Cell.MIB, t.Beam, t.fourBeams, t.anchor = m.MIB, m.Beam, m.FourBeams, firstHalfFrame+m.HalfFrame
	t.At, t.PhaseHz = t.BlockStart(t.anchor, t.Beam), -turn/f.Spacing.Symbol().Seconds()
	if m.FourBeams {
		t.sent = 1<<4 - 1
	}
	if !m.MIB.HasSIB1() {
		t.period = longestPeriod // nothing says how often it sends
	}
	// The first measurement is made too far off frequency to be worth keeping.
	t.follow(t.anchor, false)
	t.beams, t.carrier = [nr.MaxBeams]level{}, carrierFilter{}
	if t.follow(t.anchor, false) != Confirmed {
		return nil, false
	}
	for beam := range t.beams {
		if beam != t.Beam && t.sent>>beam&1 == 1 {
			t.compare(t.anchor, beam)
		}
	}
	return t, true
}

// read decodes the block that a search has found, alone or else with those before it.
func (m *meter) read(t *ofdm.Timing, floor int64) (pbch.Message, float64, bool) {
	var blocks [pbch.MaxBlocks]pbch.Block
	slots, first := 2*m.grid.Spacing.SlotsPerFrame(), len(blocks)-1
	m.load(&blocks[first], t, 0, search.FoundSymbol)
	if message, turn, ok := m.channel.Read(blocks[first:]); ok {
		return message, turn, true
	}
	for back := 1; first > 0 && t.Position(t.At-nr.Time(back)*nr.BurstPeriod) >= floor; back++ {
		first--
		m.load(&blocks[first], t, -back*slots, search.FoundSymbol)
	}
	return m.channel.Read(blocks[first:])
}

// Snap puts the cell on the synchronisation raster, if the phase that its symbols restart
// with agrees. That tells apart points that a crystal's error would confuse, and ends the learning of the phase.
func (t *Tracker) Snap(centreHz float64) {
	if centreHz == 0 {
		return
	}
	// The measured frequency is out by a crystal's error, which is typically a quarter of the most allowed.
	measured, tolerance := centreHz+t.OffsetHz, search.TunerErrorHz(centreHz)
	sigma, least, errorHz := t.carrier.phaseSigmaHz(), math.Inf(1), 0.0
	for _, hz := range nr.RasterNear(nil, measured, tolerance) {
		off := math.Remainder(t.PhaseHz-hz, 1/t.Cell.SSB.Symbol().Seconds())
		if cost := math.Hypot(off/sigma, 4*(hz-measured)/tolerance); math.Abs(off) < 4*sigma && cost < least {
			least, errorHz, t.RasterHz = cost, off, hz
		}
	}
	if t.RasterHz != 0 {
		t.PhaseHz, t.OffsetHz = t.RasterHz, t.OffsetHz-errorHz
	}
}
