// Package track is the machinery behind phy. It follows one cell in time and
// frequency, and gives soft bits for any of its resource elements. It
// demodulates only the symbols asked for.
package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ofdm"
)

const (
	// searchTimings is the most measurements that the search's timing counts for, at one for each frame after its first.
	searchTimings = 12
	// The whole band measures better than the six central blocks, so their measurements count for at most these.
	narrowTimings, narrowFreqs = 8, 2
	// faintBlocks of a faint cell's statistics outlast a turn, since it takes that many to show its taps.
	faintBlocks = 8
)

// Sync says where a cell lies in the input.
type Sync struct {
	Mirrored bool    // the input's spectrum is reversed
	FreqHz   float64 // the carrier in the input as sampled
	Start    int64   // the first sample of subframe number Subframe
	Subframe int
	Period   float64 // samples in a subframe
	// HalfFrames is the span over which these were measured.
	HalfFrames int
}

// A Tracker follows one cell. Its subframes are numbered without wrapping, and
// may be visited in either direction.
type Tracker struct {
	cell        lte.Cell
	sure        int  // the ports known to transmit, up to two
	candidate   bool // its MIB is yet to be read
	clock       clock
	firstFreq   float64
	samples     lte.Samples
	mirrored    bool
	demodulator *ofdm.Demodulator
	crowd       crowd
	pilots      *pilots
	histories   [2]history
	profile     *profile
	wiener      *wiener
	subframe    Subframe

	blockSum, blockCount int // of the subframe numbers seen in this block
	blockHalves          int
}

// NewTracker returns a tracker for a cell found at s. If cell.Ports is 0, all
// four are estimated but only the first is relied on.
func NewTracker(r lte.Samples, cell lte.Cell, s Sync) *Tracker {
	c := clock{rate: r.Rate(), origin: s.Start, subframe: s.Subframe, period: s.Period, freq: s.FreqHz}
	c.timings = min(max(s.HalfFrames/2-1, 0), searchTimings)
	if s.Mirrored {
		c.freq = -c.freq
	}
	return newTracker(r, cell, c, s.Mirrored)
}

func newTracker(r lte.Samples, cell lte.Cell, c clock, mirrored bool) *Tracker {
	c.jitter = max(c.jitter, firstJitter*c.rate*firstJitter*c.rate)
	t := &Tracker{cell: cell, sure: min(max(cell.Ports, 1), 2), clock: c, firstFreq: c.freq}
	if cell.Ports == 0 {
		t.cell.Ports, t.candidate = lte.MaxPorts, true
	}
	t.samples, t.mirrored, t.demodulator = r, mirrored, ofdm.NewDemodulator(c.rate, cell, mirrored)
	t.pilots = newPilots(cell)
	taps := t.pilots.taps()
	for pair := range (t.cell.Ports + 1) / 2 {
		t.histories[pair].allocate(taps)
	}
	t.profile = newProfile(taps)
	t.wiener = newWiener(t.profile, cell.Symbols())
	t.wiener.refresh()
	t.subframe.allocate(t)
	return t
}

// Widen returns a tracker for the same cell as its MIB describes it, in which
// every subframe's number is greater by shift.
func (t *Tracker) Widen(cell lte.Cell, shift int) *Tracker {
	c := t.clock
	c.subframe += shift
	c.timings, c.freqs = min(c.timings/2, narrowTimings), min(c.freqs, narrowFreqs)
	return newTracker(t.samples, cell, c, t.mirrored)
}

// Fold takes the carrier to lie beyond the nearer edge of the sampled band, where it would give the same samples.
func (t *Tracker) Fold() { t.clock.freq -= math.Copysign(t.clock.rate, t.clock.freq) }

// Inherit takes over the clock rate that old has learned of the same cell.
func (t *Tracker) Inherit(old *Tracker) { t.clock.period = old.clock.period }

// Use makes it read other samples, which have the same positions.
func (t *Tracker) Use(s lte.Samples) { t.samples = s }

// Cell returns the cell as tracked.
func (t *Tracker) Cell() lte.Cell { return t.cell }

