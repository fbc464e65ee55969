package selftest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

const (
	// A stream starts unevenly, so its beginning is not judged.
	warmUp = 500 * time.Millisecond
	// rateTime is long enough for a driver to see, by the host's clock, losses that its radio hides.
	rateTime = 4 * time.Second
	// A rate holds if this share of its samples comes. The rest allows for a buffer of rtl_tcp's at each end.
	holdingShare = 0.96
	// maxRateTries bounds the time that a link which carries nothing can take.
	maxRateTries = 3
)

// A flow is what came of a stream in rateTime, in samples a second.
type flow struct {
	rate, came float64
	lost       int64 // samples, by the driver's account
}

func (f flow) holds() bool { return f.came >= holdingShare*f.rate }

// checkRate streams at the highest rate, and steps down until one holds.
func (b *bench) checkRate(context.Context) (Result, error) {
	if err := b.radio.Tune(b.tuning); err != nil {
		return Result{}, err
	}
	if b.virtual() || !b.radio.Info().Live {
		// Silence is still a failure.
		_, err := b.radio.Read(b.buffer)
		return result(Skipped, "samples come, but there is no hardware to keep up with"), err
	}
	first, err := b.measureFlow()
	last := first
	for try := 1; err == nil && !last.holds() && try < maxRateTries && b.stepDown(last.came); try++ {
		if err = b.radio.Tune(b.tuning); err == nil {
			last, err = b.measureFlow()
		}
	}
	return judgeFlow(first, last).with(math.Round(first.came/1e4)/100, "Msps"), err
}

// stepDown chooses the highest rate that would fit what came, or else the lowest, and reports whether that is a change.
func (b *bench) stepDown(came float64) bool {
	rates, old := b.limits.Rates, b.tuning.Rate
	fitting, _ := slices.BinarySearch(rates, came)
	if b.where.Rate == 0 {
		b.tuning.Rate = rates[max(fitting-1, 0)]
	}
	return b.tuning.Rate != old
}

func (b *bench) measureFlow() (f flow, err error) {
	if _, err := b.readFor(warmUp); err != nil {
		return f, err
	}
	return b.readFor(rateTime)
}

func (b *bench) readFor(d time.Duration) (flow, error) {
	f, began := flow{rate: b.radio.Info().Rate}, b.now()
	for samples := 0; ; {
		chunk, err := b.radio.Read(b.buffer)
		samples, f.lost = samples+chunk.Samples, f.lost+chunk.Lost
		if elapsed := b.now().Sub(began); elapsed >= d || err != nil {
			f.came = float64(samples) / max(elapsed, d).Seconds()
			return f, err
		}
	}
}

func judgeFlow(first, last flow) Result {
	const remedy = "try another port or cable, a USB bus of its own, or a less busy machine"
	slow := fmt.Sprintf("only %.3g of %s come through", first.came/1e6, units.Rate(first.rate))
	switch {
	case !last.holds():
		if last.rate < first.rate {
			slow += fmt.Sprintf(", and %.3g of %s", last.came/1e6, units.Rate(last.rate))
		}
		return result(Failed, "%s; %s", slow, remedy)
	case !first.holds():
		return result(Warning, "%s; %s holds, at which wide cells cannot be read; %s", slow, units.Rate(last.rate), remedy)
	case first.lost > 0:
		return result(Warning, "%d samples were lost in %.0f s at %s; %s", first.lost, rateTime.Seconds(), units.Rate(first.rate), remedy)
	}
	return result(OK, "%s for %.0f s, with no sample lost", units.Rate(first.rate), rateTime.Seconds())
}
