package fec

import (
	"math"
	"sync"
)

// Noise fits some valid block with probability under 2^-fitMargin for each
// of the fitTables, however many iterations look for one.
const fitMargin = 32

const fitUnit = 256 // one bit, in the tables

type fitTable [2 * (maxSoft + 1)]int16

// fitTables give log2(2/(1+exp(-L))) for a soft bit L that is positive if
// it agrees with the codeword. There is one for each guess at the soft bits'
// true mean magnitude, so that an error in their scale loses no block.
var fitTables = sync.OnceValue(func() []fitTable {
	means := [...]float64{2.2, 4.5, 12, 100, 1.5, 3.1, 7, 25, 1, 0.6}
	tables := make([]fitTable, len(means))
	for t, mean := range means {
		for i := range tables[t] {
			llr := float64(i-len(tables[t])/2) * mean / meanSoft
			bits := 1 - math.Log1p(math.Exp(-llr))/math.Ln2
			tables[t][i] = int16(math.Round(fitUnit * max(bits, -100)))
		}
	}
	return tables
})

// convincing reports whether a codeword, one of 2^freeBits, fits the soft bits
// far better than any would fit noise.
//
// The running sum is the log of a likelihood ratio against random signs, so by
// Ville's inequality noise ever lifts it to b with probability under 2^-b.
// Decisions that have not converged fail too: one wrong bit spoils the parity
// of everything after it.
func convincing(soft []int16, coded []byte, freeBits int) bool {
	needed := (freeBits + fitMargin) * fitUnit
	tables := fitTables()
	for t := range tables {
		table, sum := &tables[t], 0
		for i, s := range soft {
			flip := -int(coded[i])
			agreement := int(s) ^ flip - flip
			sum += int(table[(agreement+len(table)/2)&(len(table)-1)])
			if sum >= needed {
				return true
			}
		}
	}
	return false
}
