package conformance

import (
	"bytes"
	"errors"
	"io"
	"time"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A listener is a receiver and the events that it has given.
type listener struct {
	*stream.Decoder
	t      rapid.TB
	size   int // of a sample
	events []event.Event
}

func newListener(t rapid.TB, info sdr.Info, opt rat.Options) *listener {
	l := &listener{t: t, size: info.Format.Size()}
	var err error
	l.Decoder, err = stream.NewDecoder(info, stream.DecoderOptions{Options: opt}, func(e event.Event) { l.events = append(l.events, e) })
	must(t, err)
	return l
}

// hear passes on all that r holds, in reads of at most so many samples, or of any size if 0.
func (l *listener) hear(r io.Reader, samples int) {
	for {
		space := l.Space()
		if samples > 0 {
			space = space[:min(len(space), samples*l.size)]
		}
		n, err := io.ReadFull(r, space)
		if n > 0 {
			must(l.t, l.Commit(n/l.size))
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return
		}
		must(l.t, err)
	}
}

func must(t rapid.TB, err error) {
	if err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

// record returns what a radio hears of some cells.
func record(t rapid.TB, d time.Duration, radio testcell.Radio, cells ...testcell.Config) (sdr.Info, []byte) {
	air, err := testcell.New(radio, cells...)
	must(t, err)
	raw, err := air.Record(d)
	must(t, err)
	return air.Info(), raw
}

// decode returns the events of a recording.
func decode(t rapid.TB, info sdr.Info, raw []byte, opt rat.Options, samplesPerRead int) []event.Event {
	l := newListener(t, info, opt)
	l.hear(bytes.NewReader(raw), samplesPerRead)
	l.Close()
	return l.events
}

// listen returns the events of some cells, without holding their samples.
func listen(t rapid.TB, d time.Duration, opt rat.Options, radio testcell.Radio, cells ...testcell.Config) []event.Event {
	air, err := testcell.New(radio, cells...)
	must(t, err)
	l := newListener(t, air.Info(), opt)
	l.hear(io.LimitReader(air, int64(d.Seconds()*air.Rate)*int64(l.size)), 0)
	l.Close()
	return l.events
}

// only returns the events of one type.
func only[E event.Event](events []event.Event) []E {
	var found []E
	for _, e := range events {
		if e, ok := e.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

// show returns events as JSON Lines.
func show[E event.Event](events ...E) string {
	var lines []byte
	for _, e := range events {
		line, err := event.Marshal(e)
		if err != nil {
			return err.Error()
		}
		lines = append(append(lines, '\n'), line...)
	}
	return string(lines)
}
