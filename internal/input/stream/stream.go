// Package stream carries one input's samples to a receiver, and keeps the input's
// time and totals across gaps, retunes and outages.
package stream

import (
	"io"
	"math"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Options configures a Feed.
type Options struct {
	Receiver rat.Options
	StartT   float64
	Input    string  // for event.Header
	Until    float64 // the T at which to stop, or 0
	// Radio gives the input the wall clock and a heartbeat, as a live one always has.
	Radio bool
	// Tap sees samples before the receiver does, with the T and time of the first.
	Tap func(info sdr.Info, t float64, at time.Time, raw []byte)
}

// Totals counts over all of a Feed's receivers.
type Totals struct {
	T                    float64
	Time                 time.Time // at T
	Blocks, BlocksFailed int
	SamplesLost          int64
}

// A Feed is used from one goroutine.
type Feed struct {
	opt     Options
	emit    func(event.Event)
	rx      *Decoder // nil between signals
	info    sdr.Info // of rx's samples
	start   float64  // T of rx's first sample
	samples int64    // since then, lost ones included
	past    Totals   // blocks of earlier receivers, and all lost samples
	memory  rat.Memory
	splice  bool
	scratch []byte

	clock clock
	beat  heartbeat
	pace  pace
}

// New returns a Feed that sends its events, with their time and input, to emit.
func New(opt Options, emit func(event.Event)) *Feed {
	f := &Feed{opt: opt, start: opt.StartT}
	f.emit = func(e event.Event) {
		h := e.Head()
		h.T, h.Time, h.Input = rounded(h.T), f.clock.at(h.T), opt.Input
		emit(e)
	}
	return f
}

// T returns the seconds of input so far.
func (f *Feed) T() float64 {
	if f.samples == 0 {
		return f.start
	}
	return f.start + float64(f.samples)/f.info.Rate
}

// Report emits an event of the caller's, as of now.
func (f *Feed) Report(e event.Event) {
	e.Head().T = f.T()
	f.emit(e)
}

// Stats returns the receiver's state, which is zero between signals.
func (f *Feed) Stats() Stats {
	if f.rx == nil {
		var s Stats
		s.Blocks, s.BlocksFailed = f.memory.Blocks()
		return s
	}
	return f.rx.Stats()
}

// Step reads from src once and decodes what it gets. It returns io.EOF at the
// end of src, and at Options.Until.
func (f *Feed) Step(src sdr.Source) error {
	dst, direct := f.space()
	chunk, readErr := src.Read(dst)
	arrived := time.Now()
	var err error
	switch {
	case chunk == sdr.Chunk{}:
		return readErr
	case direct && !chunk.Changed && chunk.Lost == 0:
		err = f.commit(dst, chunk.Samples, arrived)
	default:
		err = f.resume(src.Info(), chunk, dst, arrived)
	}
	if err != nil {
		return err
	}
	if f.info.Live {
		f.keepPace(arrived, chunk)
	}
	f.heartbeat(arrived)
	if f.room() == 0 {
		return io.EOF
	}
	return readErr
}

// space returns where to read to: the receiver's own buffer, if it has room for a sample of any format.
func (f *Feed) space() (dst []byte, direct bool) {
	if f.rx != nil {
		if dst = f.rx.Space(); len(dst) >= sdr.CF32.Size() {
			return dst, true
		}
	}
	const size = 64 << 10
	if cap(f.scratch) < size {
		f.scratch = make([]byte, size)
	}
	return f.scratch[:size], false
}

// room returns the samples left before Options.Until.
func (f *Feed) room() int64 {
	const endless = 1 << 62
	if f.opt.Until == 0 {
		return endless
	}
	return max(0, int64(min(endless, math.Round((f.opt.Until-f.start)*f.info.Rate)))-f.samples)
}

// commit decodes samples that lie at the start of the receiver's space.
func (f *Feed) commit(space []byte, samples int, arrived time.Time) error {
	samples = int(min(int64(samples), f.room()))
	if samples == 0 {
		return nil
	}
	t := f.T()
	f.samples += int64(samples)
	if f.radio() {
		f.clock.observe(arrived, f.T(), f.info.Live)
	}
	if f.opt.Tap != nil {
		f.opt.Tap(f.info, t, f.clock.at(t), space[:samples*f.info.Format.Size()])
	}
	return f.rx.Commit(samples)
}

func (f *Feed) radio() bool { return f.opt.Radio || f.info.Live }

// resume takes a chunk that does not simply follow the last, and so was read to the wrong place.
func (f *Feed) resume(info sdr.Info, chunk sdr.Chunk, dst []byte, arrived time.Time) error {
	size := info.Format.Size()
	f.scratch = append(f.scratch[:0], dst[:chunk.Samples*size]...)
	if err := f.bridge(info, chunk, arrived); err != nil {
		return err
	}
	for raw := f.scratch; len(raw) > 0 && f.room() > 0; {
		space := f.rx.Space()
		n := copy(space, raw)
		if err := f.commit(space, n/size, arrived); err != nil {
			return err
		}
		raw = raw[n:]
	}
	return nil
}

// bridge deals with what lies before a chunk: a gap, or the start of a new signal.
func (f *Feed) bridge(info sdr.Info, chunk sdr.Chunk, arrived time.Time) error {
	spliced := f.splice && f.rx != nil && info.Rate == f.info.Rate && info.Freq == f.info.Freq
	if f.rx != nil {
		f.past.SamplesLost += f.skip(chunk.Lost)
	}
	switch {
	case f.rx == nil:
		return f.begin(info)
	case !chunk.Changed:
		return nil
	case spliced:
		f.splice = false
		f.skip(max(1, int64((f.clock.t(arrived)-f.T())*info.Rate)-int64(chunk.Samples)))
		return nil
	case f.room() == 0:
		return nil
	}
	f.Leave("retuned")
	return f.begin(info)
}

func (f *Feed) skip(samples int64) int64 {
	if samples = min(samples, f.room()); samples > 0 {
		f.rx.Skip(samples)
		f.samples += samples
	}
	return samples
}

func (f *Feed) begin(info sdr.Info) error {
	rx, err := NewDecoder(info, DecoderOptions{Options: f.opt.Receiver, StartT: f.start, Memory: &f.memory}, f.emit)
	if err != nil {
		return err
	}
	f.rx, f.info, f.splice, f.pace = rx, info, false, pace{warned: f.pace.warned}
	if !f.radio() {
		f.clock.set(info.Start, f.start)
	}
	return nil
}

// Splice says that the next change in the source is only a gap in the same
// signal, as when a radio's gain is set, so that its cells are kept.
func (f *Feed) Splice() { f.splice = true }

// Leave ends the current signal and reports its cells lost for the reason given.
func (f *Feed) Leave(reason string) {
	for _, c := range f.finish() {
		f.Report(&event.CellLost{Header: event.Header{RAT: c.RAT, PCI: &c.PCI, FreqHz: c.FreqHz, Carrier: c.Carrier}, Reason: reason})
	}
}

// finish decodes what the receiver still holds, and returns the cells that it followed.
func (f *Feed) finish() []event.CellSignal {
	if f.rx == nil {
		return nil
	}
	f.rx.Close()
	stats := f.rx.Stats()
	f.rx, f.start, f.samples = nil, f.T(), 0
	return stats.Cells
}

// Idle lets T follow the wall clock while a radio is between signals; the
// level is for the heartbeat. It returns io.EOF at Options.Until.
func (f *Feed) Idle(levelDBFS float64) error {
	now := time.Now()
	f.start, f.beat.idleLevel = max(f.start, f.clock.t(now)), levelDBFS
	if f.opt.Until > 0 && f.start >= f.opt.Until {
		f.start = f.opt.Until
		return io.EOF
	}
	f.heartbeat(now)
	return nil
}

// Close ends the input and its audits.
func (f *Feed) Close() Totals {
	f.finish()
	f.memory.Close(f.T())
	for _, e := range f.memory.Drain(nil) {
		f.emit(e)
	}
	f.past.Blocks, f.past.BlocksFailed = f.memory.Blocks()
	f.past.T, f.past.Time = rounded(f.T()), f.clock.at(f.T())
	return f.past
}
