package clips

import (
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	chunkBytes = 1 << 20 // a whole number of samples in every format
	holdS      = 60      // the most that a ring holds, whatever the memory allows
)

// A span is an unbroken run of samples.
type span struct {
	info sdr.Info
	t    float64 // of the first sample
	raw  []byte
}

func (s span) samples() int { return len(s.raw) / s.info.Format.Size() }
func (s span) end() float64 { return s.t + float64(s.samples())/s.info.Rate }

// index returns the number of the sample at t, counted from the span's first.
func (s span) index(t float64) int { return int(math.Round((t - s.t) * s.info.Rate)) }

// between returns the part of s from one time to another.
func (s span) between(from, to float64) span {
	first := min(max(s.index(from), 0), s.samples())
	last := min(max(s.index(to), first), s.samples())
	size := s.info.Format.Size()
	return span{s.info, s.t + float64(first)/s.info.Rate, s.raw[first*size : last*size]}
}

// A chunk is a ring's unit of memory. A clip borrows it instead of copying it, and the ring then never reuses it.
type chunk struct {
	span
	lent bool
}

// A ring holds one input's latest samples.
type ring struct {
	limit   int // of chunks
	chunks  []*chunk
	weak    map[cell]bool
	pending []*clip // wait for their last samples: one for a tuning, in the order of their ends
}

func (r *ring) add(s monitor.Samples) {
	s.Info.Start = time.Time{} // which a radio may set anew at each visit to the same tuning
	for rest := (span{s.Info, s.T, s.Raw}); rest.samples() > 0; {
		c := r.room(rest)
		n := min(len(rest.raw), cap(c.raw)-len(c.raw))
		c.raw = append(c.raw, rest.raw[:n]...)
		rest.t, rest.raw = c.end(), rest.raw[n:]
	}
}

// room returns the chunk in which next belongs.
func (r *ring) room(next span) *chunk {
	if n := len(r.chunks); n > 0 {
		last := r.chunks[n-1]
		if len(last.raw) < cap(last.raw) && last.info == next.info && last.index(next.t) == last.samples() {
			return last
		}
	}
	var c *chunk
	if len(r.chunks) >= r.limit || len(r.chunks) > 0 && r.chunks[0].end() < next.t-holdS {
		c = r.chunks[0]
		r.chunks = slices.Delete(r.chunks, 0, 1)
	}
	if c == nil || c.lent {
		c = &chunk{span: span{raw: make([]byte, 0, chunkBytes)}}
	}
	c.span = span{next.info, next.t, c.raw[:0]}
	r.chunks = append(r.chunks, c)
	return c
}

// tuningAt returns the tuning of the samples held from t, or nothing if there are none.
func (r *ring) tuningAt(t float64) sdr.Info {
	for _, c := range slices.Backward(r.chunks) {
		if c.t <= t {
			return c.info
		}
	}
	return sdr.Info{}
}

// reach returns the time from which a tuning has so many seconds of samples before t.
func (r *ring) reach(info sdr.Info, t, seconds float64) float64 {
	from := t
	for _, c := range slices.Backward(r.chunks) {
		if c.info != info || c.t >= t {
			continue
		}
		end := min(c.end(), t)
		if end-c.t >= seconds {
			return end - seconds
		}
		from, seconds = c.t, seconds-(end-c.t)
	}
	return from - seconds
}

// lend gives a clip the samples that it wants and does not have yet.
func (r *ring) lend(c *clip) {
	from := c.from
	if n := len(c.spans); n > 0 {
		from = c.spans[n-1].end()
	}
	for _, held := range r.chunks {
		if part := held.between(from, c.to); held.info == c.info && len(part.raw) > 0 {
			held.lent = true
			c.spans = append(c.spans, part)
		}
	}
}
