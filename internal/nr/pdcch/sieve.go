package pdcch

import (
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

const (
	rntiBits = 16
	maxSets  = 6
	// maxDoubt is the chance of losing a broadcast DCI that a sieve may take.
	maxDoubt = 1e-6
	// walk is prime to every number of coded bits, so that its multiples visit them all, far apart.
	walk = 173
)

// A sieve spares the list decoder the DCIs of subscribers, which in a loaded cell are nearly all.
//
// The code is linear, so any set of coded bits that determines the payload gives the RNTI
// too, by a few sums. If none of several such sets gives a broadcast one, and it is
// all but certain that one of them was received without error, the DCI is for somebody else.
// Only that verdict is worked out, and never the RNTI.
type sieve []informationSet

type informationSet struct {
	places []int
	// offset is the set's bits in the codeword of all zeros, which the CRC's leading ones make non-zero.
	offset uint64
	// sums says which of them add up to each bit of the RNTI but the lowest. Both broadcast RNTIs have all those set.
	sums [rntiBits - 1]uint64
}

func newSieve(code *fec.PolarCode, payloadBits, codedBits int) (s sieve) {
	// Each coded bit is a sum of the unknowns: the RNTI, and above it the payload.
	unknowns := rntiBits + payloadBits
	zero, coded, payload := make([]byte, codedBits), make([]byte, codedBits), make([]byte, payloadBits)
	terms := make([]uint64, codedBits)
	code.Encode(zero, payload, 0)
	for u := range unknowns {
		if clear(payload); u >= rntiBits {
			payload[u-rntiBits] = 1
		}
		code.Encode(coded, payload, uint16(uint64(1)<<u&0xFFFF))
		for j := range terms {
			terms[j] |= uint64(coded[j]^zero[j]) << u
		}
	}
	left := make([]int, codedBits)
	for i := range left {
		left[i] = i * walk % codedBits
	}
	for len(s) < maxSets {
		set, ok := chooseSet(left, terms, unknowns)
		if !ok {
			break
		}
		for i, j := range set.places {
			set.offset |= uint64(zero[j]) << i
		}
		s, left = append(s, set), slices.DeleteFunc(left, func(j int) bool { return slices.Contains(set.places, j) })
	}
	return s
}

// chooseSet takes the first of some places that are independent, by Gaussian elimination.
func chooseSet(places []int, terms []uint64, unknowns int) (set informationSet, ok bool) {
	// Row u has u for its highest term, and is the sum of some of the set's bits.
	var rows [64]struct{ terms, sum uint64 }
	reduce := func(terms, sum uint64) (uint64, uint64) {
		for terms != 0 && rows[bits.Len64(terms)-1].terms != 0 {
			row := rows[bits.Len64(terms)-1]
			terms, sum = terms^row.terms, sum^row.sum
		}
		return terms, sum
	}
	for _, j := range places {
		if rest, sum := reduce(terms[j], 1<<len(set.places)); rest != 0 {
			rows[bits.Len64(rest)-1].terms, rows[bits.Len64(rest)-1].sum = rest, sum
			set.places = append(set.places, j)
		}
	}
	for i := range set.sums {
		_, set.sums[i] = reduce(2<<i, 0)
	}
	return set, len(set.places) == unknowns
}

// rejects reports whether a DCI is surely no broadcast. soft returns the log-likelihood ratio of a coded bit.
func (s sieve) rejects(soft func(place int) float32) bool {
	doubt := float32(1)
	for i := range s {
		set := &s[i]
		hard, wrong := set.offset, float32(0)
		for n, j := range set.places {
			llr := soft(j)
			hard ^= uint64(nr.Bit(llr < 0)) << n
			// A bit is wrong with a chance of exp(-|llr|). A base of 2 allows for ratios that are 40% too high.
			wrong += halves[int(min(max(llr, -llr), float32(len(halves)-1)))%len(halves)]
		}
		if !slices.ContainsFunc(set.sums[:], func(sum uint64) bool { return bits.OnesCount64(hard&sum)%2 == 0 }) {
			return false
		}
		if doubt *= min(wrong, 1); doubt < maxDoubt {
			return true
		}
	}
	return false
}

// halves holds the powers of 1/2.
var halves = func() (powers [32]float32) {
	for i := range powers {
		powers[i] = 1 / float32(uint64(1)<<i)
	}
	return powers
}()
