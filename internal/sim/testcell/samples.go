package testcell

import (
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Hear returns d of what a radio hears of some cells, for a stage that is tested alone. It takes floats, whatever r.Format.
func Hear(d time.Duration, r Radio, cells ...Config) (lte.Samples, error) {
	r.Format = sdr.CF32
	air, err := New(r, cells...)
	if err != nil {
		return nil, err
	}
	raw, err := air.Record(d)
	n := len(raw) / r.Format.Size()
	samples := ring.New(air.Info(), n)
	copy(samples.Space(n), raw)
	samples.Commit(n)
	return samples, err
}
