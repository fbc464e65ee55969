package main

import "strconv"

// binary defines an operation on corresponding elements of two vectors.
func binary(name, armName, arrangement string, bits uint32) func(a, b vec) vec {
	return func(a, b vec) vec {
		if neon {
			return same(armName, arrangement, 3, bits).of(a, b)
		}
		return x86(a.width, name, b, loaded(a))
	}
}

// On float32, and on float64. Given a NaN for b, largerOf returns a.
var (
	add        = binary("VADDPS", "fadd", "4s", 0x4e20d400)
	sub        = binary("VSUBPS", "fsub", "4s", 0x4ea0d400)
	mul        = binary("VMULPS", "fmul", "4s", 0x6e20dc00)
	largerOf   = reversed(binary("VMAXPS", "fmaxnm", "4s", 0x4e20c400))
	addDoubles = binary("VADDPD", "fadd", "2d", 0x4e60d400)
	subDoubles = binary("VSUBPD", "fsub", "2d", 0x4ee0d400)
	mulDoubles = binary("VMULPD", "fmul", "2d", 0x6e60dc00)
)

func reversed(f func(a, b vec) vec) func(a, b vec) vec { return func(a, b vec) vec { return f(b, a) } }

// On bits.
var (
	and = binary("VANDPS", "and", "16b", 0x4e201c00)
	or  = binary("VORPS", "orr", "16b", 0x4ea01c00)
	xor = binary("VXORPS", "eor", "16b", 0x6e201c00)
)

// On 32-bit integers. A comparison gives all ones or zero, and is never wide.
var (
	addInts   = binary("VPADDD", "add", "4s", 0x4ea08400)
	minInts   = binary("VPMINSD", "smin", "4s", 0x4ea06c00)
	maxInts   = binary("VPMAXSD", "smax", "4s", 0x4ea06400)
	equalInts = binary("VPCMPEQD", "cmeq", "4s", 0x6ea08c00)
)

// On 16-bit integers, signed unless the name says otherwise.
var (
	addWords        = binary("VPADDW", "add", "8h", 0x4e608400)
	subWords        = binary("VPSUBW", "sub", "8h", 0x6e608400)
	mulWords        = binary("VPMULLW", "mul", "8h", 0x4e609c00)
	minWords        = binary("VPMINSW", "smin", "8h", 0x4e606c00)
	maxWords        = binary("VPMAXSW", "smax", "8h", 0x4e606400)
	greaterWords    = binary("VPCMPGTW", "cmgt", "8h", 0x4e603400)
	addSaturated    = binary("VPADDSW", "sqadd", "8h", 0x4e600c00)
	mulFraction     = binary("VPMULHRSW", "sqrdmulh", "8h", 0x6e60b400) // a*b / 2^15, rounded
	maxUnsigned     = binary("VPMAXUW", "umax", "8h", 0x6e606400)
	averageUnsigned = binary("VPAVGW", "urhadd", "8h", 0x6e601400)
	excessUnsigned  = binary("VPSUBUSW", "uqsub", "8h", 0x6e602c00) // max(a-b, 0)
)

func absWords(a vec) vec {
	if neon {
		return same("abs", "8h", 2, 0x4e60b800).of(a)
	}
	return x86(a.width, "VPABSW", a)
}

// signsOfWords gives all ones for a negative word, and otherwise zero.
func signsOfWords(a vec) vec {
	if neon {
		return opcode{"sshr v%d.8h, v%d.8h, #15", 0x4f110400}.of(a)
	}
	return x86(a.width, "VPSRAW", 15, a)
}

func shiftWordsUp(a vec, bits int) vec {
	if neon {
		return opcode{"shl v%d.8h, v%d.8h, #" + strconv.Itoa(bits), 0x4f105400 | uint32(bits)<<16}.of(a)
	}
	return x86(a.width, "VPSLLW", bits, a)
}

// negatedWhere negates the words of a where mask is all ones.
func negatedWhere(a, mask vec) vec { return subWords(xor(a, mask), mask) }

func clampWords(a, lower, upper vec) vec { return maxWords(minWords(a, upper), lower) }

// fused defines an operation that adds a product to its first operand, in some way.
func fused(name string, arm opcode) func(a, b, c vec) vec {
	return func(a, b, c vec) vec {
		if neon {
			return arm.onto(a, b, c)
		}
		b = loaded(b)
		result := variable(a)
		emit(name, c, b, inOut{result})
		return result
	}
}

// a + b*c and a - b*c, on float32.
var (
	plusProduct  = fused("VFMADD231PS", same("fmla", "4s", 3, 0x4e20cc00))
	minusProduct = fused("VFNMADD231PS", same("fmls", "4s", 3, 0x4ea0cc00))
)
