package pilot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// How far from the centre a signal may reach, as a share of the sample rate.
const (
	easyReach = 0.42 // clear of the filters' edges
	fullReach = 0.47 // a 20 MHz cell at 19.2 Msps
)

// widestCellHz is what an LTE cell of 100 blocks occupies. An NR cell's CORESET 0 is narrower.
const widestCellHz = 18.015e6

// A spot is a centre frequency and a sample rate.
type spot struct{ freq, rate float64 }

// A span is a range of frequencies.
type span struct{ low, high float64 }

// centre returns its middle, on the channel raster.
func (s span) centre() float64 { return toRaster((s.low + s.high) / 2) }

// from returns how far it reaches from a centre.
func (s span) from(centre float64) float64 { return max(centre-s.low, s.high-centre) }

func toRaster(freq float64) float64 { return band.Raster * math.Round(freq/band.Raster) }

// A reach is what one radio can hear.
type reach struct {
	span    // both 0 for a virtual radio
	rates   rates
	rat     string // or empty for both
	virtual bool
}

func (r reach) tunes(freq float64) bool { return r.virtual || freq >= r.low && freq <= r.high }

func (r reach) describe() string {
	return fmt.Sprintf("the radio's range of %s to %s", units.Hz(r.low), units.Hz(r.high))
}

// rates are the sample rates to choose from, rising.
type rates []float64

// usableRates narrows a radio's rates to those worth choosing, or to the one set by hand.
func usableRates(offered []float64, byHand float64) rates {
	// More than the widest cell's own rate strains USB and the machine, and is left for users to ask for.
	const enough = 30.72e6
	if byHand > 0 {
		return rates{byHand}
	}
	var r rates
	for _, rate := range offered {
		if rate >= rat.MinRate && (rate <= enough || len(r) == 0 || r.widest()*fullReach < widestCellHz/2) {
			r = append(r, rate)
		}
	}
	return r
}

func (r rates) widest() float64 { return r[len(r)-1] }

// covering returns the rate for a signal that reaches so far from the centre, if there is one.
func (r rates) covering(reach float64) (float64, bool) {
	for _, rate := range r {
		if reach <= easyReach*rate {
			return rate, true
		}
	}
	return r.widest(), reach <= fullReach*r.widest()
}

// A tuning is a spot with the cells that fit in it.
type tuning struct {
	spot
	cells []Sighting
}

func (t tuning) signal() (sum float64) {
	for _, s := range t.cells {
		sum += s.snrDB
	}
	return sum
}

// holds reports whether it has all of these cells.
func (t tuning) holds(cells []Sighting) bool {
	return !slices.ContainsFunc(cells, func(s Sighting) bool { return !slices.ContainsFunc(t.cells, s.sameCell) })
}

// around returns the lowest rate that covers all the cells that any can from centre, and those cells.
func (r rates) around(centre float64, seen []Sighting) tuning {
	t := tuning{spot: spot{freq: centre}}
	for _, s := range seen {
		if rate, ok := r.covering(s.span.from(centre)); ok {
			t.rate, t.cells = max(t.rate, rate), append(t.cells, s)
		}
	}
	return t
}

// choices returns a tuning centred on each run of cells that fits the radio.
func (r rates) choices(seen []Sighting) (all []tuning) {
	for _, low := range seen {
		for _, high := range seen {
			run := span{low.span.low, high.span.high}
			centre := run.centre()
			if run.low > high.span.low || run.high < low.span.high || slices.ContainsFunc(all, func(t tuning) bool { return t.freq == centre }) {
				continue
			}
			if _, fits := r.covering(run.from(centre)); fits {
				all = append(all, r.around(centre, seen))
			}
		}
	}
	return all
}

// best returns the tuning with the most cells, then the strongest, then the lowest rate.
// It has no cells if none fits the radio.
func (r rates) best(seen []Sighting) (best tuning) {
	for _, t := range r.choices(seen) {
		if cmp.Or(cmp.Compare(len(t.cells), len(best.cells)), cmp.Compare(t.signal(), best.signal()), cmp.Compare(best.rate, t.rate)) > 0 {
			best = t
		}
	}
	return best
}
