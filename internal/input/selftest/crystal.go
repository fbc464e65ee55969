package selftest

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// usualPPM is a little over the 20 to which a HackRF's crystal is made. A base station keeps within 0.05 (TS 36.104 6.5.1).
const usualPPM = 25

// A loan is the radio as the search sees it: it stays open, and offers no rate beyond the one that held.
type loan struct {
	sdr.Radio
	last sdr.Tuning
	top  float64
}

func (l *loan) Close() error { return nil }

func (l *loan) Limits() sdr.Limits {
	limits := l.Radio.Limits()
	limits.Rates = slices.DeleteFunc(slices.Clone(limits.Rates), func(rate float64) bool { return rate > l.top })
	return limits
}

func (l *loan) Tune(t sdr.Tuning) error {
	l.last = t
	return l.Radio.Tune(t)
}

// checkCrystal finds an LTE cell, and measures how far it lies from its channel.
func (b *bench) checkCrystal(ctx context.Context) (Result, error) {
	if b.virtual() {
		return result(Skipped, "the radio has no tuner"), nil
	}
	ctx, stop := context.WithDeadline(ctx, b.opened.Add(searchLimit))
	defer stop()
	radio := &loan{Radio: b.radio, top: b.tuning.Rate}
	var r Result
	var searched float64
	err := pilot.Scan(ctx, func() (sdr.Radio, error) { return radio, nil }, b.where, rat.Options{RAT: "lte"}, pilot.Listener{
		Found: func(s pilot.Sighting) {
			if r.Verdict == "" {
				r = judgeCell(s, radio.Info().Freq)
				b.tuning.Freq, b.tuning.Gain = radio.last.Freq, radio.last.Gain
				stop()
			}
		},
		Progress: func(share float64) { searched = share },
	})
	if r.Verdict == "" {
		r = result(Warning, "no LTE cell was found in %.0f%% of the search; check the antenna, or name a cell with --earfcn", 100*searched)
	}
	return r, err
}

// judgeCell judges the radio by a cell that it heard when tuned to centre.
func judgeCell(s pilot.Sighting, centre float64) Result {
	// A fast crystal tunes high, and so shows the cell low.
	ppm := math.Round(1e7*(s.Freq-centre-s.Cell.OffsetHz)/s.Freq) / 10
	cell := fmt.Sprintf("%+.1f ppm against PCI %d at %s, SNR %s", ppm, *s.Cell.PCI, units.Hz(s.Freq), units.DB(s.Cell.SNRdB))
	r := result(OK, "%s", cell)
	switch {
	case s.Cell.Mirrored:
		r = result(Warning, "%s; the radio swaps I and Q, so cells away from the centre get wrong frequencies", cell)
	case math.Abs(ppm) > usualPPM:
		r = result(Warning, "%s; with so poor a crystal, a cell in a high band may be put on the next channel", cell)
	}
	return r.with(ppm, "ppm")
}
