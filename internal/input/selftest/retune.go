package selftest

import (
	"context"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	timedHops = 11
	// slowHop is the seconds beyond which four hops and their visits do not fit in a second.
	slowHop = 0.15
)

// hopper returns the radio at the bench's tuning, or nil if it cannot hop.
func (b *bench) hopper() (sdr.Hopper, error) {
	h, ok := b.radio.(sdr.Hopper)
	if !ok || b.virtual() {
		return nil, nil
	}
	return h, h.Tune(b.tuning)
}

// aside returns the tuning moved by some widths of itself, or the other way at the end of the radio's range.
func (b *bench) aside(widths float64) sdr.Tuning {
	t := b.tuning
	if t.Freq += widths * t.Rate; b.limits.Check(t) != nil {
		t.Freq = min(max(b.tuning.Freq-widths*t.Rate, b.limits.MinFreq), b.limits.MaxFreq)
	}
	return t
}

// checkRetune measures the signal that a hop passes over.
func (b *bench) checkRetune(context.Context) (Result, error) {
	h, err := b.hopper()
	if h == nil || err != nil {
		return result(Skipped, "the radio does not hop"), err
	}
	var passed []float64 // milliseconds
	for i := range timedHops + 1 {
		if err := h.Hop(b.aside(float64(2*(i%2))).Freq, b.tuning.Gain); err != nil {
			return Result{}, err
		}
		chunk, err := h.Read(b.buffer)
		if err != nil {
			return Result{}, err
		}
		if i > 0 { // the first only starts the count
			passed = append(passed, math.Round(1e4*float64(chunk.Lost)/h.Info().Rate)/10)
		}
	}
	slices.Sort(passed)
	median := passed[len(passed)/2]
	r := result(OK, "a hop costs %.1f ms of signal, and the worst of %d cost %.1f", median, len(passed), slices.Max(passed))
	if median > 1e3*slowHop {
		r.Verdict, r.Detail = Warning, r.Detail+"; a patrol will be slow, so watch one channel with --earfcn"
	}
	return r.with(median, "ms"), nil
}
