// Package scene is a simulated radio that can be tuned across several test cells.
package scene

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	// chunk is the most signal in one Read.
	chunk = 10 * time.Millisecond
	// cellLevel is the RMS of one loaded cell at the radio's first gain, as a share of full scale.
	cellLevel = 0.12
)

// A Scene is some cells, and the radio that hears them.
type Scene struct {
	// Cells have their carrier frequencies in Path.OffsetHz.
	Cells []testcell.Config
	NR    []nrcell.Config
	// Limits are the radio's. Each hop passes over its HopTime.
	Limits sdr.Limits
	// Stale is how long the old frequency is still delivered after that.
	Stale time.Duration
	SNRdB float64
	PPM   float64 // of the crystal, which drives both tuner and converter
	// Live makes the samples come in real time. They are computed on demand, so a slow reader falls behind but loses nothing.
	Live bool
	// Place, if set, says which frequency the radio hears when it is tuned to one.
	Place func(freq float64) float64
}

func (s Scene) cells() (all []testcell.Cell) {
	for _, c := range s.Cells {
		all = append(all, c)
	}
	for _, c := range s.NR {
		all = append(all, c)
	}
	return all
}

// A Radio is an sdr.Hopper in a Scene.
type Radio struct {
	scene Scene
	air   *testcell.Air
	info  sdr.Info
	began time.Time

	position int64 // samples since the scene began
	lost     int64
	changed  bool
	stale    int64 // samples until retune takes effect
	retune   func()

	open  context.Context
	close context.CancelFunc
}

// Open returns an untuned radio. The scene begins at its first Tune.
func (s Scene) Open() *Radio {
	r := &Radio{scene: s}
	r.open, r.close = context.WithCancel(context.Background())
	return r
}

// Limits returns the scene's.
func (r *Radio) Limits() sdr.Limits { return r.scene.Limits }

// Info describes the samples.
func (r *Radio) Info() sdr.Info { return r.info }

// Tune may change the rate. The scene goes on from where it was.
func (r *Radio) Tune(t sdr.Tuning) error {
	t.Rate = cmp.Or(t.Rate, r.scene.Limits.Rates[0])
	if !(t.Rate >= rat.MinRate && t.Rate <= rat.MaxRate) {
		return &sdr.SpecError{Reason: fmt.Sprintf("the sample rate must be from %g to %g Msps", rat.MinRate/1e6, rat.MaxRate/1e6)}
	}
	if err := r.scene.Limits.Check(t); err != nil {
		return err
	}
	cells := r.scene.cells()
	level := cellLevel * math.Sqrt(float64(max(len(cells), 1)))
	air, err := testcell.Mix(testcell.Radio{Rate: t.Rate, SNRdB: r.scene.SNRdB, PPM: r.scene.PPM, Level: level}, cells...)
	if err != nil {
		return err
	}
	if r.air == nil {
		r.began = time.Now()
	} else {
		r.position = int64(float64(r.position) * t.Rate / r.info.Rate)
	}
	air.Skip(r.position)
	r.air, r.info = air, air.Info()
	r.info.Live, r.info.Start = r.scene.Live, r.began
	r.aim(t.Freq, t.Gain)
	r.retune()
	r.lost, r.stale = 0, 0
	return nil
}

// Hop changes frequency and gain, and counts the samples that this takes.
func (r *Radio) Hop(freq, gain float64) error {
	if err := r.scene.Limits.Check(sdr.Tuning{Freq: freq, Rate: r.info.Rate, Gain: gain}); err != nil {
		return err
	}
	passed := r.samples(r.scene.Limits.HopTime)
	if r.scene.Live {
		passed += max(0, r.samples(time.Since(r.began))-r.position)
	}
	r.air.Skip(passed)
	r.position, r.lost, r.stale = r.position+passed, r.lost+passed, r.samples(r.scene.Stale)
	if r.aim(freq, gain); r.stale == 0 {
		r.retune()
	}
	return nil
}

func (r *Radio) aim(freq, gain float64) {
	r.info.Freq, r.changed = freq, true
	if r.scene.Place != nil {
		freq = r.scene.Place(freq)
	}
	r.retune = func() { r.air.Tune(freq*(1+r.scene.PPM*1e-6), gain-r.scene.Limits.Gain) }
}

func (r *Radio) samples(d time.Duration) int64 { return int64(d.Seconds() * r.info.Rate) }

// Read returns samples, in a live scene once their time has come.
func (r *Radio) Read(dst []byte) (sdr.Chunk, error) {
	if r.air == nil {
		return sdr.Chunk{}, errors.New("the simulated radio is not tuned")
	}
	size := r.info.Format.Size()
	n := min(int64(len(dst)/size), r.samples(chunk))
	if r.stale > 0 {
		n = min(n, r.stale)
	}
	if n == 0 {
		return sdr.Chunk{}, io.ErrShortBuffer
	}
	if _, err := io.ReadFull(r.air, dst[:int(n)*size]); err != nil {
		return sdr.Chunk{}, err
	}
	if r.stale > 0 {
		if r.stale -= n; r.stale == 0 {
			r.retune()
		}
	}
	if r.position += n; r.scene.Live {
		select {
		case <-r.open.Done():
		case <-time.After(time.Until(r.began.Add(time.Duration(float64(r.position) / r.info.Rate * float64(time.Second))))):
		}
	}
	if r.open.Err() != nil {
		return sdr.Chunk{}, errors.New("the simulated radio is closed")
	}
	c := sdr.Chunk{Samples: int(n), Lost: r.lost, Changed: r.changed}
	r.lost, r.changed = 0, false
	return c, nil
}

// Close ends any Read.
func (r *Radio) Close() error {
	r.close()
	return nil
}