// Start returns the position of subframe n's first sample.
func (t *Tracker) Start(n int) int64 { return t.clock.origin + int64(math.Round(t.clock.offset(n))) }

// Timing returns where subframe n is now thought to lie.
func (t *Tracker) Timing(n int) ofdm.Timing {
	c := &t.clock
	return ofdm.Timing{Origin: c.origin, Start: c.offset(n), Period: c.period, FreqHz: c.freq, Phase: c.phase}
}

// Nearest returns the subframe that starts closest to a position.
func (t *Tracker) Nearest(position int64) int {
	c := &t.clock
	return c.subframe + int(math.Round((float64(position-c.origin)-c.start)/c.period))
}

// Mirrored reports whether the input's spectrum is reversed.
func (t *Tracker) Mirrored() bool { return t.mirrored }

// OffsetHz returns the carrier's distance from the input's centre, with any mirroring undone.
func (t *Tracker) OffsetHz() float64 { return t.clock.freq }

// ClockError returns how fast the input's sample clock runs: 1e-6 is 1 ppm.
func (t *Tracker) ClockError() float64 { return t.clock.period*1000/t.clock.rate - 1 }

// SNR returns the recent ratio of signal to noise in a resource element.
func (t *Tracker) SNR() float64 { return t.profile.snr }

// Power returns the recent power of a reference signal, on a scale that the input's cells share.
func (t *Tracker) Power() float64 { return t.profile.signal / float64(2*t.cell.PRB) }

// Subframe returns subframe n for decoding, which lasts until the next is asked
// for. Going forwards through every subframe 0 and 5 keeps the tracker in step.
func (t *Tracker) Subframe(n int) *Subframe {
	if n%blockSubframes == 0 {
		t.settle()
	}
	return t.subframe.begin(n)
}

// Probe is Subframe for a cell of which little is known, in either direction. It
// takes in the pilots that every cell sends around n, a subframe 0 or 5. Once it
// has enough of them it says by how many standard deviations they were heard.
func (t *Tracker) Probe(n int) (s *Subframe, sigmas float64, settled bool) {
	if !t.cell.TDD {
		t.subframe.begin(n - 1).observe(t.cell.Symbols())
	}
	t.subframe.begin(n).observe(t.cell.Symbols())
	sigmas, settled = t.settle()
	return &t.subframe, sigmas, settled
}

// settle is called every five subframes. If the block of subframes in hand is
// long enough for the signal, it updates the statistics, steers the clock, and
// returns by how many standard deviations the pilots stood above the noise.
func (t *Tracker) settle() (sigmas float64, settled bool) {
	if t.blockHalves++; t.profile.count == 0 || t.blockHalves < maxBlockHalves && !t.profile.enough() {
		return 0, false
	}
	middle := t.blockSum / t.blockCount
	t.blockSum, t.blockCount, t.blockHalves = 0, 0, 0
	first := t.profile.blocks == 0
	m := t.profile.endBlock()
	t.wiener.refresh()
	if m.hasDelay && (m.sigmas > presentSigmas || first) {
		t.clock.correctTiming(middle, m.delay*t.clock.rate)
	}
	if m.hasFreq {
		t.clock.anchor(middle)
		t.clock.correctFreq(m.freq)
	}
	if hz := t.fromAlias(m); hz != 0 {
		t.clock.freq += hz
		t.clock.freqs = 0
		t.Turn()
	}
	return m.sigmas, true
}

// Turn prepares to visit subframes again: it forgets the snapshots, and lets
// what the next blocks say outweigh statistics taken while the clock settled.
func (t *Tracker) Turn() {
	t.histories[0].added, t.histories[1].added = 0, 0
	p := t.profile
	p.blocks = min(p.blocks, 1+int(faintBlocks/(1+p.tapSNR)))
	p.alike, p.total = [len(lagSlots)]float64{}, [len(lagSlots)]float64{}
}

// Resume prepares for subframes that come long after the last, and with another carrier phase.
func (t *Tracker) Resume() {
	t.histories[0].added, t.histories[1].added = 0, 0
	t.blockSum, t.blockCount, t.blockHalves = 0, 0, 0
	t.profile.beginBlock()
	t.clock.coasted = true
}
