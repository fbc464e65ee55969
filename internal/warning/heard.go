package warning

import "github.com/lte-warnmon/lte-warnmon/event"

const (
	// A span is reported after firstSpanS, so that even a short run has one on record, and then every spanS.
	firstSpanS = 1
	spanS      = 5
	// longestBreakS is the longest wait for a SIB1 within one span. A patrol of twelve tunings takes less.
	longestBreakS = 5
)

// A span is a run of SIB1s that is not yet on record. It begins and ends at one.
type span struct {
	open bool
	// continues says that its first SIB1 ended the span before.
	continues bool
	from, to  float64
	// The time spent on the cell since from, and as it stood at to.
	onCellS, heardS float64
	longestGapS     float64
	// listed holds the kinds that the SIB1 at to scheduled, and unread those that may have been missed.
	listed, unread [Kinds]bool
}

// extendSpan notes the SIB1 that has just come.
func (c *Cell) extendSpan() {
	s := &c.span
	if !s.open {
		*s = span{open: true, from: c.now, to: c.now}
	}
	for k := range Kinds {
		missed := c.now > s.to && (c.watch.windowDoubt[k] > s.to || c.skipped(c.now))
		s.unread[k] = s.unread[k] || missed && (s.listed[k] || c.info.lists(k))
		s.listed[k] = c.info.lists(k)
	}
	s.longestGapS, s.to, s.heardS = max(s.longestGapS, c.now-s.to), c.now, s.onCellS
	if length := s.to - s.from; length >= spanS || length >= firstSpanS && !s.continues {
		c.endSpan()
		*s = span{open: true, continues: true, from: c.now, to: c.now, listed: s.listed}
	}
}

func (c *Cell) reviewSpan() {
	if c.now-c.span.to > longestBreakS {
		c.endSpan()
	}
}

func (c *Cell) endSpan() {
	s := &c.span
	wasOpen := s.open
	if s.open = false; !wasOpen || s.continues && s.to == s.from {
		return
	}
	for _, m := range c.messages {
		s.unread[m.kind] = s.unread[m.kind] || m.lastAt >= s.from && m.unfinished()
	}
	h := &event.Heard{
		Header: c.header(), Origin: c.origin(),
		SpanS: milliseconds(s.to - s.from), AgoS: milliseconds(c.now - s.to), LongestGapS: milliseconds(s.longestGapS),
	}
	if s.to > s.from {
		h.Share = milliseconds(min(1, s.heardS/(s.to-s.from)))
	}
	for k, unread := range s.unread {
		if unread || s.listed[k] && s.to == s.from {
			h.Unread = append(h.Unread, c.std.SIBs[k])
		}
	}
	c.emit(h)
}
