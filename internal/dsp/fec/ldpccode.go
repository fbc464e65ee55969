package fec

import (
	"crypto/subtle"
	"fmt"
	"math/bits"
	"slices"
	"sync/atomic"
)

// Base graph 2 has a column of z bits for each of these, in this order, and so
// has the coded layout.
const (
	ldpcDataColumns = 10 // the block, its CRC, and filler bits
	ldpcCoreRows    = 4  // and as many columns of parity, which later rows also check
	ldpcRows        = 42

	ldpcCoreColumns = ldpcDataColumns + ldpcCoreRows
	ldpcColumns     = ldpcDataColumns + ldpcRows
	ldpcPunctured   = 2 // the first columns, which are never sent

	maxLifting  = 384
	maxLDPCBits = ldpcDataColumns*maxLifting - crc16Bits
)

// An LDPCCode is NR's code for one size of transport block: a CRC16, one code
// block of base graph 2, and rate matching for QPSK (TS 38.212 7.2). That covers
// all system information. Goroutines may share it.
type LDPCCode struct {
	k, z   int // the block with its CRC, K', and the lifting size
	rows   [ldpcRows][]circulant
	checks []uint16 // what a 1 in each of the k bits adds to the CRC's remainder
}

// A circulant joins check i of its row to bit (i+shift) mod z of its column.
type circulant struct{ column, shift int }

var ldpcCodes [maxLDPCBits/8 + 1]atomic.Pointer[LDPCCode]

// LDPCCodeOf returns the code for a transport block of a bits, without its CRC.
func LDPCCodeOf(a int) (*LDPCCode, error) {
	if a <= 0 || a%8 != 0 || a > maxLDPCBits {
		return nil, fmt.Errorf("a transport block of %d bits is not whole bytes that fit one LDPC code block of %d", a, maxLDPCBits)
	}
	return cached(&ldpcCodes[a/8], a+crc16Bits, newLDPCCode), nil
}

func newLDPCCode(k int) *LDPCCode {
	z, set := lifting(k)
	c := &LDPCCode{k: k, z: z}
	for row, entries := range baseGraph {
		for _, e := range entries {
			// A column of filler bits alone adds nothing to any check.
			if column := int(e.column); column*z < k || column >= ldpcDataColumns {
				c.rows[row] = append(c.rows[row], circulant{column, int(e.shifts[set]) % z})
			}
		}
	}
	for _, r := range crc16.remainders(k) {
		c.checks = append(c.checks, uint16(r))
	}
	return c
}

// lifting returns the lifting size for k bits, and its set (TS 38.212 5.2.2).
func lifting(k int) (z, set int) {
	columns := 6
	switch {
	case k > 640:
		columns = 10
	case k > 560:
		columns = 9
	case k > 192:
		columns = 8
	}
	for z = (k + columns - 1) / columns; ; z++ {
		if set = slices.Index(liftingSets[:], z>>bits.TrailingZeros(uint(z))); set >= 0 {
			return z, set
		}
	}
}

// Len returns the number of coded bits, which Encode makes, Dematch gathers and
// Decode takes.
func (c *LDPCCode) Len() int { return ldpcColumns * c.z }

// Encode sets coded to the hard bits of a packed block, to which it adds the CRC.
func (c *LDPCCode) Encode(coded, packed []byte) {
	a := c.k - crc16Bits
	for i := range a {
		coded[i] = packed[i/8] >> (7 - i%8) & 1
	}
	crc := CRC16(coded[:a])
	for i := range crc16Bits {
		coded[a+i] = byte(crc >> (crc16Bits - 1 - i) & 1)
	}
	c.addParity(coded)
}

// addParity completes a codeword from its first k bits (TS 38.212 5.3.2).
func (c *LDPCCode) addParity(coded []byte) {
	clear(coded[c.k:c.Len()])
	column := func(i int) []byte { return coded[i*c.z:][:c.z] }
	add := func(sum []byte, row []circulant) {
		for _, e := range row {
			addRotated(sum, column(e.column), e.shift)
		}
	}
	// In the sum of the core's rows all parity cancels, but for the first column
	// as the third row shifts it.
	var buffer [maxLifting]byte
	sum, third := buffer[:c.z], c.rows[2]
	for _, row := range c.rows[:ldpcCoreRows] {
		add(sum, row)
	}
	addRotated(column(ldpcDataColumns), sum, (c.z-third[len(third)-3].shift)%c.z)
	// Each further column is the only one still unknown in some row.
	for i, row := range c.rows[:ldpcCoreRows-1] {
		add(column(ldpcDataColumns+1+i), row[:len(row)-1])
	}
	for i, row := range c.rows[ldpcCoreRows:] {
		add(column(ldpcCoreColumns+i), row)
	}
}

// addRotated adds bits[(i+shift) mod z] to sum[i].
func addRotated(sum, bits []byte, shift int) {
	n := subtle.XORBytes(sum, sum, bits[shift:])
	subtle.XORBytes(sum[n:], sum[n:], bits)
}

// start returns where a redundancy version begins (TS 38.212 table 5.4.2.1-2).
// One block of this graph is always below the limit on the soft buffer.
func (c *LDPCCode) start(rv int) int { return (ldpcPunctured + [...]int{0, 13, 25, 43}[rv]) * c.z }

// run returns the coded bits that are sent in one piece from a place, or from
// the next that is sent at all.
func (c *LDPCCode) run(place int) (from, to int) {
	if place == c.Len() {
		place = ldpcPunctured * c.z
	}
	if place < c.k {
		return place, c.k
	}
	return max(place, ldpcDataColumns*c.z), c.Len()
}

// Match fills dst, whose length is even, with redundancy version rv of the coded
// bits, interleaved for QPSK (TS 38.212 5.4.2).
func (c *LDPCCode) Match(dst, coded []byte, rv int) {
	from, to := c.run(c.start(rv))
	for part := range 2 {
		for i := part; i < len(dst); i += 2 {
			dst[i] = coded[from]
			if from++; from == to {
				from, to = c.run(to)
			}
		}
	}
}

// Dematch undoes Match, adding each soft bit to its place in dst, so that
// repeats combine.
func (c *LDPCCode) Dematch(dst, soft []float32, rv int) {
	from, to := c.run(c.start(rv))
	for part := range 2 {
		for i := part; i < len(soft); {
			run := dst[from:min(to, from+(len(soft)-i+1)/2)]
			for j := range run {
				run[j] += soft[i+2*j]
			}
			i += 2 * len(run)
			if from += len(run); from == to {
				from, to = c.run(to)
			}
		}
	}
}
