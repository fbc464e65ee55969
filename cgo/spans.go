//go:build cgo && unix

package cgo

import "slices"

// A span is a range of a setting, or one value if its ends are equal.
type span struct{ lo, hi float64 }

// spans is the values that a setting takes, in rising order.
type spans []span

// ends returns the least and the greatest value, or zeros if there is none.
func (s spans) ends() (lo, hi float64) {
	if len(s) == 0 {
		return 0, 0
	}
	return s[0].lo, s[len(s)-1].hi
}

// atLeast returns the least value that reaches want, or else the greatest.
func (s spans) atLeast(want float64) float64 {
	for _, r := range s {
		if r.hi >= want {
			return max(r.lo, want)
		}
	}
	_, hi := s.ends()
	return hi
}

// goodRates picks sample rates: LTE's own where a range holds them, single
// values of their order, and a top that is the only way to hold a 20 MHz cell.
func (s spans) goodRates() (rates []float64) {
	for _, r := range s {
		rates = append(rates, lteRates(r.lo, r.hi)...)
		if r.lo == r.hi && r.hi >= 1.92e6 && r.hi <= 30.72e6 || r.hi >= 19.2e6 && r.hi < 23.04e6 {
			rates = append(rates, r.hi)
		}
	}
	slices.Sort(rates)
	return slices.Compact(rates)
}
