package stream

import (
	"io"
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// visitTicks is the ring of a Stop: 160 ms, more than a visit that searches for cells.
const visitTicks = 32

// A Stop is one of a patrol's tunings. Its receivers keep their cells from one
// visit to the next.
type Stop struct {
	// Wants is for rat.Input.
	Wants func(c rat.Carrier, belowHz, aboveHz float64) bool

	decoder *Decoder
	epoch   int
}

// Cells returns the cells that are followed there. The list lasts until the Stream is next used.
func (p *Stop) Cells() []rat.Cell {
	if p.decoder == nil {
		return nil
	}
	return p.decoder.Cells()
}

// Decoded returns the T up to which its samples have been decoded.
func (p *Stop) Decoded() float64 {
	if p.decoder == nil {
		return 0
	}
	in := &p.decoder.in
	return in.Seconds(in.Ring.End() - int64(p.decoder.filled))
}

// Next is rat.Cell.Next for one of its cells, in T.
func (p *Stop) Next(c rat.Cell, what rat.Broadcast, after float64) (from, to float64, ok bool) {
	in := &p.decoder.in
	first, end, ok := c.Next(what, in.Position(after))
	return in.Seconds(first), in.Seconds(end), ok
}

// A move is a change of tuning whose first samples have yet to come.
type move struct {
	to      *Stop // nil for a Capture
	counted bool
}

// Moved says that the radio has been sent to a stop, or with nil to where a Capture
// is taken. If counted, it is an sdr.Hopper, and says how many samples that took.
func (s *Stream) Moved(to *Stop, counted bool) {
	if s.rx != nil {
		s.beat.idleLevel = s.rx.in.Ring.LevelDBFS()
	}
	s.rx, s.move = nil, &move{to, counted && (s.move == nil || s.move.counted)}
}

// arrive brings the time up to the first chunk after a move, and begins the visit.
func (s *Stream) arrive(info sdr.Info, chunk *sdr.Chunk, arrived time.Time) error {
	if s.move.counted && s.samples > 0 && info.Rate == s.info.Rate {
		s.samples += min(chunk.Lost, s.room())
	} else {
		s.start, s.samples = max(s.T(), s.clock.t(arrived)-float64(chunk.Samples)/info.Rate), 0
		if s.opt.Until > 0 {
			s.start = min(s.start, s.opt.Until)
		}
		s.epoch++
	}
	stop := s.move.to
	s.arrived = s.T()
	s.info, s.move, chunk.Lost = info, nil, 0
	if stop == nil {
		return nil
	}
	if d := stop.decoder; d != nil && d.in.Info.Rate == info.Rate && d.in.Info.Format == info.Format {
		d.Resume(max(0, int64(math.Round((s.T()-d.T())*info.Rate))), stop.epoch == s.epoch)
	} else {
		s.Retire(stop)
		d, err := NewDecoder(info, DecoderOptions{Options: s.opt.Receiver, StartT: s.T(), Memory: &s.memory, RingTicks: visitTicks}, s.emit)
		if err != nil {
			return err
		}
		d.in.Wants = stop.Wants
		stop.decoder, s.stops = d, append(s.stops, stop)
	}
	s.rx, stop.epoch = stop.decoder, s.epoch
	return nil
}

// Arrived returns the T of the first sample after the last move.
func (s *Stream) Arrived() float64 { return s.arrived }

// Retire takes a stop off the patrol, and hands its cells over.
func (s *Stream) Retire(stop *Stop) {
	if stop.decoder == nil {
		return
	}
	if stop.decoder.release(); s.rx == stop.decoder {
		s.rx = nil
	}
	stop.decoder, s.stops = nil, slices.DeleteFunc(s.stops, func(p *Stop) bool { return p == stop })
}

// A Capture is an unbroken run of samples, to be decoded elsewhere.
type Capture struct {
	Info sdr.Info
	T    float64 // of the first
	Raw  []byte
}

// Seconds returns its length.
func (c *Capture) Seconds() float64 {
	if len(c.Raw) == 0 {
		return 0
	}
	return float64(len(c.Raw)/c.Info.Format.Size()) / c.Info.Rate
}

// Capture reads from src, after Moved(nil), until c is so many seconds long.
// Where samples are lost it begins again, but it reads no more than twice that.
func (s *Stream) Capture(src sdr.Source, c *Capture, length float64) error {
	const readBytes = 64 << 10
	for read := c.Seconds(); c.Seconds() < length && read < 2*length; {
		info, held := src.Info(), len(c.Raw)
		c.Raw = slices.Grow(c.Raw, int(length*info.Rate)*info.Format.Size()+readBytes-held)
		chunk, err := src.Read(c.Raw[held : held+readBytes])
		if err != nil {
			return err
		}
		arrived, info := time.Now(), src.Info()
		fresh := c.Raw[held : held+chunk.Samples*info.Format.Size()]
		if s.move != nil {
			_ = s.arrive(info, &chunk, arrived) // only a stop's decoder can fail
		}
		if s.samples += min(chunk.Lost, s.room()); chunk.Lost > 0 || held == 0 {
			c.Info, c.T, c.Raw = info, s.T(), c.Raw[:0]
		}
		c.Raw, read = append(c.Raw, fresh...), read+float64(chunk.Samples)/info.Rate
		s.samples += min(int64(chunk.Samples), s.room())
		s.clock.observe(arrived, s.T(), info.Live)
		if s.heartbeat(arrived); s.room() == 0 {
			return io.EOF
		}
	}
	return nil
}
