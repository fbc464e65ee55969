package fec

import (
	"fmt"
	"sync/atomic"
)

// A block is held as eight windows of k/8 bits side by side: row j has bit j of
// each. The QPP interleaver maps rows to rows, which is what lets the decoder
// work on all eight at once.
//
// The coded layout is the systematic bits, the first parity and the second, each
// in such rows, and then each encoder's three tail steps as x, z pairs.
const (
	windows     = 8
	turboStates = 8
	tailSteps   = 3
	tailBits    = 2 * tailSteps // of one encoder
	maxTurboK   = 6144
)

// turboCode holds the tables for one block size. Those in pairs are for the
// first constituent code and for the second, which sees the bits interleaved.
type turboCode struct {
	k, rows int
	buffer  circularBuffer
	starts  [4]int        // of each redundancy version in buffer
	bitAt   [2][]uint16   // the block's bit at each place
	from    [2]reordering // where each row lies in the other code's order
	checks  [2][]uint16   // the low half of what a 1 at each place adds to the CRC
}

// A reordering gives, for each row, the place where its source row starts and
// the two bytes of that row that each window takes.
type reordering struct {
	rows     []uint16
	shuffles [][2 * windows]uint8
}

var turboCodes [maxTurboK/windows + 1]atomic.Pointer[turboCode]

func turboCodeOf(k int) *turboCode {
	if k%windows != 0 || k < 0 || k > maxTurboK {
		return newTurboCode(k) // which names the fault
	}
	return cached(&turboCodes[k/windows], k, newTurboCode)
}

func newTurboCode(k int) *turboCode {
	for _, qpp := range qppTable {
		if qpp.k == k {
			c := &turboCode{k: k, rows: k / windows}
			c.buildInterleaver(qpp.f1, qpp.f2)
			c.buildChecks()
			c.buildBuffer()
			return c
		}
	}
	panic(fmt.Sprintf("fec: no turbo code of %d bits", k))
}

// place returns where step i of a constituent code is held.
func (c *turboCode) place(i int) int { return i%c.rows*windows + i/c.rows }

func (c *turboCode) buildInterleaver(f1, f2 int) {
	for code := range 2 {
		c.bitAt[code] = make([]uint16, c.k)
		c.from[code] = reordering{make([]uint16, c.rows), make([][2 * windows]uint8, c.rows)}
	}
	for i := range c.k {
		bit := (f1 + f2*i) % c.k * i % c.k // TS 36.212 5.1.3.2.3
		places := [2]int{c.place(bit), c.place(i)}
		for code, to := range places {
			c.bitAt[code][to] = uint16(bit)
			from, shuffle := places[1-code], c.from[code].shuffles[to/windows][to%windows*2:]
			c.from[code].rows[to/windows] = uint16(from - from%windows)
			shuffle[0], shuffle[1] = uint8(from%windows*2), uint8(from%windows*2+1)
		}
	}
}

func (c *turboCode) buildChecks() {
	remainders := crc24A.remainders(c.k)
	for code := range 2 {
		c.checks[code] = make([]uint16, c.k)
		for place, bit := range c.bitAt[code] {
			c.checks[code][place] = uint16(remainders[bit])
		}
	}
}

// buildBuffer follows TS 36.212 5.1.4.1.2 with no limit on the soft buffer, as
// a broadcast block is far below any.
func (c *turboCode) buildBuffer() {
	s := newSubblock(c.k + 4)
	for w := range 3 * s.size() {
		for rv := range c.starts {
			if w == s.rows*(24*rv+2) {
				c.starts[rv] = len(c.buffer)
			}
		}
		stream, i := 0, w
		if w >= s.size() {
			stream, i = 1+w%2, (w-s.size())/2
		}
		switch bit := s.source(i, 0, stream/2); {
		case bit >= c.k: // the tail is dealt to the streams in turn, TS 36.212 5.1.3.2.2
			c.buffer = append(c.buffer, uint16(3*bit+stream))
		case bit >= 0:
			c.buffer = append(c.buffer, uint16(stream*c.k+c.place(bit)))
		}
	}
}

// TurboLen returns the number of coded bits for a block of k bits. Their order
// is private to this package.
//
// Here k counts the CRC and is a size of TS 36.212 table 5.1.3-3; other sizes
// panic. Every transport block size gives one, so there are no filler bits.
func TurboLen(k int) int { return 3*k + 2*tailBits }

func turboCodeOfLen(coded int) *turboCode { return turboCodeOf((coded - 2*tailBits) / 3) }

// TurboMatch fills dst with redundancy version rv of TurboLen(k) coded bits
// (TS 36.212 5.1.4.1).
func TurboMatch(dst, coded []byte, rv int) {
	c := turboCodeOfLen(len(coded))
	c.buffer.match(dst, coded, c.starts[rv])
}

// TurboDematch undoes TurboMatch, adding each soft bit to its place among the
// TurboLen(k) of dst, so that repeats combine.
func TurboDematch(dst, soft []float32, rv int) {
	c := turboCodeOfLen(len(dst))
	c.buffer.dematch(dst, soft, c.starts[rv])
}
