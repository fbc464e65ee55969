package iqfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// NumPy, MATLAB and IT++ files hold arrays of numbers. This is what their readers share.

// maxVariables bounds the work of listing a file's variables.
const maxVariables = 1 << 16

// A rereader returns a recording's bytes from their start, apart from the reader that plays them.
type rereader func() (io.Reader, error)

var errNotHeld = fmt.Errorf("from a pipe, all but the last part of its samples must lie within the first %d MiB; give the file by its name", maxHeld>>20)

// rereader prepares to read again the recording that *r starts with. Of a pipe it holds the start.
func (in *input) rereader(r *io.Reader) (rereader, error) {
	if in.file != nil {
		return in.reread, nil
	}
	head, err := peek(r, maxHeld)
	return func() (io.Reader, error) {
		if len(head) < maxHeld {
			return bytes.NewReader(head), nil
		}
		return io.MultiReader(bytes.NewReader(head), failedReader{errNotHeld}), nil
	}, err
}

// skip passes over n bytes. Where it can seek, it does not notice that they are missing.
func skip(r io.Reader, n int64) (err error) {
	if s, ok := r.(io.Seeker); ok {
		_, err = s.Seek(n, io.SeekCurrent)
	} else {
		_, err = io.CopyN(io.Discard, r, n)
	}
	return err
}

// cutShort names an early end for what it is.
func cutShort(what string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s is cut short", what)
	}
	return err
}

// exactly reads the bytes that a header promises, and fails after the last if there are fewer.
type exactly struct {
	r    io.Reader
	left int64
}

func (e *exactly) Read(p []byte) (int, error) {
	if e.left == 0 {
		return 0, io.EOF
	}
	n, err := e.r.Read(p[:min(int64(len(p)), e.left)])
	if e.left -= int64(n); e.left == 0 {
		return n, nil
	}
	return n, cutShort("array of samples", err)
}

// A plane is a run of real numbers: all the I of a recording, or all the Q.
type plane struct {
	Encoding
	data io.Reader
}

// interleave returns the CF32 samples of two planes, at the scale at which they are stored.
func interleave(i, q plane) io.Reader {
	const batch = 4096
	stored, samples := make([]byte, batch*8), make([]byte, batch*8)
	return &batches{next: func() (_ []byte, err error) {
		count := batch
		for k, p := range [...]plane{i, q} {
			n, failure := io.ReadFull(p.data, stored[:count*p.size])
			if failure != nil {
				count, err = n/p.size, failure
			}
			for j := range count {
				le.PutUint32(samples[8*j+4*k:], math.Float32bits(float32(p.value(stored[j*p.size:]))))
			}
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = io.EOF // the last batch
		}
		return samples[:8*count], err
	}}
}

// batches reads what a function makes. The last batch may come with an error.
type batches struct {
	next   func() ([]byte, error)
	unread []byte
	err    error
}

func (b *batches) Read(p []byte) (int, error) {
	for len(b.unread) == 0 {
		if b.err != nil {
			return 0, b.err
		}
		b.unread, b.err = b.next()
	}
	n := copy(p, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

var (
	rateVariable = units.Pattern(`^(?:fsp?|sr|rate|samp(?:le|ling)?(?:rate|freq(?:uency)?))(?:hz)?$`)
	freqVariable = units.Pattern(`^(?:fc|freq(?:uency)?|(?:cent(?:er|re)|carrier)freq(?:uency)?|inputcenter)(?:hz)?$`)
)

// learn takes in a number stored beside the samples, if its name and size show a rate or a frequency in Hz.
func (m *Meta) learn(name string, v float64) {
	const minRate, maxRate, maxFreq = 100e3, 1e9, 100e9
	name = strings.ReplaceAll(strings.ToLower(name), "_", "")
	if name == "xdelta" { // Keysight's analysers give the time between samples
		name, v = "rate", math.Round(1/v)
	}
	switch {
	case rateVariable().MatchString(name) && v >= minRate && v <= maxRate:
		m.Rate = v
	case freqVariable().MatchString(name) && v >= minNamedFreq && v <= maxFreq:
		m.Freq = v
	}
}

const pairedNote = "The array is real; taking its values for I and Q in turn."
