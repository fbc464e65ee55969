package fec

import (
	"math/bits"
	"sync/atomic"
)

const (
	maxConvBits = 64
	convMemory  = 6
	convStates  = 1 << convMemory
)

// convOutputs maps the encoder's register, newest bit lowest, to its three
// outputs, stream 0 lowest. The taps are 133, 171 and 165 octal, mirrored.
var convOutputs = func() (table [2 * convStates]byte) {
	for register := range table {
		for stream, taps := range convTaps {
			table[register] |= byte(bits.OnesCount(uint(register&int(taps))) & 1 << stream)
		}
	}
	return table
}()

// ConvEncode applies the tail-biting convolutional code of TS 36.212 5.1.3.1 to
// 6 to 64 bits. Output i of each stream goes to dst[3*i+stream].
func ConvEncode(dst, bits []byte) {
	var register byte
	for _, b := range bits[len(bits)-convMemory:] {
		register = register<<1 | b
	}
	for i, b := range bits {
		register = register<<1 | b
		out := convOutputs[register%(2*convStates)]
		d := dst[3*i : 3*i+3]
		d[0], d[1], d[2] = out&1, out>>1&1, out>>2
	}
}

// ConvMatch fills dst by repeating or puncturing coded bits (TS 36.212 5.1.4.2).
func ConvMatch(dst, coded []byte) { convBuffer(len(coded)/3).match(dst, coded, 0) }

// ConvDematch undoes ConvMatch, adding each soft bit to its place in dst, whose
// length is three times the block's.
func ConvDematch(dst, soft []float32) { convBuffer(len(dst)/3).dematch(dst, soft, 0) }

var convBuffers [maxConvBits + 1]atomic.Pointer[circularBuffer]

func convBuffer(k int) circularBuffer { return *cached(&convBuffers[k], k, newConvBuffer) }

func newConvBuffer(k int) *circularBuffer {
	if k < convMemory {
		panic("fec: convolutional block too short")
	}
	var buffer circularBuffer
	s := newSubblock(k)
	for stream := range 3 {
		for i := range s.size() {
			if bit := s.source(i, subblockColumns/2, 0); bit >= 0 {
				buffer = append(buffer, uint16(3*bit+stream))
			}
		}
	}
	return &buffer
}
