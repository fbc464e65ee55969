// Package sdr delivers IQ samples from recordings and radios.
package sdr

import "time"

// A Format is the type of one sample: I then Q, little-endian.
type Format int

// The sample formats.
const (
	CS8  Format = iota + 1 // signed bytes
	CU8                    // unsigned bytes, centred on 127.5
	CS16                   // signed 16-bit integers
	CF32                   // 32-bit floats
)

// Size returns the bytes in one sample.
func (f Format) Size() int {
	switch f {
	case CS16:
		return 4
	case CF32:
		return 8
	default:
		return 2
	}
}

// Info describes the samples that a Source delivers.
type Info struct {
	Format Format
	Rate   float64   // samples a second
	Freq   float64   // the centre in Hz, or 0 if unknown
	Start  time.Time // when the first sample was taken, or zero if unknown
	// FullScale is the value at which the converter clips, or 0 for the format's own limit.
	FullScale float64
	Live      bool // the samples come in real time and cannot wait
	// Bandwidth is the width in Hz of a radio's analogue filter, or 0 if unknown.
	Bandwidth float64
}

// A Chunk is the outcome of one Read.
type Chunk struct {
	Samples int   // written to dst
	Lost    int64 // known to be missing just before them
	// Changed says that Info changed just before them, and that they do not
	// continue the earlier signal. Info.Start is then the time of this chunk.
	Changed bool
}

// A Source is a stream of samples.
type Source interface {
	// Info describes the samples of the last Read, or of the first before any.
	Info() Info
	// Read fills the start of dst with whole samples, waiting for at least
	// one. The chunk is valid even with an error. The end is io.EOF.
	Read(dst []byte) (Chunk, error)
	// Close releases the source. It may be called during a Read, and ends it.
	Close() error
}
