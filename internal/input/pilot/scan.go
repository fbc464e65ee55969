package pilot

import (
	"context"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
)

// Scan goes once through the bands and gives found each cell on the air. After
// each window it gives progress the share that is done. If ctx ends, so does the scan, without an error.
func Scan(ctx context.Context, open Opener, s Settings, opt rat.Options, found func(Sighting), progress func(float64)) error {
	t, err := newTuner(ctx, open, s, opt)
	if err != nil {
		return err
	}
	defer t.release()
	began := time.Now()
	t.between = func() (float64, error) { return time.Since(began).Seconds(), nil }
	t.heard = func(*event.Warning) {}
	if err := t.scan(found, progress); ctx.Err() == nil {
		return err
	}
	return nil
}

func (t *tuner) scan(found func(Sighting), progress func(float64)) error {
	centres, first := t.scanCentres(), glance
	if t.virtual() {
		first = study
	}
	var studied []Sighting
	for i, centre := range centres {
		seen, err := t.look(spot{centre, t.rates.widest()}, first)
		for _, s := range seen {
			switch {
			case t.virtual():
				found(s)
			case err == nil && inBands(s.Freq, t.settings.Bands) && !slices.ContainsFunc(studied, s.sameCarrier):
				studied, err = append(studied, s), t.study(s, found)
			}
		}
		if err != nil {
			return err
		}
		progress(float64(i+1) / float64(len(centres)))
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
		r, _ := newRoute(t.reach(), t.settings.Bands) // newTuner has checked it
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
