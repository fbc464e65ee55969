// Package iqfile reads IQ recordings in the forms that radio programs save them.
package iqfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
)

// Errors that only the caller can mend, by giving what the recording does not say.
var (
	ErrNoRate     = errors.New("nothing gives the sample rate")
	ErrNoEncoding = errors.New("nothing gives the sample type")
)

var errEmpty = errors.New("there are no samples in it")

// Meta describes samples. A zero field is unknown.
type Meta struct {
	Encoding   Encoding
	Rate, Freq float64
	Start      time.Time
}

// or fills what m does not know from other.
func (m Meta) or(other Meta) Meta {
	return Meta{
		cmp.Or(m.Encoding, other.Encoding), cmp.Or(m.Rate, other.Rate),
		cmp.Or(m.Freq, other.Freq), cmp.Or(m.Start, other.Start),
	}
}

// A Break is what lies between two runs of samples.
type Break struct {
	Lost    int64 // samples known to be missing
	Changed bool  // the signal does not continue
}

// A segment is an unbroken run of samples.
type segment struct {
	Meta
	Break        // before it
	channels int // interleaved; 0 means one
	data     io.Reader
	note     string // what was assumed of its container
	damage   string // why its container gives no rate, if it should have
}

// A playlist returns a recording's segments in turn, each once the one before is read, and then io.EOF.
type playlist func() (segment, error)

func only(s segment) playlist {
	played := false
	return func() (segment, error) {
		if played {
			return segment{}, io.EOF
		}
		played = true
		return s, nil
	}
}

// A File delivers the samples of a recording as CS8, CU8, CS16 or CF32.
type File struct {
	given, named Meta // what overrides the recording's own metadata, and what fills in for it
	notes        []string
	input        *input
	next         playlist

	meta    Meta    // of the samples delivered
	seg     segment // being read
	pending Break   // before the next sample
	partial []byte  // the start of a sample that the last read cut
	scratch []byte

	// bare says that the file's bytes are the samples' from the first to the last.
	bare           bool
	lastRead, read int64 // the samples before the last Read, and after it
}

// Meta describes the samples of the last Read, or of the first before any.
func (f *File) Meta() Meta { return f.meta }

// Notes says in sentences what had to be assumed in opening the recording.
func (f *File) Notes() []string { return f.notes }

// Progress returns the share of the file that is read, or -1 if its size is
// unknown. It may be called during a Read.
func (f *File) Progress() float64 { return f.input.progress() }

// Reread returns the file from the first sample of the last Read, or nil unless
// it is a regular file whose bytes are delivered unchanged.
func (f *File) Reread() io.ReaderAt {
	if !f.bare || f.seg.Encoding != f.meta.Encoding || f.seg.channels > 1 {
		return nil
	}
	from := f.lastRead * int64(2*f.meta.Encoding.size)
	return io.NewSectionReader(f.input.file, from, math.MaxInt64-from) // it may still be growing
}

// Close releases the file, and ends a Read that waits.
func (f *File) Close() error { return f.input.Close() }

// start moves to the first sample.
func (f *File) start() error {
	err := f.advance()
	if errors.Is(err, io.EOF) {
		return errEmpty
	}
	if f.seg.channels > 1 {
		f.note(fmt.Sprintf("The recording has %d channels; reading the first.", f.seg.channels))
	}
	f.pending = Break{}
	return err
}

// advance moves to the next segment that holds a sample.
func (f *File) advance() error {
	for {
		s, err := f.next()
		if err != nil {
			return err
		}
		f.pending = Break{f.pending.Lost + s.Lost, f.pending.Changed || s.Changed}
		head, err := peek(&s.data, 2)
		if err != nil {
			return err
		}
		if len(head) == 2 {
			if err = f.enter(s); s.damage != "" && errors.Is(err, ErrNoRate) {
				err = fmt.Errorf("%s, so %w", s.damage, err)
			}
			return err
		}
	}
}

func (f *File) note(sentence string) {
	if sentence != "" {
		f.notes = append(f.notes, sentence)
	}
}

// settleEncoding tells a segment's encoding from its bytes if nothing names it, and parses text.
func (f *File) settleEncoding(s *segment) (err error) {
	if s.Encoding == (Encoding{}) {
		if s.Encoding, err = sniff(&s.data); errors.Is(err, ErrNoEncoding) && s.Rate == 0 {
			return fmt.Errorf("%w; %w", ErrNoRate, err)
		} else if err != nil {
			return err
		}
		f.note(fmt.Sprintf("Nothing names the sample type; the samples look like %s.", s.Encoding))
	}
	if s.Encoding == csv {
		var note string
		s.Encoding, f.bare = CF32, false
		s.data, note, err = readText(s.data)
		f.note(note)
	}
	return err
}

func (f *File) enter(s segment) (err error) {
	s.Meta = f.given.or(s.Meta).or(f.named)
	s.channels = max(s.channels, 1)
	f.note(s.note)
	if err := f.settleEncoding(&s); err != nil {
		return err
	}
	if s.Rate == 0 {
		var note string
		if s.Rate, note, err = rateFromSignal(&s); err != nil {
			return err
		}
		f.named.Rate = s.Rate // for the segments to come
		f.note(note)
	}
	if f.seg.data == nil || f.pending.Changed {
		f.meta = s.Meta
		f.meta.Encoding = s.Encoding.delivered()
	}
	f.seg, f.partial = s, f.partial[:0]
	return nil
}

// Read fills the start of dst with whole samples, and tells what came before
// them. A sample cut short by the end of the file is dropped.
func (f *File) Read(dst []byte) (samples int, before Break, err error) {
	for {
		samples, err = f.readSegment(dst)
		ended := errors.Is(err, io.EOF)
		switch {
		case samples > 0:
			if ended {
				err = nil // the next read finds the end again
			}
			before, f.pending = f.pending, Break{}
			f.lastRead, f.read = f.read, f.read+int64(samples)
			return samples, before, err
		case ended:
			err = f.advance()
		}
		if err != nil {
			return 0, Break{}, err
		}
	}
}

// readSegment reads once: straight into dst, unless the samples need converting.
func (f *File) readSegment(dst []byte) (int, error) {
	const scratchSize = 256 << 10
	e, out := f.seg.Encoding, f.seg.Encoding.delivered()
	size, stride := 2*e.size, 2*e.size*f.seg.channels
	room := len(dst) / (2 * out.size)
	if room == 0 {
		return 0, io.ErrShortBuffer
	}
	direct := e == out && stride == size
	buf := dst
	if !direct {
		if f.scratch == nil {
			f.scratch = make([]byte, scratchSize)
		}
		buf, room = f.scratch, min(room, scratchSize/stride)
	}
	kept := copy(buf, f.partial)
	n, err := f.seg.data.Read(buf[kept : room*stride])
	samples := (kept + n) / stride
	f.partial = append(f.partial[:0], buf[samples*stride:kept+n]...)
	if !direct {
		for i := 1; stride > size && i < samples; i++ {
			copy(buf[i*size:], buf[i*stride:][:size])
		}
		e.convert(dst, buf[:samples*size])
	}
	return samples, err
}
