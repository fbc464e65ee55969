package pilot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// How far from the centre a signal may reach, as a share of the sample rate.
const (
	easyReach = 0.42 // clear of the filters' edges
	fullReach = 0.47 // a 20 MHz cell at 19.2 Msps
)

// halfWidth returns how far a cell reaches from its carrier.
func halfWidth(prb int) float64 { return lte.Cell{PRB: prb}.WidthHz() / 2 }

// syncReach is how far PSS, SSS and the MIB reach from the carrier.
var syncReach = halfWidth(6)

// rates are the sample rates to choose from, rising.
type rates []float64

// usableRates narrows a radio's rates to those worth choosing, or to the one set by hand.
func usableRates(offered []float64, byHand float64) rates {
	// More than the widest cell's own rate strains USB and the machine, and is left for users to ask for.
	const least, enough = 1.92e6, 30.72e6
	if byHand > 0 {
		return rates{byHand}
	}
	var r rates
	for _, rate := range offered {
		if rate >= least && (rate <= enough || len(r) == 0 || r.widest()*fullReach < halfWidth(100)) {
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

// A span is a range of frequencies.
type span struct{ low, high float64 }

// A leg is some bands and the centres from which to look at them.
type leg struct {
	bands   []int
	centres []float64
}

func (l leg) String() string {
	const most = 12
	switch list := strings.ReplaceAll(strings.Trim(fmt.Sprint(l.bands), "[]"), " ", ", "); {
	case len(l.bands) == 1:
		return "band " + list
	case len(l.bands) <= most:
		return "bands " + list
	}
	return fmt.Sprintf("%d bands", len(l.bands))
}

// route returns where to look, in legs: the search settles at the end
// of the first leg with a readable cell. No frequency is covered twice.
func (t *tuner) route() ([]leg, error) {
	tiers := [][]int{t.settings.Bands}
	if len(t.settings.Bands) == 0 {
		tiers = band.Tiers()
	}
	var legs []leg
	var covered []span
	for _, tier := range tiers {
		var l leg
		var spans []span
		for _, number := range tier {
			b, err := band.ByNumber(number)
			if err != nil {
				return nil, err
			}
			s := span{max(b.Low, t.limits.MinFreq), min(b.High(), t.limits.MaxFreq)}
			switch named := len(t.settings.Bands) > 0; {
			case s.low < s.high && (named || b.Standalone()):
				l.bands, spans = append(l.bands, number), append(spans, s)
			case named:
				return nil, fmt.Errorf("band %d is outside %s", number, t.describeRange())
			}
		}
		if l.centres = windows(merge(spans), &covered, t.rates.widest()); len(l.centres) > 0 {
			legs = append(legs, l)
		}
	}
	if len(legs) == 0 {
		return nil, fmt.Errorf("no LTE band is within %s", t.describeRange())
	}
	return legs, nil
}

// merge joins spans that touch. Each result stands where the first of its parts did.
func merge(spans []span) []span {
	for i := 0; i < len(spans); i++ {
		for j := i + 1; j < len(spans); j++ {
			if a, b := spans[i], spans[j]; a.low <= b.high && b.low <= a.high {
				spans[i] = span{min(a.low, b.low), max(a.high, b.high)}
				spans, j = slices.Delete(spans, j, j+1), i
			}
		}
	}
	return spans
}

// windows returns centres from which every carrier in spans that is not yet covered can be found.
func windows(spans []span, covered *[]span, rate float64) (centres []float64) {
	const edge = 0.7e6 // half the narrowest channel
	reach := band.Raster * math.Floor((0.45*rate-syncReach)/band.Raster)
	for _, s := range spans {
		last := toRaster(s.high - edge)
		for freq := toRaster(s.low + edge); freq <= last; freq += band.Raster {
			if slices.ContainsFunc(*covered, func(c span) bool { return freq >= c.low && freq <= c.high }) {
				continue
			}
			// Share what is left evenly, so that no carrier is nearer an edge than it must be.
			count := math.Ceil((last - freq + band.Raster) / (2*reach + band.Raster))
			centre := freq + min(reach, band.Raster*math.Ceil((last-freq)/(2*count*band.Raster)))
			centres = append(centres, centre)
			*covered = append(*covered, span{centre - reach, centre + reach})
		}
	}
	return centres
}

// A candidate is a spot with the cells that fit in it.
type candidate struct {
	spot
	cells []Sighting
}

func (c candidate) signal() (sum float64) {
	for _, s := range c.cells {
		sum += s.Cell.SNRdB
	}
	return sum
}

// around returns the lowest rate that covers all the cells that any can from centre, and those cells.
func (r rates) around(centre float64, seen []Sighting) candidate {
	c := candidate{spot: spot{freq: centre}}
	for _, s := range seen {
		if rate, ok := r.covering(math.Abs(s.Freq-centre) + halfWidth(s.Cell.PRB)); ok {
			c.rate, c.cells = max(c.rate, rate), append(c.cells, s)
		}
	}
	return c
}

// best returns the spot with the most cells, then the strongest, then the lowest rate.
// It has no cells if none fits the radio.
func (r rates) best(seen []Sighting) (best candidate) {
	for _, low := range seen {
		for _, high := range seen {
			centre := toRaster((low.Freq - halfWidth(low.Cell.PRB) + high.Freq + halfWidth(high.Cell.PRB)) / 2)
			c := r.around(centre, seen)
			if cmp.Or(cmp.Compare(len(c.cells), len(best.cells)), cmp.Compare(c.signal(), best.signal()), cmp.Compare(best.rate, c.rate)) > 0 {
				best = c
			}
		}
	}
	return best
}
