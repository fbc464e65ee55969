package main

// An integerFormat is how a radio holds each part of a sample.
type integerFormat struct {
	size int
	x86  string // widens to 32 bits
	arm  opcode // widens bytes to 16 bits
}

var (
	signedBytes   = integerFormat{1, "VPMOVSXBD", opcode{"sshll v%d.8h, v%d.8b, #0", 0x0f08a400}}
	unsignedBytes = integerFormat{1, "VPMOVZXBD", opcode{"ushll v%d.8h, v%d.8b, #0", 0x2f08a400}}
	signedWords   = integerFormat{size: 2, x86: "VPMOVSXWD"}
)

// load returns a vector of floats.
func (f integerFormat) load(a address) vec {
	if !neon {
		return x86(scope.width, "VCVTDQ2PS", x86(scope.width, f.x86, a))
	}
	var v vec
	if f.size == 1 {
		v = f.arm.of(loadShort(a, 8))
	} else {
		v = loadSmall(a)
	}
	low, high := opcode{"sshll v%d.4s, v%d.4h, #0", 0x0f10a400}, opcode{"sshll2 v%d.4s, v%d.8h, #0", 0x4f10a400}
	return same("scvtf", "4s", 2, 0x4e21d800).of(joined(low.of(v), high.of(v)))
}

// roundedToWords turns floats into a vector of half the width, with saturation.
func roundedToWords(v vec) vec {
	if neon {
		v = same("fcvtns", "4s", 2, 0x4e21a800).of(v)
		low := opcode{"sqxtn v%d.4h, v%d.4s", 0x0e614800}.of(v.part(0))
		return opcode{"sqxtn2 v%d.8h, v%d.4s", 0x4e614800}.onto(low, v.part(1))
	}
	if v = x86(v.width, "VCVTPS2DQ", v); v.width == wide {
		return x86(narrow, "VPMOVSDW", v)
	}
	return x86(small, "VPACKSSDW", highHalf(v), v.low(small))
}

// roundedToFloats turns four float64 into a small vector.
func roundedToFloats(v vec) vec {
	if neon {
		low := opcode{"fcvtn v%d.2s, v%d.2d", 0x0e616800}.of(v.part(0))
		return opcode{"fcvtn2 v%d.4s, v%d.2d", 0x4e616800}.onto(low, v.part(1))
	}
	return x86(small, "VCVTPD2PSY", v)
}
