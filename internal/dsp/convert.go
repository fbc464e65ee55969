package dsp

import (
	"encoding/binary"
	"math"
)

// ConvertCS8 sets dst[i] = (sample i - dc) * scale from signed 8-bit I and Q.
func ConvertCS8(dst []complex64, raw []byte, dc complex64, scale float32) {
	n := min(len(dst), len(raw)/2)
	v := whole(n, complexLanes)
	if v > 0 {
		convertCS8Vector(dst[:v], raw, dc, scale)
	}
	convertCS8Go(dst[v:n], raw[2*v:], dc, scale)
}

func convertCS8Go(dst []complex64, raw []byte, dc complex64, scale float32) {
	for i := range dst {
		s := raw[2*i : 2*i+2]
		re := float32(int8(s[0]))
		im := float32(int8(s[1]))
		dst[i] = scaled(complex(re, im)-dc, scale)
	}
}

// ConvertCU8 sets dst[i] = (sample i - dc) * scale from unsigned 8-bit I and Q, centred on 127.5.
func ConvertCU8(dst []complex64, raw []byte, dc complex64, scale float32) {
	dc += complex(127.5, 127.5)
	n := min(len(dst), len(raw)/2)
	v := whole(n, complexLanes)
	if v > 0 {
		convertCU8Vector(dst[:v], raw, dc, scale)
	}
	convertCU8Go(dst[v:n], raw[2*v:], dc, scale)
}

func convertCU8Go(dst []complex64, raw []byte, dc complex64, scale float32) {
	for i := range dst {
		s := raw[2*i : 2*i+2]
		re := float32(s[0])
		im := float32(s[1])
		dst[i] = scaled(complex(re, im)-dc, scale)
	}
}

// ConvertCS16 sets dst[i] = (sample i - dc) * scale from little-endian 16-bit I and Q.
func ConvertCS16(dst []complex64, raw []byte, dc complex64, scale float32) {
	n := min(len(dst), len(raw)/4)
	v := whole(n, complexLanes)
	if v > 0 {
		convertCS16Vector(dst[:v], raw, dc, scale)
	}
	convertCS16Go(dst[v:n], raw[4*v:], dc, scale)
}

func convertCS16Go(dst []complex64, raw []byte, dc complex64, scale float32) {
	for i := range dst {
		s := raw[4*i : 4*i+4]
		re := float32(int16(binary.LittleEndian.Uint16(s)))
		im := float32(int16(binary.LittleEndian.Uint16(s[2:])))
		dst[i] = scaled(complex(re, im)-dc, scale)
	}
}

// ConvertCF32 sets dst[i] = (sample i - dc) * scale from little-endian float32 I and Q.
func ConvertCF32(dst []complex64, raw []byte, dc complex64, scale float32) {
	n := min(len(dst), len(raw)/8)
	v := whole(n, complexLanes)
	if v > 0 {
		convertCF32Vector(dst[:v], raw, dc, scale)
	}
	convertCF32Go(dst[v:n], raw[8*v:], dc, scale)
}

func convertCF32Go(dst []complex64, raw []byte, dc complex64, scale float32) {
	for i := range dst {
		s := raw[8*i : 8*i+8]
		re := math.Float32frombits(binary.LittleEndian.Uint32(s))
		im := math.Float32frombits(binary.LittleEndian.Uint32(s[4:]))
		dst[i] = scaled(complex(re, im)-dc, scale)
	}
}

// FirstNonFinite returns the index of the first little-endian float32 in raw
// that is NaN or infinite, or -1.
func FirstNonFinite(raw []byte) int {
	clean := whole(len(raw)/4, floatLanes)
	if clean > 0 && largestExponentVector(raw[:4*clean]) == exponent {
		clean = 0
	}
	return firstNonFiniteGo(raw, clean)
}

// exponent is the bits that are all set in a float32 that is not finite.
const exponent = 0x7f800000

func firstNonFiniteGo(raw []byte, from int) int {
	for i := from; i < len(raw)/4; i++ {
		if binary.LittleEndian.Uint32(raw[4*i:])&exponent == exponent {
			return i
		}
	}
	return -1
}
