package pilot

import (
	"context"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
)

// A Listener hears of a scan as it goes.
type Listener struct {
	Found    func(Sighting)
	Advise   func(*event.Advice) // may be nil
	Progress func(share float64) // after each window
}

// Scan goes once through the bands, and finds each cell on the air. If ctx ends, so does the scan, without an error.
func Scan(ctx context.Context, open Opener, s Settings, opt rat.Options, l Listener) error {
	t, err := newTuner(ctx, open, s, opt)
	if err != nil {
		return err
	}
	defer t.release()
	began := time.Now()
	t.between = func() (float64, error) { return time.Since(began).Seconds(), nil }
	t.heard = func(*event.Warning) {}
	if err := t.scan(l, nil); ctx.Err() == nil {
		return err
	}
	return nil
}

// scan passes over the carriers that have been studied.
func (t *tuner) scan(l Listener, studied []Sighting) error {
	centres, first := t.scanCentres(), glance
	if t.virtual() {
		first = study
	}
	for i, centre := range centres {
		seen, err := t.look(spot{centre, t.rates.widest()}, first)
		if err == nil {
			changed, advice := t.adaptRates(0)
			if advice != nil && l.Advise != nil {
				l.Advise(advice)
			}
			if changed { // the windows so far had gaps, and are now too far apart
				return t.scan(l, studied)
			}
		}
		for _, s := range seen {
			switch {
			case t.virtual():
				l.Found(s)
			case err == nil && inBands(s.Freq, t.settings.Bands) && !slices.ContainsFunc(studied, s.sameCarrier):
				studied, err = append(studied, s), t.study(s, l.Found)
			}
		}
		if err != nil {
			return err
		}
		l.Progress(float64(i+1) / float64(len(centres)))
	}
	return nil
}

func (t *tuner) scanCentres() (centres []float64) {
	if t.staysPut() {
		return []float64{t.frequency()}
	}
	for _, c := range t.settings.Channels {
		centres = append(centres, c.Freq)
	}
	if t.searches() {
		r, _ := newRoute(t.reach(), t.settings.Bands) // newTuner has checked it, and a slow link may leave no window
		for _, w := range r.windows {
			centres = append(centres, w.centre)
		}
	}
	return centres
}

// study tunes to a carrier and reports its cells. An alias of a cell beyond the window is not there.
func (t *tuner) study(carrier Sighting, found func(Sighting)) error {
	centre := carrier.span.centre()
	rate, _ := t.rates.covering(carrier.span.from(centre))
	seen, err := t.look(spot{centre, rate}, study)
	for _, s := range seen {
		if s.sameCarrier(carrier) {
			found(s)
		}
	}
	return err
}
