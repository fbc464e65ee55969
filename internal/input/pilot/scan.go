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
func Scan(ctx context.Context, open Opener, s Settings, pci *int, found func(Sighting), progress func(float64)) error {
	t, err := newTuner(ctx, open, s, rat.Options{PCI: pci})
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
	if t.virtual() {
		seen, err := t.look(spot{t.settings.Freq, t.rates.widest()}, study)
		for _, s := range seen {
			found(s)
		}
		return err
	}
	centres := []float64{t.settings.Freq}
	if t.searches() {
		legs, err := t.route()
		if err != nil {
			return err
		}
		centres = allCentres(legs)
	}
	var studied []float64
	for i, centre := range centres {
		seen, err := t.look(spot{centre, t.rates.widest()}, glance)
		if err != nil {
			return err
		}
		for _, s := range seen {
			if !t.wanted(s) || slices.ContainsFunc(studied, func(freq float64) bool { return sameCarrier(freq, s.Freq) }) {
				continue
			}
			studied = append(studied, s.Freq)
			if err := t.study(s, found); err != nil {
				return err
			}
		}
		progress(float64(i+1) / float64(len(centres)))
	}
	return nil
}

func allCentres(legs []leg) (centres []float64) {
	for _, l := range legs {
		centres = append(centres, l.centres...)
	}
	return centres
}

// study tunes to a carrier and reports its cells. An alias of a cell beyond the window is not there.
func (t *tuner) study(carrier Sighting, found func(Sighting)) error {
	rate, _ := t.rates.covering(halfWidth(carrier.Cell.PRB))
	seen, err := t.look(spot{carrier.Freq, rate}, study)
	for _, s := range seen {
		if sameCarrier(s.Freq, carrier.Freq) {
			found(s)
		}
	}
	return err
}
