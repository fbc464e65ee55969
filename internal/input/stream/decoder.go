package stream

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	// The ring takes ringBytes, or more if that is needed for minRingTicks.
	ringBytes, maxRingBytes    = 32 << 20, 128 << 20
	minRingTicks, maxRingTicks = 120, 600
	// recentTicks of a file stay in memory: few enough for the cache, and enough for following a cell.
	recentTicks = 6

	// clippingShare is the share of samples at full scale from which clipping is worth a word.
	clippingShare = 0.02
	// meteredTicks give the meter enough samples to tell that share.
	meteredTicks = 4
	// leastMetered is the fewest samples that Ring.Measure takes.
	leastMetered = 2048
)

// DecoderOptions configure a Decoder.
type DecoderOptions struct {
	rat.Options
	StartT float64 // the T of the first sample
	// Memory carries warning state over from earlier Decoders. If it is given, its owner closes it.
	Memory *rat.Memory
	// RingTicks, if set, makes the ring that short, for input that comes in visits.
	RingTicks int
	// File, if set, holds the samples from the first on, so that the ring need keep only the newest.
	File io.ReaderAt
}

// A Decoder holds the ring of one tuning, and drives a receiver for each radio
// technology. Its methods are called from one goroutine, on which it also emits.
type Decoder struct {
	in         rat.Input
	receivers  []rat.Receiver
	emit       func(event.Event)
	ownsMemory bool

	filled          int // samples of the tick in hand
	gapInTick       bool
	advisedClipping bool

	events []event.Event
	cells  []rat.Cell
}

// NewDecoder returns a Decoder of samples as info describes them.
func NewDecoder(info sdr.Info, opt DecoderOptions, emit func(event.Event)) (*Decoder, error) {
	// A radio may deliver a rate slightly off the one asked for.
	if !(info.Rate >= rat.MinRate*0.9999 && info.Rate <= rat.MaxRate*1.0001) {
		return nil, fmt.Errorf("a sample rate of %g Msps is outside %g to %g Msps", info.Rate/1e6, rat.MinRate/1e6, rat.MaxRate/1e6)
	}
	tickLen := int(math.Ceil(info.Rate / rat.TicksPerSecond))
	tickBytes := tickLen * info.Format.Size()
	ringTicks := cmp.Or(opt.RingTicks, min(max(ringBytes/tickBytes, minRingTicks), maxRingBytes/tickBytes, maxRingTicks))
	d := &Decoder{emit: emit, ownsMemory: opt.Memory == nil, in: rat.Input{
		Info: info, Memory: cmp.Or(opt.Memory, new(rat.Memory)),
		StartT: opt.StartT, TickLen: tickLen, RingTicks: ringTicks,
	}}
	if opt.File != nil {
		d.in.Ring = ring.NewOnFile(info, ringTicks*tickLen, recentTicks*tickLen, opt.File)
	} else {
		d.in.Ring = ring.New(info, ringTicks*tickLen)
	}
	d.receivers = newReceivers(&d.in, opt)
	return d, nil
}

// T returns the time after the newest sample.
func (d *Decoder) T() float64 { return d.in.StartT + float64(d.in.Ring.End())/d.in.Info.Rate }

// Space returns where the next samples go. It is never empty.
func (d *Decoder) Space() []byte { return d.in.Ring.Space(d.in.TickLen - d.filled) }

// Commit takes in the samples written to the start of Space. If one is not a
// number, it takes those before it and returns an error.
func (d *Decoder) Commit(samples int) error {
	var err error
	if d.in.Info.Format == sdr.CF32 {
		if bad := dsp.FirstNonFinite(d.Space()[:samples*sdr.CF32.Size()]); bad >= 0 {
			samples = bad / 2
			at := d.in.Ring.End() + int64(samples)
			err = fmt.Errorf("sample %d, at %.3f s, is NaN or infinite: is the format really cf32?", at, d.in.Seconds(at))
		}
	}
	d.in.Ring.Commit(samples)
	d.advance(samples)
	return err
}

// Skip passes over samples that are known to be lost.
func (d *Decoder) Skip(samples int64) {
	// After this much silence every cell is lost, and the rest need not be played out.
	longest := int64(2 * rat.TicksPerSecond * d.in.TickLen)
	jump := max(samples-longest, 0)
	for samples -= jump; samples > 0; {
		n := d.in.Ring.Silence(int(min(samples, int64(d.in.TickLen-d.filled))))
		samples -= int64(n)
		d.gapInTick = true
		d.advance(n)
	}
	if jump > 0 {
		d.in.Ring.Jump(jump)
	}
}

// Resume passes over the samples that the radio took elsewhere, and keeps the cells. See rat.Receiver.
func (d *Decoder) Resume(away int64, exact bool) {
	d.in.Ring.Jump(away)
	d.filled, d.gapInTick = 0, false
	for _, r := range d.receivers {
		r.Resume(exact)
	}
}

func (d *Decoder) advance(samples int) {
	if d.filled += samples; d.filled < d.in.TickLen {
		return
	}
	if !d.gapInTick {
		d.in.Ring.Measure(d.in.TickLen)
		d.checkClipping()
	}
	d.filled, d.gapInTick = 0, false
	d.in.Ticks++
	d.work()
}

func (d *Decoder) checkClipping() {
	if share := d.in.Ring.Clipped(); share > clippingShare && d.in.Ticks >= meteredTicks && !d.advisedClipping {
		d.advisedClipping = true
		d.in.Advise("clipping", fmt.Sprintf("%.0f%% of the samples clip: the radio's gain is too high.", 100*share))
	}
}

// Close decodes what is left, at the end of the input.
func (d *Decoder) Close() {
	if d.in.Ended {
		return
	}
	d.in.Ended = true
	if d.in.Ticks == 0 && d.filled >= leastMetered {
		d.in.Ring.Measure(d.filled) // so that what is said of a very short input rests on its level
	}
	d.work()
	d.release()
}

// release ends the watch on its cells, and decodes nothing more.
func (d *Decoder) release() {
	for _, c := range d.Cells() {
		c.Record().Release()
	}
	if d.ownsMemory {
		d.in.Memory.Close(d.in.Seconds(d.in.Ring.End()))
	}
	d.flush()
}

// work does all that the samples held allow. What the followed cells say does not wait for the search.
func (d *Decoder) work() {
	for _, r := range d.receivers {
		r.Follow()
	}
	d.flush()
	for _, r := range d.receivers {
		r.Search()
		d.noteTaken()
	}
	d.flush()
}

// flush emits the events so far by time, and then by the order in which their cells were found.
func (d *Decoder) flush() {
	d.events = d.in.Memory.Drain(d.events)
	slices.SortStableFunc(d.events, func(a, b event.Event) int { return cmp.Compare(a.Head().T, b.Head().T) })
	for _, e := range d.events {
		d.emit(e)
	}
	clear(d.events)
	d.events = d.events[:0]
}
