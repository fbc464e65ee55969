package fec

import (
	"math"
	"math/bits"
)

const osdWords = 3 * maxConvBits / 64

// OSD decodes the convolutional code and its CRC16 as one block code, by
// ordered statistics (Fossorier and Lin, 1995). Known bits and the CRC then
// correct errors, but the CRC no longer detects any: every result is a valid
// codeword, even from noise, and the caller must judge it by its correlation.
// An OSD serves one goroutine at a time.
type OSD struct {
	k        int
	free     uint64
	messages []uint64                // the block, with its CRC, of each free bit alone
	columns  [3 * maxConvBits]uint64 // the free bits that each coded bit depends on

	// These are in order of falling reliability.
	order   [3 * maxConvBits]uint8
	weights [3 * maxConvBits]int32
	rows    []osdWord // the generator matrix

	screen   screen
	boxes    [1 << osdBoxBits][]osdPair
	boxAt    uint
	best     osdWord
	bestCost int32
}

// An osdWord is a pattern of coded bits, most reliable first, with the change
// of the block that causes it.
type osdWord struct {
	c0, c1, c2 uint64
	block      uint64
}

func (w osdWord) xor(v osdWord) osdWord {
	return osdWord{w.c0 ^ v.c0, w.c1 ^ v.c1, w.c2 ^ v.c2, w.block ^ v.block}
}

// has returns all ones if coded bit i is set, and otherwise zero.
func (w *osdWord) has(i uint) uint64 {
	word := w.c0
	if i >= 128 {
		word = w.c2
	} else if i >= 64 {
		word = w.c1
	}
	return -(word >> (i % 64) & 1)
}

// NewOSD returns a decoder for blocks of k bits, at most 64, of which the last
// 16 are the CRC. Bit i of free is set if payload bit i is unknown.
func NewOSD(k int, free uint64) *OSD {
	o := &OSD{k: k, free: free & (1<<(k-crc16Bits) - 1)}
	block, coded := make([]byte, k), make([]byte, 3*k)
	for rest := o.free; rest != 0; rest &= rest - 1 {
		clear(block)
		block[bits.TrailingZeros64(rest)] = 1
		attachCRC16(block, 0)
		ConvEncode(coded, block)
		for i, c := range coded {
			o.columns[i] |= uint64(c) << len(o.messages)
		}
		var message uint64
		for i, b := range block {
			message |= uint64(b) << i
		}
		o.messages = append(o.messages, message)
	}
	o.rows = make([]osdWord, len(o.messages))
	for b := range o.boxes {
		o.boxes[b] = make([]osdPair, 0, osdDepth*(osdDepth-1)/2)
	}
	return o
}

func attachCRC16(block []byte, mask uint16) {
	payload := len(block) - crc16Bits
	crc := CRC16(block[:payload]) ^ mask
	for i := range crc16Bits {
		block[payload+i] = byte(crc >> (crc16Bits - 1 - i) & 1)
	}
}

// Decode finds the valid block that best fits 3k soft bits in ConvEncode's
// order. On entry bits holds the known payload bits; on return, the payload and
// its CRC XORed with mask. The result is the sum of the soft bits, each negated
// where the codeword has a 1, so it is at most the sum of their magnitudes.
// Unusable input gives 0.
func (o *OSD) Decode(bits []byte, soft []float32, mask uint16) (correlation float32) {
	bits, soft = bits[:o.k], soft[:3*o.k]
	for i := range bits {
		bits[i] &^= byte(o.free >> i & 1)
	}
	attachCRC16(bits, mask)
	sum, _ := magnitude(soft)
	if !usable(sum) {
		return 0
	}
	var coded [3 * maxConvBits]byte
	ConvEncode(coded[:], bits)
	o.rank(soft, sum)
	o.search(o.eliminate(o.arrange(soft, &coded)))
	for i := range bits {
		bits[i] ^= byte(o.best.block >> i & 1)
	}
	ConvEncode(coded[:], bits)
	return correlate(soft, coded[:])
}

func correlate(soft []float32, coded []byte) (sum float32) {
	for i, s := range soft {
		sum += math.Float32frombits(math.Float32bits(s) ^ uint32(coded[i])<<31)
	}
	return sum
}

// rank orders the coded bits by a counting sort of their magnitudes.
func (o *OSD) rank(soft []float32, sum float32) {
	const buckets, meanWeight, perBucket = 256, 1024, 32
	var weights [3 * maxConvBits]int32
	var bucket [3 * maxConvBits]uint8
	var next [buckets]uint8
	scale := meanWeight * float32(len(soft)) / sum
	for i, s := range soft {
		weights[i] = int32(abs(s) * scale)
		bucket[i] = uint8(buckets - 1 - min(buckets-1, (weights[i]+perBucket-1)/perBucket))
		next[bucket[i]]++
	}
	var total uint8
	for b, count := range next {
		next[b], total = total, total+count
	}
	for i, b := range bucket[:len(soft)] {
		o.order[next[b]], o.weights[next[b]] = uint8(i), weights[i]
		next[b]++
	}
}

// arrange fills the generator matrix in order of reliability, and returns where
// the signs of the soft bits disagree with the codeword given.
func (o *OSD) arrange(soft []float32, coded *[3 * maxConvBits]byte) osdWord {
	const signs = 63 // a row that the generator does not reach
	var m [osdWords][64]uint64
	for i, place := range o.order[:len(soft)] {
		wrong := uint64(math.Float32bits(soft[place])>>31) ^ uint64(coded[place])
		m[i/64][i%64] = o.columns[place] | wrong<<signs
	}
	for i := range (len(soft) + 63) / 64 {
		transpose(&m[i])
	}
	for r := range o.rows {
		o.rows[r] = osdWord{m[0][r], m[1][r], m[2][r], o.messages[r]}
	}
	return osdWord{m[0][signs], m[1][signs], m[2][signs], 0}
}

// transpose exchanges bit j of word i with bit i of word j.
func transpose(m *[64]uint64) {
	for half, mask := uint(32), uint64(1<<32-1); half > 0; half, mask = half/2, mask^mask<<(half/2) {
		for i := uint(0); i < 64; i = (i + half + 1) &^ half {
			t := (m[i]>>(half%64) ^ m[(i+half)%64]) & mask
			m[i] ^= t << (half % 64)
			m[(i+half)%64] ^= t
		}
	}
}

// eliminate makes the matrix systematic on the most reliable independent bits,
// the least reliable of them in row 0, and clears the disagreements there. It
// also returns how many bits it went through.
func (o *OSD) eliminate(wrong osdWord) (_ osdWord, used uint) {
	rows, i := o.rows, uint(0)
	for last := len(rows) - 1; last >= 0 && i < uint(3*o.k); i++ {
		r := last
		for r >= 0 && rows[r].has(i) == 0 {
			r--
		}
		if r < 0 {
			continue
		}
		pivot := rows[r]
		rows[r] = rows[last]
		for j := range rows {
			row := &rows[j]
			on := row.has(i)
			*row = row.xor(osdWord{pivot.c0 & on, pivot.c1 & on, pivot.c2 & on, pivot.block & on})
		}
		rows[last] = pivot
		last--
		if wrong.has(i) != 0 {
			wrong = wrong.xor(pivot)
		}
	}
	return wrong, i
}
