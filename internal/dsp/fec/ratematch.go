package fec

import (
	"math/bits"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

// subblock is the interleaver of TS 36.212 5.1.4.1.1 and 5.1.4.2.1 for one
// stream of length bits, written by rows after leading dummy bits.
type subblock struct{ length, rows int }

const subblockColumns = 32

func newSubblock(length int) subblock {
	return subblock{length, (length + subblockColumns - 1) / subblockColumns}
}

func (s subblock) size() int { return s.rows * subblockColumns }

// source returns the stream's bit that is read i-th, or a negative number for a
// dummy. Table 5.1.4-1 is the bit reversal of the column's number, and table
// 5.1.4-2 is the same begun half way, which firstColumn selects. The turbo
// code's last stream is read one place further on, which shift selects.
func (s subblock) source(i, firstColumn, shift int) int {
	column := int(bits.Reverse8(uint8((i/s.rows+firstColumn)%subblockColumns)) >> 3)
	return (column+i%s.rows*subblockColumns+shift)%s.size() - (s.size() - s.length)
}

// A circularBuffer lists the places of the coded bits in the order of sending.
type circularBuffer []uint16

func (c circularBuffer) match(dst, coded []byte, start int) {
	for ; len(dst) > 0; start = 0 {
		run := c[start:min(len(c), start+len(dst))]
		for i, place := range run {
			dst[i] = coded[place]
		}
		dst = dst[len(run):]
	}
}

// dematch adds soft bits to their places. Repeats are first summed as vectors,
// so that each place is visited once.
func (c circularBuffer) dematch(dst, soft []float32, start int) {
	var sums [3 * maxConvBits]float32
	for done, end := 0, min(len(c), len(soft)); done < end; {
		n := min(len(sums), end-done, len(c)-start)
		run := soft[done : done+n]
		if done+len(c) < len(soft) {
			run = sums[:copy(sums[:], run)]
			for at := done + len(c); at < len(soft); at += len(c) {
				dsp.AddFloats(run, soft[at:])
			}
		}
		for i, place := range c[start:][:len(run)] {
			dst[place] += run[i]
		}
		done += n
		if start += n; start == len(c) {
			start = 0
		}
	}
}
