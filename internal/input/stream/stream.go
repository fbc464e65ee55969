// Package stream owns one input's samples. It keeps them in a ring for each
// tuning, drives the receivers, and keeps the input's time and totals across
// gaps, retunes and outages.
package stream

import (
	"errors"
	"io"
	"math"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/reread"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Options configures a Stream.
type Options struct {
	Receiver rat.Options
	StartT   float64
	PLMNs    []string // report only these operators' cells
	Input    string   // for event.Header
	Until    float64  // the T at which to stop, or 0
	// Radio gives the input the wall clock and a heartbeat, as a live one always has.
	Radio bool
	// Tap sees samples before the receiver does, with the T and time of the first.
	Tap func(info sdr.Info, t float64, at time.Time, raw []byte)
}

// Totals counts over all of a Stream's receivers.
type Totals struct {
	T                    float64
	Time                 time.Time // at T
	Blocks, BlocksFailed int
	SamplesLost          int64
}

// A Stream is used from one goroutine.
type Stream struct {
	opt     Options
	emit    func(event.Event)
	rx      *Decoder // nil between signals
	info    sdr.Info // of rx's samples
	start   float64  // T of rx's first sample
	samples int64    // since then, lost ones included
	past    Totals   // blocks of earlier receivers, and all lost samples
	memory  rat.Memory
	splice  *move // the same signal goes on after it
	scratch []byte
	failed  bool // the last read did, which says more than any guess at why there is no cell

	stops   []*Stop // of a patrol
	move    *move   // that the next chunk follows
	arrived float64
	// epoch changes whenever samples go uncounted.
	epoch int

	operators operators
	clock     clock
	beat      heartbeat
	pace      pace
}

// New returns a Stream that sends its events, with their time and input, to emit.
func New(opt Options, emit func(event.Event)) *Stream {
	s := &Stream{opt: opt, start: opt.StartT}
	s.operators = operators{plmns: opt.PLMNs, emit: emit}
	s.emit = func(e event.Event) {
		s.Stamp(e.Head())
		s.operators.take(e, s.T())
	}
	return s
}

// T returns the seconds of input so far.
func (s *Stream) T() float64 {
	if s.samples == 0 {
		return s.start
	}
	return s.start + float64(s.samples)/s.info.Rate
}

// Stamp gives a header the input's name, and the time of its T.
func (s *Stream) Stamp(h *event.Header) {
	h.T, h.Time, h.Input = rounded(h.T), s.clock.at(h.T), s.opt.Input
}

// Report emits an event of the caller's, as of now.
func (s *Stream) Report(e event.Event) {
	e.Head().T = s.T()
	s.emit(e)
}

// Step reads from src once and decodes what it gets. It returns io.EOF at the
// end of src, and at Options.Until.
func (s *Stream) Step(src sdr.Source) error {
	dst, direct := s.space()
	chunk, readErr := src.Read(dst)
	arrived := time.Now()
	s.failed = readErr != nil && !errors.Is(readErr, io.EOF)
	var err error
	switch {
	case chunk == sdr.Chunk{}:
		return readErr
	case s.move != nil:
		if err = s.arrive(src.Info(), &chunk, arrived); err == nil {
			err = s.copyIn(dst[:chunk.Samples*s.info.Format.Size()], arrived)
		}
	case direct && !chunk.Changed && chunk.Lost == 0:
		err = s.commit(dst, chunk.Samples, arrived)
	default:
		if err = s.resume(src, chunk, dst, arrived); chunk.Changed {
			chunk.Lost = 0 // a hop is no overrun
		}
	}
	if err != nil {
		return err
	}
	if s.info.Live {
		s.keepPace(arrived, chunk)
	}
	s.operators.release(s.T())
	s.heartbeat(arrived)
	if s.room() == 0 {
		return io.EOF
	}
	return readErr
}

// space returns where to read to: the receiver's own buffer, if it has room for a sample of any format.
func (s *Stream) space() (dst []byte, direct bool) {
	if s.rx != nil {
		if dst = s.rx.Space(); len(dst) >= sdr.CF32.Size() {
			return dst, true
		}
	}
	const size = 64 << 10
	if cap(s.scratch) < size {
		s.scratch = make([]byte, size)
	}
	return s.scratch[:size], false
}

// room returns the samples left before Options.Until.
func (s *Stream) room() int64 {
	const endless = 1 << 62
	if s.opt.Until == 0 {
		return endless
	}
	return max(0, int64(min(endless, math.Round((s.opt.Until-s.start)*s.info.Rate)))-s.samples)
}

// commit decodes samples that lie at the start of the receiver's space.
func (s *Stream) commit(space []byte, samples int, arrived time.Time) error {
	samples = int(min(int64(samples), s.room()))
	if samples == 0 {
		return nil
	}
	t := s.T()
	s.samples += int64(samples)
	if s.radio() {
		s.clock.observe(arrived, s.T(), s.info.Live)
	}
	if s.opt.Tap != nil {
		s.opt.Tap(s.info, t, s.clock.at(t), space[:samples*s.info.Format.Size()])
	}
	return s.rx.Commit(samples)
}

func (s *Stream) radio() bool { return s.opt.Radio || s.info.Live }

// resume takes a chunk that does not simply follow the last, and so was read to the wrong place.
func (s *Stream) resume(src sdr.Source, chunk sdr.Chunk, dst []byte, arrived time.Time) error {
	s.scratch = append(s.scratch[:0], dst[:chunk.Samples*src.Info().Format.Size()]...)
	if err := s.bridge(src, chunk, arrived); err != nil {
		return err
	}
	return s.copyIn(s.scratch, arrived)
}

func (s *Stream) copyIn(raw []byte, arrived time.Time) error {
	for size := s.info.Format.Size(); len(raw) > 0 && s.room() > 0; {
		space := s.rx.Space()
		n := copy(space, raw)
		if err := s.commit(space, n/size, arrived); err != nil {
			return err
		}
		raw = raw[n:]
	}
	return nil
}

// bridge deals with what lies before a chunk: a gap, or the start of a new signal.
func (s *Stream) bridge(src sdr.Source, chunk sdr.Chunk, arrived time.Time) error {
	info := src.Info()
	spliced := s.splice != nil && s.rx != nil && info.Rate == s.info.Rate && info.Freq == s.info.Freq
	if spliced && chunk.Changed && s.splice.counted {
		s.splice = nil
		s.skip(chunk.Lost)
		return nil
	}
	if s.rx != nil {
		s.past.SamplesLost += s.skip(chunk.Lost)
	}
	switch {
	case s.rx == nil:
		return s.begin(src)
	case !chunk.Changed:
		return nil
	case spliced:
		s.splice = nil
		s.skip(max(1, int64((s.clock.t(arrived)-s.T())*info.Rate)-int64(chunk.Samples)))
		return nil
	case s.room() == 0:
		return nil
	}
	s.Leave("retuned")
	return s.begin(src)
}

func (s *Stream) skip(samples int64) int64 {
	if samples = min(samples, s.room()); samples > 0 {
		s.rx.Skip(samples)
		s.samples += samples
	}
	return samples
}

func (s *Stream) begin(src sdr.Source) error {
	info, opt := src.Info(), DecoderOptions{Options: s.opt.Receiver, StartT: s.start, Memory: &s.memory, File: reread.From(src)}
	rx, err := NewDecoder(info, opt, s.emit)
	if err != nil {
		return err
	}
	s.rx, s.info, s.splice, s.pace = rx, info, nil, pace{warned: s.pace.warned}
	if !s.radio() {
		s.clock.set(info.Start, s.start)
	}
	return nil
}

// Splice says that the next change in the source is only a gap in the same
// signal, as when a radio's gain is set, so that its cells are kept. See Moved for counted.
func (s *Stream) Splice(counted bool) { s.splice = &move{counted: counted} }

// Leave ends the current signal, or patrol, and reports its cells lost for the reason given.
func (s *Stream) Leave(reason string) {
	s.HandOver()
	s.memory.LoseReleased(math.Inf(1), s.T(), reason)
	s.drain()
}

// HandOver ends the current signal, or patrol, and leaves its cells for the next to find. See Review.
func (s *Stream) HandOver() {
	s.Finish()
	for len(s.stops) > 0 {
		s.Retire(s.stops[0])
	}
	s.rx, s.move, s.start, s.samples = nil, nil, s.T(), 0
}

// Finish decodes what is left of a signal that is not patrolled, and returns its cells.
func (s *Stream) Finish() []rat.Cell {
	if len(s.stops) == 0 && s.rx != nil {
		s.rx.Close()
	}
	return s.Cells()
}

// Review reports the loss of the cells that were handed over, and that no tuning has found since.
func (s *Stream) Review() {
	// handOverS allows for a patrol's first visit to each of twelve new tunings.
	const handOverS = 3
	s.memory.LoseReleased(s.T()-handOverS, s.T(), "retuned")
	s.drain()
}

func (s *Stream) drain() {
	for _, e := range s.memory.Drain(nil) {
		s.emit(e)
	}
}

// Idle lets T follow the wall clock while a radio is between signals; the
// level is for the heartbeat. It returns io.EOF at Options.Until.
func (s *Stream) Idle(levelDBFS float64) error {
	now := time.Now()
	s.start, s.beat.idleLevel = max(s.start, s.clock.t(now)), levelDBFS
	if s.opt.Until > 0 && s.start >= s.opt.Until {
		s.start = s.opt.Until
		return io.EOF
	}
	s.heartbeat(now)
	return nil
}

// Close ends the input and its audits.
func (s *Stream) Close() Totals {
	last := s.rx
	if s.HandOver(); last != nil && s.memory.Empty() && !s.radio() && !s.failed {
		last.explain()
	}
	s.memory.Close(s.T())
	s.drain()
	s.operators.release(math.Inf(1))
	s.past.Blocks, s.past.BlocksFailed = s.memory.Blocks()
	s.past.T, s.past.Time = rounded(s.T()), s.clock.at(s.T())
	return s.past
}
