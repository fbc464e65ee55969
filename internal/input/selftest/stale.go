package selftest

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/input/gauge/level"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	staleHops = 4
	// slot is the seconds in which a cell sends reference signals even when idle.
	slot = 0.5e-3
	// maxStale is the seconds after which any radio is taken to have settled.
	maxStale = 0.5
	// leastContrast is the dB by which two settings must differ for their samples to be told apart.
	leastContrast = 8
)

// checkStale hops from a loud setting to a quiet one, and sees whether loud samples still come.
func (b *bench) checkStale(context.Context) (Result, error) {
	h, err := b.hopper()
	if h == nil || err != nil {
		return result(Skipped, "the radio does not hop"), err
	}
	low, high := b.tuning, b.tuning
	low.Gain, high.Gain = level.TrialGains(b.limits)
	p := probe{h, &level.Meter{Source: h}}
	var tried []string
	var stale float64
	for _, change := range []struct {
		what   string
		loud   sdr.Tuning
		others []sdr.Tuning // of which one may be quiet
	}{
		{"frequency", b.tuning, []sdr.Tuning{b.aside(2), b.aside(-2), b.aside(5)}},
		{"gain", high, []sdr.Tuning{low}},
	} {
		quiet, threshold, found, err := p.findQuiet(change.loud, change.others)
		if err == nil && found {
			var seconds float64
			seconds, err = p.stale(change.loud, quiet, threshold)
			tried, stale = append(tried, change.what), max(stale, math.Round(1e4*seconds)/10)
		}
		if err != nil {
			return Result{}, err
		}
	}
	switch {
	case len(tried) == 0:
		return result(Skipped, "no two settings differ enough in level to tell their samples apart"), nil
	case stale > 0:
		return result(Failed, "old samples still come for %.1f ms after a hop, so a patrol can take one carrier for another; "+
			"watch one channel with --earfcn", stale).with(stale, "ms"), nil
	}
	return result(OK, "no old samples come after a change of %s", strings.Join(tried, " or ")).with(0, "ms"), nil
}

// A probe tells a radio's settings apart by their levels.
type probe struct {
	radio sdr.Hopper
	meter *level.Meter
}

// settle hops, and passes over some seconds.
func (p probe) settle(to sdr.Tuning, seconds float64) error {
	err := p.radio.Hop(to.Freq, to.Gain)
	if err == nil {
		_, err = p.meter.Next(seconds)
	}
	return err
}

// findQuiet returns the first of some tunings whose every slot is well below the loud one's level, and a level between.
func (p probe) findQuiet(loud sdr.Tuning, others []sdr.Tuning) (quiet sdr.Tuning, threshold float64, found bool, err error) {
	if err := p.settle(loud, maxStale); err != nil {
		return quiet, 0, false, err
	}
	loudLevel, err := p.meter.Next(level.Frame)
	for i := 0; err == nil && i < len(others); i++ {
		peak := float64(level.Silence)
		err = p.settle(others[i], maxStale)
		for at := 0.0; err == nil && at < 2*level.Frame; at += slot {
			var dB float64
			dB, err = p.meter.Next(slot)
			peak = max(peak, dB)
		}
		if err == nil && loudLevel-peak >= leastContrast {
			return others[i], (loudLevel + peak) / 2, true, nil
		}
	}
	return quiet, 0, false, err
}

// stale returns for how many seconds after a hop the level stays above a threshold.
// It takes the second worst of its hops, since one may meet a burst on the air.
func (p probe) stale(loud, quiet sdr.Tuning, threshold float64) (float64, error) {
	var times [staleHops]float64
	for i := range times {
		if err := p.radio.Hop(loud.Freq, loud.Gain); err != nil {
			return 0, err
		}
		for at, dB := 0.0, float64(level.Silence); dB <= threshold && at < maxStale; at += level.Frame {
			var err error
			if dB, err = p.meter.Next(level.Frame); err != nil {
				return 0, err
			}
		}
		if err := p.radio.Hop(quiet.Freq, quiet.Gain); err != nil {
			return 0, err
		}
		// A TDD cell is silent for part of each frame, so only a whole quiet one ends the old signal.
		for at := slot; at <= min(times[i]+level.Frame, maxStale); at += slot {
			dB, err := p.meter.Next(slot)
			if err != nil {
				return 0, err
			} else if dB > threshold {
				times[i] = at
			}
		}
	}
	slices.Sort(times[:])
	return times[staleHops-2], nil
}
