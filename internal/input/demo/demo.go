// Package demo registers the "demo" driver: the test cell in real time, so
// that the program can show its work with neither a radio nor a recording.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	ownRate = 1.92e6
	// chunk is the most signal in one Read.
	chunk = 10 * time.Millisecond
)

func init() {
	sdr.Register(sdr.Driver{
		Name:    "demo",
		Summary: "a simulated cell that sends test warnings",
		Open: func(sdr.Args) (sdr.Radio, error) {
			r := new(radio)
			r.open, r.close = context.WithCancel(context.Background())
			return r, nil
		},
	})
}

type radio struct {
	air  *testcell.Air
	info sdr.Info
	read int64 // samples since Tune

	open  context.Context
	close context.CancelFunc
}

func (*radio) Limits() sdr.Limits { return sdr.Limits{Rates: []float64{ownRate}} }

func (r *radio) Info() sdr.Info { return r.info }

// Tune starts the cell afresh.
func (r *radio) Tune(t sdr.Tuning) error {
	rate := cmp.Or(t.Rate, ownRate)
	if !(rate >= ownRate && rate <= rat.MaxRate) {
		return &sdr.SpecError{Reason: fmt.Sprintf("the sample rate must be from %g to %g Msps", ownRate/1e6, rat.MaxRate/1e6)}
	}
	air, err := newAir(rate)
	if err != nil {
		return fmt.Errorf("demo: %w", err)
	}
	r.air, r.read, r.info = air, 0, air.Info()
	r.info.Freq, r.info.Start, r.info.Live = t.Freq, time.Now(), true
	return nil
}

// Read returns samples once their time has come. They are computed on demand,
// so a slow reader falls behind the clock but loses nothing.
func (r *radio) Read(dst []byte) (sdr.Chunk, error) {
	if r.air == nil {
		return sdr.Chunk{}, errors.New("demo: not tuned")
	}
	size := r.info.Format.Size()
	n := min(len(dst)/size, int(chunk.Seconds()*r.info.Rate))
	if n == 0 {
		return sdr.Chunk{}, io.ErrShortBuffer
	}
	if _, err := io.ReadFull(r.air, dst[:n*size]); err != nil {
		return sdr.Chunk{}, fmt.Errorf("demo: %w", err)
	}
	first := r.read == 0
	r.read += int64(n)
	due := r.info.Start.Add(time.Duration(float64(r.read) / r.info.Rate * float64(time.Second)))
	select {
	case <-r.open.Done():
	case <-time.After(time.Until(due)):
	}
	if r.open.Err() != nil {
		return sdr.Chunk{}, errors.New("demo: closed")
	}
	return sdr.Chunk{Samples: n, Changed: first}, nil
}

func (r *radio) Close() error {
	r.close()
	return nil
}
