package sdr

import (
	"fmt"
	"io"

	"github.com/lte-warnmon/lte-warnmon/internal/input/reread"
	"github.com/lte-warnmon/lte-warnmon/sdr/internal/iqfile"
)

// Errors from opening a recording that says too little. Overrides mend them.
var (
	ErrNoRate   = iqfile.ErrNoRate
	ErrNoFormat = iqfile.ErrNoEncoding
)

// Overrides replace what a recording says of itself. Zero fields replace nothing.
type Overrides struct {
	// Format names the type of the stored samples, such as "cs8", "sc16", "ci32_be" or "csv".
	Format     string
	Rate, Freq float64
}

// A Recording is a Source that reads stored samples: raw, SigMF, WAV, RF64,
// .sdriq, NumPy, MATLAB, IT++ or text, and any of these under gzip or zstd.
type Recording struct {
	name string
	file *iqfile.File
}

func init() {
	reread.From = func(source any) io.ReaderAt {
		if r, ok := source.(*Recording); ok {
			return r.file.Reread()
		}
		return nil
	}
}

// OpenFile opens a recording. It learns what it can from the file's metadata,
// then from its name, and then from the samples: their type, and from an LTE or
// NR signal their rate. Notes says what it assumed.
func OpenFile(path string, o Overrides) (*Recording, error) {
	return openRecording(path, o, func(given iqfile.Meta) (*iqfile.File, error) { return iqfile.Open(path, given) })
}

// OpenStream opens the recording that r delivers; name is for errors. It waits
// for the first samples, up to four million if they must show the rate.
// Closing the Recording leaves r open.
func OpenStream(r io.Reader, name string, o Overrides) (*Recording, error) {
	return openRecording(name, o, func(given iqfile.Meta) (*iqfile.File, error) { return iqfile.NewReader(r, given) })
}

func openRecording(name string, o Overrides, open func(iqfile.Meta) (*iqfile.File, error)) (*Recording, error) {
	given := iqfile.Meta{Rate: o.Rate, Freq: o.Freq}
	if o.Format != "" {
		var err error
		if given.Encoding, err = iqfile.ParseEncoding(o.Format); err != nil {
			return nil, &SpecError{err.Error()}
		}
	}
	file, err := open(given)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Recording{name, file}, nil
}

var formatOf = map[iqfile.Encoding]Format{iqfile.CS8: CS8, iqfile.CU8: CU8, iqfile.CS16: CS16, iqfile.CF32: CF32}

// Info implements Source.
func (r *Recording) Info() Info {
	m := r.file.Meta()
	return Info{Format: formatOf[m.Encoding], Rate: m.Rate, Freq: m.Freq, Start: m.Start}
}

// Read implements Source.
func (r *Recording) Read(dst []byte) (Chunk, error) {
	samples, before, err := r.file.Read(dst)
	if err != nil && err != io.EOF { //nolint:errorlint // a Reader's end is never wrapped
		err = fmt.Errorf("%s: %w", r.name, err)
	}
	return Chunk{Samples: samples, Lost: before.Lost, Changed: before.Changed}, err
}

// Close implements Source.
func (r *Recording) Close() error { return r.file.Close() }

// Notes says in sentences what was assumed in opening the recording, such as a
// sample type that was told from the samples.
func (r *Recording) Notes() []string { return r.file.Notes() }

// Progress returns the share of the recording read so far, from 0 to 1, or -1
// if its size is unknown. It may be called during a Read.
func (r *Recording) Progress() float64 { return r.file.Progress() }
