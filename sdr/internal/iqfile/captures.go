package iqfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"
)

// checkCaptures makes the captures' indices count from the dataset's first sample.
func (m *sigMF) checkCaptures() error {
	if len(m.Captures) == 0 {
		m.Captures = []capture{{}}
	}
	if !slices.IsSortedFunc(m.Captures, func(a, b capture) int { return cmp.Compare(a.Start, b.Start) }) {
		return errors.New("the SigMF captures are not in order of core:sample_start")
	}
	offset := m.Global.Offset
	if offset > m.Captures[0].Start { // the writer did not count from it after all
		offset = 0
	}
	for i := range m.Captures {
		if m.Captures[i].Start -= offset; m.Captures[i].Start > maxIndex {
			return errors.New("core:sample_start is beyond any file")
		}
	}
	if first := m.Captures[0]; first.Start > 0 {
		m.Captures = slices.Insert(m.Captures, 0, capture{Freq: first.Freq})
	}
	return nil
}

// A captureList plays a dataset's captures.
type captureList struct {
	meta    *sigMF
	data    io.Reader
	given   Meta
	next    int
	signal  Meta    // since the last change
	elapsed float64 // samples since then, lost ones included
	index   *count  // the global index that the next capture has if nothing is lost

	saidBadTime bool
}

func (m *sigMF) playlist(data io.Reader, given Meta) playlist {
	if n := int(m.Global.TrailingBytes); n > 0 {
		data = trimmed{bufio.NewReaderSize(data, n+64<<10), n}
	}
	l := &captureList{meta: m, data: data, given: given}
	return l.play
}

func (l *captureList) play() (segment, error) {
	captures := l.meta.Captures
	if l.next == len(captures) {
		return segment{}, io.EOF
	}
	c := captures[l.next]
	if _, err := io.CopyN(io.Discard, l.data, int64(c.HeaderBytes)); err != nil {
		return segment{}, err
	}
	s := segment{channels: int(max(1, l.meta.Global.Channels)), data: l.data}
	s.Meta = l.given.or(Meta{l.meta.encoding, l.meta.Global.Rate, max(0, c.Freq), parseDatetime(c.Datetime)})
	if c.Datetime != "" && s.Start.IsZero() && !l.saidBadTime {
		s.note, l.saidBadTime = fmt.Sprintf("core:datetime %.40q is not a time such as 2026-03-01T12:00:00Z, and is not used.", c.Datetime), true
	}
	if l.index != nil && c.GlobalIndex != nil {
		s.Lost = min(max(0, int64(*c.GlobalIndex-*l.index)), maxIndex/maxCaptures)
	}
	l.elapsed += float64(s.Lost)
	if s.Changed = l.next == 0 || !l.continues(s.Meta); s.Changed {
		l.signal, l.elapsed = s.Meta, 0
	}
	if l.next++; l.next < len(captures) {
		length := captures[l.next].Start - c.Start
		s.data = io.LimitReader(l.data, int64(length)*int64(2*s.Encoding.size*s.channels))
		l.elapsed += float64(length)
		l.index = new(*cmp.Or(c.GlobalIndex, l.index, &c.Start) + length)
	}
	return s, nil
}

// continues reports whether nothing that a capture states sets it apart from the signal so far.
func (l *captureList) continues(m Meta) bool {
	if m.Freq != 0 && m.Freq != l.signal.Freq {
		return false
	}
	if m.Start.IsZero() || m.Rate == 0 {
		return true
	}
	const slack = 1 // many programs write whole seconds
	return !l.signal.Start.IsZero() && math.Abs(m.Start.Sub(l.signal.Start).Seconds()-l.elapsed/m.Rate) <= slack
}

// parseDatetime returns core:datetime, or zero. SigMF asks for UTC with a Z, but programs
// also write any offset that ISO 8601 has, or none, which is taken for UTC.
func parseDatetime(s string) time.Time {
	s = strings.ReplaceAll(strings.Replace(strings.ToUpper(strings.TrimSpace(s)), " ", "T", 1), " ", "")
	for _, clock := range [...]string{"2006-01-02T15:04:05", "20060102T150405"} {
		for _, zone := range [...]string{"Z07:00", "Z0700", "Z07", "", "UTC", "Z07:00Z"} {
			if t, err := time.Parse(clock+zone, s); err == nil {
				return t.UTC()
			}
		}
	}
	return time.Time{}
}

// trimmed reads all but the last bytes of a stream whose length may be unknown.
type trimmed struct {
	r       *bufio.Reader
	trailer int
}

func (t trimmed) Read(p []byte) (int, error) {
	if _, err := t.r.Peek(t.trailer + 1); err != nil {
		return 0, err
	}
	return t.r.Read(p[:min(len(p), t.r.Buffered()-t.trailer)])
}
