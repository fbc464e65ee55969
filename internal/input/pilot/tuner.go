package pilot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// stallAfter is how long a Read may wait. The built-in drivers give up sooner by themselves.
var stallAfter = 5 * time.Second

// A tuner is a radio that can be opened again, with the settings that outlast it. It is an sdr.Source.
type tuner struct {
	ctx      context.Context
	open     Opener
	settings Settings
	// surveying is how a look, or a capture of the search, is decoded.
	surveying rat.Options
	limits    sdr.Limits
	rates     rates
	link      link
	stale     staleGuard
	gain      float64
	crystal   float64 // how fast it runs, once that is known to matter: 1e-6 is 1 ppm
	level     float64 // as last measured, in dBFS

	// between is called between reads that feed no watched signal. It returns the input's T, or an error to stop.
	between func() (float64, error)
	// heard is given the warnings that a look comes across.
	heard func(*event.Warning)

	working, everWorked bool      // samples have come since the last opening, and since the first
	dueAt               time.Time // until when it may fail without ever having worked
	watchdog            *time.Timer
	stalled             atomic.Bool
	unhook              func() bool

	mu     sync.Mutex // lets another goroutine close the radio
	radio  sdr.Radio
	closed bool
	tuned  float64 // the rate, or 0 before the first Tune
}

func newTuner(ctx context.Context, open Opener, s Settings, opt rat.Options) (*tuner, error) {
	t := &tuner{ctx: ctx, open: open, settings: s, surveying: opt, level: silence}
	t.surveying.Survey, t.surveying.Blocks = true, false
	t.dueAt = time.Now().Add(s.Wait)
	for err := t.openRadio(); err != nil; err = t.openRadio() {
		if !t.recoverable(err) {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(firstBackOff):
		}
	}
	t.limits = t.radio.Limits()
	t.rates, t.gain = usableRates(t.limits.Rates, s.Rate), t.limits.Gain
	if s.Gain != nil {
		t.gain = *s.Gain
	}
	if err := t.checkSettings(); err != nil {
		t.closeRadio()
		return nil, err
	}
	t.watchdog = time.AfterFunc(math.MaxInt64, func() { t.stalled.Store(true); t.closeRadio() })
	t.unhook = context.AfterFunc(ctx, t.closeRadio)
	return t, nil
}

func (t *tuner) checkSettings() error {
	r := t.reach()
	_, hops := t.radio.(sdr.Hopper)
	switch {
	case len(t.rates) == 0:
		return &sdr.SpecError{Reason: "the radio offers no sample rate that an LTE cell fits in"}
	case t.searches():
		if _, err := newRoute(r, t.settings.Bands); err != nil {
			return &sdr.SpecError{Reason: err.Error()}
		}
	case t.virtual() && !t.staysPut() && !hops:
		return &sdr.SpecError{Reason: "this radio has one signal whatever the frequency, so it cannot patrol several channels"}
	}
	for _, c := range append([]Channel{{Freq: t.settings.Freq}}, t.settings.Channels...) {
		if c.Freq != 0 && !r.tunes(c.Freq) {
			return &sdr.SpecError{Reason: fmt.Sprintf("%s is outside %s", units.Hz(c.Freq), r.describe())}
		}
	}
	return nil
}

func (t *tuner) reach() reach {
	return reach{span{t.limits.MinFreq, t.limits.MaxFreq}, t.rates, t.surveying.RAT, t.virtual()}
}

// staysPut reports whether the settings leave a radio no choice of where to listen.
func (s Settings) staysPut(r reach) bool {
	return s.Freq != 0 || len(s.Channels) == 1 || r.virtual && len(s.Channels) == 0
}

func (t *tuner) virtual() bool  { return t.limits.MaxFreq == 0 }
func (t *tuner) staysPut() bool { return t.settings.staysPut(t.reach()) }
func (t *tuner) searches() bool { return !t.staysPut() && len(t.settings.Channels) == 0 }

// frequency returns where a radio that stays put was told to.
func (t *tuner) frequency() float64 {
	if len(t.settings.Channels) == 1 {
		return t.settings.Channels[0].Freq
	}
	return t.settings.Freq
}

func (t *tuner) openRadio() error {
	radio, err := t.open()
	if err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.radio, t.closed, t.working, t.tuned = radio, false, false, 0
	t.stalled.Store(false)
	return nil
}

// recoverable reports whether opening the radio again could mend err.
func (t *tuner) recoverable(err error) bool {
	_, wrong := errors.AsType[*sdr.SpecError](err)
	return (t.everWorked || time.Now().Before(t.dueAt)) && !wrong && !errors.Is(err, io.EOF)
}

func (t *tuner) closeRadio() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.closed {
		t.closed = true
		_ = t.radio.Close() // a radio that has failed often cannot close cleanly either
	}
}

func (t *tuner) release() {
	t.unhook()
	t.closeRadio()
}

func (t *tuner) tune(s spot) error {
	err := t.order(func() error {
		return t.radio.Tune(sdr.Tuning{Freq: t.corrected(s.freq), Rate: s.rate, Bandwidth: t.settings.Bandwidth, Gain: t.gain})
	})
	if err == nil {
		t.tuned, t.stale = s.rate, staleGuard{}
	}
	return err
}

// move tunes without stopping the stream if the radio can, and reports whether it has so kept count of its samples.
func (t *tuner) move(s spot) (counted bool, err error) {
	hopper, ok := t.radio.(sdr.Hopper)
	if !ok || t.tuned != s.rate {
		return false, t.tune(s)
	}
	return true, t.order(func() error { return hopper.Hop(t.corrected(s.freq), t.gain) })
}

// order changes the radio's settings. A radio is never closed meanwhile, since only the built-in drivers allow that.
func (t *tuner) order(change func() error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := t.ctx.Err(); err != nil {
		return err
	}
	if t.closed {
		return errStalled
	}
	return noEOF(change())
}

var errStalled = errors.New("the radio has stopped sending samples")

// noEOF keeps a radio's failure from being taken for the planned end of the input.
func noEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New(err.Error())
	}
	return err
}

func (t *tuner) Info() sdr.Info { return t.radio.Info() }
func (t *tuner) Close() error   { t.closeRadio(); return nil }

func (t *tuner) Read(dst []byte) (sdr.Chunk, error) {
	if err := t.ctx.Err(); err != nil {
		return sdr.Chunk{}, err
	}
	t.watchdog.Reset(stallAfter)
	chunk, err := t.stale.read(t.radio, dst)
	t.watchdog.Stop()
	if chunk.Samples > 0 {
		t.working, t.everWorked = true, true
	}
	if t.stalled.Load() {
		err = errStalled
	}
	return chunk, noEOF(err)
}
