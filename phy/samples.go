package phy

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// maxLoadBytes bounds what Load holds.
const maxLoadBytes = 1 << 30

// Samples is a run of IQ samples that can be read in any order. A position counts samples.
type Samples interface {
	// Rate returns the samples a second.
	Rate() float64
	// Start returns the position of the first sample held, and End that after the last.
	Start() int64
	End() int64
	// Read fills dst from position at, scaled to about unit power. Samples that are not held read as zero.
	Read(dst []complex64, at int64)
}

// Load reads d of a source into memory, or until it ends or is retuned. It takes
// at most 1 GiB. The samples are scaled, and their DC and spurs are removed.
// With an error from the source it still returns those that came before.
func Load(source sdr.Source, d time.Duration) (Samples, error) {
	info := source.Info()
	if err := checkRate(info.Rate); err != nil {
		return nil, err
	}
	size := int64(math.Ceil(d.Seconds() * info.Rate))
	if size <= 0 || size*int64(info.Format.Size()) > maxLoadBytes {
		return nil, fmt.Errorf("cannot load %v at %g Msps: it must be more than nothing and at most 1 GiB", d, info.Rate/1e6)
	}
	r := ring.New(info, int(size))
	tick := int64(info.Rate / rat.TicksPerSecond)
	buffer := make([]byte, int(tick)*info.Format.Size())
	var err error
	for measured := int64(0); r.End() < size && err == nil; {
		var chunk sdr.Chunk
		chunk, err = source.Read(buffer)
		if chunk.Changed && r.End() > 0 {
			break
		}
		r.Silence(int(min(chunk.Lost, size-r.End())))
		n := int(min(int64(chunk.Samples), size-r.End()))
		copy(r.Space(n), buffer)
		r.Commit(n)
		if r.End()-measured >= tick || measured == 0 && r.End() > 0 && (err != nil || r.End() == size) {
			r.Measure(int(min(tick, r.End())))
			measured = r.End()
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return r, err
}

func checkRate(rate float64) error {
	if !(rate >= rat.MinRate && rate <= rat.MaxRate) {
		return fmt.Errorf("a sample rate of %g Msps is outside %g to %g Msps", rate/1e6, rat.MinRate/1e6, rat.MaxRate/1e6)
	}
	return nil
}
