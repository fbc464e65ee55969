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
	correction  int16 // see maxStar
	damping     int16 // on the extrinsic values, in units of 2^-15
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
// After a failure the contents of packed mean nothing.
func (t *Turbo) Decode(packed []byte, soft []float32, maxIterations int) (ok bool) {
	if !t.load(soft[:TurboLen(8*len(packed))]) {
		return false
	}
	var p progress
	for half := range 2 * maxIterations {
		code := half % 2
		t.update(code)
		check, strength := summarise(t.input, t.extrinsic, t.code.checks[code])
		if check == 0 && t.accept(packed, code) {
			return true
		}
		if p.stalled(float32(strength) / float32(t.code.k*meanSoft)) {
			break
		}
	}
	return false
}

// sized returns n values of any content, in buf if it has room.
func sized[T any](buf []T, n int) []T { return slices.Grow(buf[:0], n)[:n] }

// load quantises the soft bits and starts a new block.
func (t *Turbo) load(soft []float32) bool {
	c := turboCodeOfLen(len(soft))
	sum, present := magnitude(soft)
	if !usable(sum) {
		return false
	}
	mean := sum / float32(present)
	t.code = c
	t.tune(mean)
	t.soft, t.input, t.extrinsic = sized(t.soft, len(soft)), sized(t.input, c.k), sized(t.extrinsic, c.k)
	quantise(t.soft, soft, meanSoft/mean, maxSoft)

	first, second := &t.constituent[0], &t.constituent[1]
	first.systematic, second.systematic = t.soft[:c.k], sized(second.systematic, c.k)
	clear(t.extrinsic)
	exchange(second.systematic, t.extrinsic, first.systematic, &c.from[1], 1<<15-1)
	for code := range t.constituent {
		t.constituent[code].parity = t.soft[(1+code)*c.k:][:c.k]
		t.constituent[code].end = terminate(t.soft[3*c.k+code*tailBits:])
	}
	t.vector.reset(&t.constituent)
	return true
}

var tuneCorr, tuneLo, tuneHi, tuneMean float32 = 0.85, 0.75, 0.95, 1.8

// tune sets how far the decoder trusts the soft bits' own scale. Weak ones get
// the log-MAP correction and little damping; strong ones tend to max-log-MAP,
// which needs more. No block decodes below a mean magnitude of weakest, so a
// smaller mean is taken for an error of scale.
func (t *Turbo) tune(mean float32) {
	weakest := tuneMean
	weakness := weakest / max(mean, weakest)
	t.correction = int16(tuneCorr * meanSoft / weakest * weakness)
	t.damping = int16((tuneLo + (tuneHi-tuneLo)*weakness) * (1<<15 - 1))
}

// update is half an iteration: it passes the extrinsic values to one code and
// replaces them with that code's own.
func (t *Turbo) update(code int) {
	c := &t.constituent[code]
	exchange(t.input, c.systematic, t.extrinsic, &t.code.from[code], t.damping)
	if hasAVX2 && !t.plainGo {
		t.vector.run(t.extrinsic, t.input, c, code, t.correction)
	} else {
		t.plain.run(t.extrinsic, t.input, c, int32(t.correction))
	}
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

// progress watches the mean magnitude of the extrinsic values, which climbs as
// a block converges and levels off when it will not.
type progress struct {
	halves int
	recent [4]float32
}

var tuneStall, tuneGrow float32 = 0, 1.02

func (p *progress) stalled(strength float32) bool {
	earlier := &p.recent[p.halves%len(p.recent)]
	stalled := strength < tuneStall && strength < *earlier*tuneGrow
	*earlier = strength
	p.halves++
	return stalled
}
