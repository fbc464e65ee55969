package fec

import "slices"

// The decoder's fixed point. The limits keep every path metric within 16 bits.
const (
	meanSoft     = 64 // the mean magnitude that soft bits are scaled to
	maxSoft      = 511
	maxExtrinsic = 1535
)

// Turbo decodes the turbo code. The zero value is ready, for one goroutine at a
// time; its buffers grow to the largest block seen.
type Turbo struct {
	code        *turboCode
	soft        []int16
	constituent [2]constituent
	input       []int16 // systematic plus a priori, for the code whose turn it is
	extrinsic   []int16
	coded       []byte

	plain   plainMAP
	vector  vectorMAP
	plainGo bool // set by tests, to run the twin on any processor
}

// constituent is what one of the two convolutional codes received.
type constituent struct {
	systematic, parity []int16
	end                [turboStates]int32 // backward metrics where the tail begins
}

// Decode tries to recover a packed block, CRC included, from TurboLen(k) soft
// bits in at most maxIterations iterations of both codes. It stops sooner on
// success or when it makes no progress. A block is accepted if it is not all
// zeros, passes CRC24A, and its codeword fits the soft bits too well to be luck.
// That takes a few more soft bits than k, whatever their strength.
// After a failure the contents of packed mean nothing.
func (t *Turbo) Decode(packed []byte, soft []float32, maxIterations int) (ok bool) {
	plan, ok := t.load(soft[:TurboLen(8*len(packed))])
	if !ok {
		return false
	}
	for half := range 2 * maxIterations {
		check, strength := t.update(half, &plan)
		if check == 0 && t.accept(packed, half%2) {
			return true
		}
		if plan.stalled(half, strength) {
			break
		}
	}
	return false
}

// sized returns n values of any content, in buf if it has room.
func sized[T any](buf []T, n int) []T { return slices.Grow(buf[:0], n)[:n] }

// load quantises the soft bits and starts a new block.
func (t *Turbo) load(soft []float32) (plan schedule, ok bool) {
	c := turboCodeOfLen(len(soft))
	systematicSum, systematic := magnitude(soft[:c.k])
	sum, present := magnitude(soft[c.k:])
	sum, present = sum+systematicSum, present+systematic
	if !usable(sum) || present <= c.k {
		return plan, false
	}
	mean := sum / float32(present)
	t.code = c
	t.soft, t.input, t.extrinsic = sized(t.soft, len(soft)), sized(t.input, c.k), sized(t.extrinsic, c.k)
	quantise(t.soft, soft, meanSoft/mean, maxSoft)

	first, second := &t.constituent[0], &t.constituent[1]
	first.systematic, second.systematic = t.soft[:c.k], sized(second.systematic, c.k)
	clear(t.extrinsic)
	exchange(second.systematic, t.extrinsic, first.systematic, &c.from[1], undamped)
	for code := range t.constituent {
		t.constituent[code].parity = t.soft[(1+code)*c.k:][:c.k]
		t.constituent[code].end = terminate(t.soft[3*c.k+code*tailBits:])
	}
	t.vector.reset(c.k)
	return newSchedule(mean, float32(c.k)/float32(present), float32(systematic)/float32(c.k)), true
}

// update is half an iteration: it passes the extrinsic values to one code,
// replaces them with that code's own, and summarises the result.
func (t *Turbo) update(half int, plan *schedule) (check uint16, strength float32) {
	code := half % 2
	c := &t.constituent[code]
	correction, damping := plan.at(half)
	if half == 0 {
		copy(t.input, c.systematic)
	} else {
		exchange(t.input, c.systematic, t.extrinsic, &t.code.from[code], damping)
	}
	if hasVector && !t.plainGo {
		t.vector.run(t.extrinsic, t.input, c, code, correction)
	} else {
		t.plain.run(t.extrinsic, t.input, c, int32(correction))
	}
	check, total := summarise(t.input, t.extrinsic, t.code.checks[code])
	return check, float32(total) / float32(t.code.k*meanSoft)
}

// accept takes hard decisions after an update of code, and judges them.
func (t *Turbo) accept(packed []byte, code int) bool {
	clear(packed)
	var anyOne byte
	for place, bit := range t.code.bitAt[code] {
		one := byte(uint16(t.input[place]+t.extrinsic[place]) >> 15)
		packed[bit/8] |= one << (7 - bit%8)
		anyOne |= one
	}
	if anyOne == 0 || CRC24A(packed) != 0 {
		return false
	}
	t.coded = sized(t.coded, len(t.soft))
	TurboEncode(t.coded, packed)
	return convincing(t.soft, t.coded, t.code.k-crc24Bits)
}
