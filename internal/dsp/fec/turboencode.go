package fec

import "encoding/binary"

// TurboEncode applies the turbo code of TS 36.212 5.1.3.2 to a packed block.
func TurboEncode(dst, packed []byte) {
	c := turboCodeOf(8 * len(packed))
	for place, bit := range c.bitAt[0] {
		dst[place] = packed[bit/8] >> (7 - bit%8) & 1
	}
	first, second, tails := dst[c.k:2*c.k], dst[2*c.k:3*c.k], dst[3*c.k:TurboLen(c.k)]
	for place, bit := range c.bitAt[1] {
		second[place] = packed[bit/8] >> (7 - bit%8) & 1
	}
	encodeConstituent(first, tails[:tailBits], dst[:c.k])
	encodeConstituent(second, tails[tailBits:], second)
}

// delayLines is one constituent encoder for each window, in a byte of its own.
type delayLines struct{ d1, d2, d3 uint64 }

func (d delayLines) step(input uint64) (next delayLines, parity uint64) {
	fed := input ^ d.d2 ^ d.d3
	return delayLines{fed, d.d1, d.d2}, fed ^ d.d1 ^ d.d3
}

// windowStarts returns the state in which each window begins. The encoder is
// linear: a window ends where it would from state 0, plus where its start would
// with no input, and that repeats every seven steps.
func windowStarts(input []byte) (starts delayLines) {
	var fromZero delayLines
	for at := 0; at < len(input); at += windows {
		fromZero, _ = fromZero.step(binary.LittleEndian.Uint64(input[at:]))
	}
	for range windows - 1 { // each round settles one more window
		for range len(input) / windows % 7 {
			starts, _ = starts.step(0)
		}
		starts = delayLines{(starts.d1 ^ fromZero.d1) << 8, (starts.d2 ^ fromZero.d2) << 8, (starts.d3 ^ fromZero.d3) << 8}
	}
	return starts
}

// encodeConstituent encodes a row at a time. Parity may overwrite input.
func encodeConstituent(parity, tail, input []byte) {
	d := windowStarts(input)
	for at := 0; at < len(input); at += windows {
		var row uint64
		d, row = d.step(binary.LittleEndian.Uint64(input[at:]))
		binary.LittleEndian.PutUint64(parity[at:], row)
	}
	const lastWindow = 8 * (windows - 1)
	for i := range tailSteps {
		x := d.d2 ^ d.d3
		var z uint64
		d, z = d.step(x)
		tail[2*i], tail[2*i+1] = byte(x>>lastWindow), byte(z>>lastWindow)
	}
}
