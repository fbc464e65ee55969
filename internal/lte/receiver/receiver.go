// Package receiver finds and follows every cell in a stream of samples, and
// turns what they broadcast into events. It works in ticks of 5 ms counted in
// samples, so the events do not depend on how the samples are read.
package receiver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// MaxCells is the most cells that one Receiver follows.
const MaxCells = 16

// The sample rates that a Receiver takes.
const (
	MinRate = 1.92e6
	MaxRate = 61.44e6
)

const (
	ticksPerSecond = 200
	// The ring takes ringBytes, or more if that is needed for minRingTicks.
	ringBytes, maxRingBytes    = 32 << 20, 128 << 20
	minRingTicks, maxRingTicks = 120, 600
)

// Options chooses what a Receiver follows and reports.
type Options struct {
	PCI      *int // follow only this cell
	Position *event.Point
	Blocks   bool    // report each transport block
	StartT   float64 // the T of the first sample
	// Memory carries warning state over from earlier Receivers. If it is
	// given, its owner closes it.
	Memory *Memory
	Survey bool // search the whole width at once, whatever it costs
}

// Stats is a Receiver's state.
type Stats struct {
	T, LevelDBFS, Clipped float64
	Blocks, BlocksFailed  int
	Cells                 []event.CellSignal
}

// A Receiver decodes one stream. Its methods are called from one goroutine,
// on which it also emits.
type Receiver struct {
	info   sdr.Info
	opt    Options
	emit   func(event.Event)
	memory *Memory

	ring      *ring.Ring
	tickLen   int // samples
	filled    int // of the tick in hand
	ticks     int
	gapInTick bool
	ended     bool

	finder     finder
	candidates []*candidate
	cells      []*follower
	running    sync.WaitGroup
	events     []event.Event

	blocks, blocksFailed int
	advisedClipping      bool
	advisedCrowding      bool
}

// New returns a Receiver for samples as info describes them.
func New(info sdr.Info, opt Options, emit func(event.Event)) (*Receiver, error) {
	// A radio may deliver a rate slightly off the one asked for.
	if !(info.Rate >= MinRate*0.9999 && info.Rate <= MaxRate*1.0001) {
		return nil, fmt.Errorf("a sample rate of %g Msps is outside %g to %g Msps", info.Rate/1e6, MinRate/1e6, MaxRate/1e6)
	}
	r := &Receiver{info: info, opt: opt, emit: emit, memory: cmp.Or(opt.Memory, new(Memory))}
	r.memory.emit = emit
	r.tickLen = int(math.Ceil(info.Rate / ticksPerSecond))
	tickBytes := r.tickLen * info.Format.Size()
	ringTicks := min(max(ringBytes/tickBytes, minRingTicks), maxRingBytes/tickBytes, maxRingTicks)
	r.ring = ring.New(info, ringTicks*r.tickLen)
	r.finder = newFinder(r.ring, ringTicks)
	return r, nil
}

// Space returns where the next samples go. It is never empty.
func (r *Receiver) Space() []byte { return r.ring.Space(r.tickLen - r.filled) }

// Commit takes in the samples written to the start of Space. If one is not a
// number, it takes those before it and returns an error.
func (r *Receiver) Commit(samples int) error {
	var err error
	if r.info.Format == sdr.CF32 {
		if bad := dsp.FirstNonFinite(r.Space()[:samples*sdr.CF32.Size()]); bad >= 0 {
			samples = bad / 2
			at := r.ring.End() + int64(samples)
			err = fmt.Errorf("sample %d, at %.3f s, is NaN or infinite: is the format really cf32?", at, r.seconds(at))
		}
	}
	r.ring.Commit(samples)
	r.advance(samples)
	return err
}

// Skip passes over samples that are known to be lost.
func (r *Receiver) Skip(samples int64) {
	// After this much silence every cell is lost, and the rest need not be played out.
	longest := int64(2 * ticksPerSecond * r.tickLen)
	jump := max(samples-longest, 0)
	for samples -= jump; samples > 0; {
		n := r.ring.Silence(int(min(samples, int64(r.tickLen-r.filled))))
		samples -= int64(n)
		r.gapInTick = true
		r.advance(n)
	}
	if jump > 0 {
		r.ring.Jump(jump)
	}
}

func (r *Receiver) advance(samples int) {
	if r.filled += samples; r.filled < r.tickLen {
		return
	}
	if !r.gapInTick {
		r.ring.Measure(r.tickLen)
		r.checkClipping()
	}
	r.filled, r.gapInTick = 0, false
	r.ticks++
	r.work()
}

// Close decodes what is left, at the end of the input.
func (r *Receiver) Close() {
	if r.ended {
		return
	}
	r.ended = true
	r.work()
	end := r.seconds(r.ring.End())
	for _, f := range r.cells {
		f.record.release()
	}
	if r.opt.Memory == nil {
		r.memory.Close(end)
	}
}

// work does all that the samples held allow.
func (r *Receiver) work() {
	r.follow()
	r.flush()
	r.acquire()
	r.search()
	r.follow()
	r.dropLost()
	r.flush()
}

// follow brings every cell up to the newest sample, on as many cores as there are.
func (r *Receiver) follow() {
	var own *follower
	for _, f := range r.cells {
		if !f.ready() {
			continue
		}
		if own == nil {
			own = f
			continue
		}
		r.running.Add(1)
		go f.runAndReport()
	}
	if own != nil {
		own.run()
	}
	r.running.Wait()
}

// flush emits the events so far by time, and then by the order in which their cells were found.
func (r *Receiver) flush() {
	for _, f := range r.cells {
		r.collect(f)
	}
	slices.SortStableFunc(r.events, func(a, b event.Event) int { return cmp.Compare(a.Head().T, b.Head().T) })
	for _, e := range r.events {
		r.emit(e)
	}
	clear(r.events)
	r.events = r.events[:0]
}

func (r *Receiver) collect(f *follower) {
	r.events = f.record.drain(r.events)
	r.blocks, r.blocksFailed = r.blocks+f.blocks, r.blocksFailed+f.failed
	f.blocks, f.failed = 0, 0
}

// seconds returns the T of a position.
func (r *Receiver) seconds(position int64) float64 {
	return r.opt.StartT + math.Round(float64(max(position, 0))/r.info.Rate*1e6)/1e6
}

// Stats returns the current state.
func (r *Receiver) Stats() Stats {
	s := Stats{
		T: r.seconds(r.ring.End()), LevelDBFS: r.ring.LevelDBFS(), Clipped: r.ring.Clipped(),
		Blocks: r.blocks, BlocksFailed: r.blocksFailed, Cells: make([]event.CellSignal, len(r.cells)),
	}
	for i, f := range r.cells {
		h := f.record.header
		s.Cells[i] = event.CellSignal{PCI: *h.PCI, Carrier: h.Carrier, FreqHz: h.FreqHz, SNRdB: decibels(f.tracker.SNR())}
	}
	return s
}

// decibels rounds to a tenth, by way of an int so that no event says -0.
func decibels(ratio float64) float64 {
	return float64(int(math.Round(100*math.Log10(max(ratio, 1e-3))))) / 10
}
