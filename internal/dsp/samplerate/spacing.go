package samplerate

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	// frameLengths is the symbol lengths in 10 ms at 15 kHz.
	frameLengths = 150
	// minRepeat is the power of a repetition over that at unrelated lags.
	minRepeat = 25
	// sureSigmas is how clearly the long prefixes must lie as at one spacing to settle it alone.
	sureSigmas = 2
)

// spacing returns the subcarrier spacing, or false for an OFDM signal that is no cell's.
//
// LTE repeats its pilots every 10 ms, and NR its SSB every 10 or 20 ms. So only 15 kHz
// repeats after 150 symbol lengths, either may after 300, and only 30 kHz needs 600.
func (s slots) spacing(x []complex64) (hz float64, doubtful, ok bool) {
	switch {
	case s.repeats(x, frameLengths):
		return spacingHz, false, true
	case s.extended: // a quarter of a symbol is also the prefix of DAB, DVB-T and Wi-Fi
		return spacingHz, false, !s.holds(x, frameLengths)
	case s.length < minWideLength || s.length > maxLength/2*(1+clockError):
		return spacingHz, false, true
	}
	sigmas, needed := s.wideness(x), float64(sureSigmas)
	if s.repeats(x, 2*frameLengths) {
		needed = 0 // it is NR, of which neither kind is the likelier
	} else if s.repeats(x, 4*frameLengths) {
		return 2 * spacingHz, false, true
	}
	if sigmas > needed {
		return 2 * spacingHz, sigmas < sureSigmas, true
	}
	return spacingHz, sigmas > -sureSigmas, true
}

// holds reports whether x is long enough to show a repetition after so many symbol lengths.
func (s slots) holds(x []complex64, lengths float64) bool {
	return float64(len(x)) > 1.5*lengths*s.length
}

// repeats reports whether part of x recurs after so many symbol lengths.
func (s slots) repeats(x []complex64, lengths float64) bool {
	if !s.holds(x, lengths) {
		return false
	}
	x = x[:min(len(x), int(quickSymbols*s.length))]
	at := func(lag int) float64 { return power(complex128(dsp.DotConj(x, x[lag:]))) }
	lag := int(math.Round(lengths * s.length))
	var peak, usual float64
	for reach, i := 1+int(float64(lag)*s.precision), 0; i <= reach; i++ {
		peak = max(peak, at(lag-i), at(lag+i))
	}
	const others = 16
	for i := range others {
		// Steps of a 19th of a symbol miss the sixths, at which pilots correlate.
		usual += at(lag-int(float64(i+1)*s.length/19)) / others
	}
	return peak > minRepeat*usual
}

// wideness returns by how many standard deviations the prefixes fit 30 kHz better than 15.
//
// In 128ths of a symbol length a prefix takes 9. At 15 kHz every seventh takes 10, and at
// 30 kHz every fourteenth takes 11 (TS 38.211 5.3.1).
func (s slots) wideness(x []complex64) float64 {
	const (
		fineBins = 128
		prefix   = 9
		symbols  = 14
		period   = 2 * slotLengths * fineBins
	)
	bins := products(x[:min(len(x), int(maxSymbols*s.length))], s.length, fineBins)
	var best [2]float64 // at 15 kHz and at 30
	var count int
	var folded [2 * period]complex64
	steps := int(s.precision * float64(len(bins)))
	for i := -2 * steps; i <= 2*steps; i++ {
		count = fold(folded[:period], bins, period*(1+float64(i)/2/float64(len(bins))))
		copy(folded[period:], folded[:period])
		for kind, every := range [...]int{symbols / 2, symbols} {
			var sums [period]complex64
			for symbol, at := 0, 0; symbol < symbols; symbol, at = symbol+1, at+fineBins {
				end := at + prefix
				if symbol%every == 0 {
					end += every / (symbols / 2)
				}
				for ; at < end; at++ {
					dsp.Add(sums[:], sums[:], folded[at:])
				}
			}
			for _, v := range sums {
				best[kind] = max(best[kind], math.Sqrt(power(complex128(v))))
			}
		}
	}
	// The two differ in two bins of half the symbols, and only the noise in phase with the sum counts.
	return (best[1] - best[0]) / math.Sqrt(meanPower(bins, 1)*float64(count)*symbols/2)
}
