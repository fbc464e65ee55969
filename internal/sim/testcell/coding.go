package testcell

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
)

// scramble adds the sequence of TS 36.211 7.2 to bits, and returns them.
func scramble(bits []byte, seed int) []byte {
	sequence := make([]byte, len(bits))
	fec.Gold(sequence, uint32(seed))
	for i, c := range sequence {
		bits[i] ^= c
	}
	return bits
}

// codeControl returns n coded bits of a grant or a MIB, whose CRC takes a mask (TS 36.212 5.3.1 and 5.3.3).
func codeControl(payload fields, mask, n int) []byte {
	block := slices.Clone(payload)
	block.put(int(fec.CRC16(payload))^mask, 16)
	coded, bits := make([]byte, 3*len(block)), make([]byte, n)
	fec.ConvEncode(coded, block)
	fec.ConvMatch(bits, coded)
	return bits
}

// codeBlock returns n coded bits of a transport block, which is always one code block (TS 36.212 5.3.2).
func codeBlock(data []byte, rv, n int) []byte {
	crc := fec.CRC24A(data)
	block := slices.Concat(data, []byte{byte(crc >> 16), byte(crc >> 8), byte(crc)})
	coded, bits := make([]byte, fec.TurboLen(8*len(block))), make([]byte, n)
	fec.TurboEncode(coded, block)
	fec.TurboMatch(bits, coded, rv)
	return bits
}
