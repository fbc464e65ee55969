package iqfile

import (
	"bytes"
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/samplerate"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

const (
	// The rate is sought in the first quickSamples, and if they leave it open in the first
	// patientSamples: 68 ms at the highest rate, which is three of NR's bursts.
	quickSamples, patientSamples = 1 << 19, 1 << 22
	// maxHeld bounds what is kept of an input in order to read it again.
	maxHeld = 64 << 20
)

// rateFromSignal tells the rate from the samples that s starts with, and puts them back.
func rateFromSignal(s *segment) (rate float64, note string, err error) {
	stride := 2 * s.Encoding.size * s.channels
	var found samplerate.Estimate
	for _, samples := range [...]int{quickSamples, patientSamples} {
		size := min(samples*stride, maxHeld)
		head, err := peek(&s.data, size)
		if err != nil {
			return 0, "", err
		}
		if e, ok := samplerate.Find(s.decode(head)); ok {
			found = e
		}
		if found.Rate > 0 && !found.Doubtful && !found.Faint || len(head) < size {
			break
		}
	}
	if found.Rate == 0 {
		// If the samples end early on a fault, that is the better thing to say.
		if err := faultWithin(s.data, min(patientSamples*stride, maxHeld)); err != nil {
			return 0, "", err
		}
		return 0, "", fmt.Errorf("%w, and the samples show no cell to tell it by", ErrNoRate)
	}
	note = fmt.Sprintf("Nothing gives the sample rate; the signal shows %s.", units.Rate(found.Rate))
	if found.Doubtful {
		other := found.Other()
		note += fmt.Sprintf(" That supposes subcarriers %g kHz apart; for a cell with %g kHz, give --rate %s.",
			found.SpacingHz/1e3, other.SpacingHz/1e3, units.Flag(other.Rate))
	}
	return found.Rate, note, nil
}

// decode returns the samples in some of the segment's bytes.
func (s segment) decode(stored []byte) []complex64 {
	s.data = bytes.NewReader(stored)
	convert := map[Encoding]func([]complex64, []byte, complex64, float32){
		CS8: dsp.ConvertCS8, CU8: dsp.ConvertCU8, CS16: dsp.ConvertCS16, CF32: dsp.ConvertCF32,
	}[s.Encoding.delivered()]
	x := make([]complex64, len(stored)/(2*s.Encoding.size*s.channels))
	f, raw := File{seg: s}, make([]byte, 64<<10)
	for rest := x; len(rest) > 0; {
		n, _ := f.readSegment(raw) // bytes in memory fail only at their end
		convert(rest[:n], raw, 0, 1)
		rest = rest[n:]
	}
	return x
}
