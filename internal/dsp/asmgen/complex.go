package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// Sizes of the elements, and how many fill a vector.
const (
	floatSize, floatLanes     = 4, 8
	complexSize, complexLanes = 8, 4
)

func load(m Op) VecVirtual              { return op(VMOVUPS, m) }
func add(a, b Op) VecVirtual            { return op(VADDPS, b, a) }
func sub(a, b Op) VecVirtual            { return op(VSUBPS, b, a) }
func mul(a, b Op) VecVirtual            { return op(VMULPS, b, a) }
func swapParts(a Op) VecVirtual         { return op(VPERMILPS, U8(0xb1), a) }
func floatParam(name string) VecVirtual { return op(VBROADCASTSS, address(Param(name))) }

func complexParam(name string) VecVirtual {
	return op(VBROADCASTSD, complexAddress(name, Param(name)))
}

func constant(x float64) VecVirtual { return splat(uint64(math.Float32bits(float32(x))) * (1<<32 + 1)) }

// plusProduct returns a + b*c, and minusProduct a - b*c.
func plusProduct(a, b, c Op) VecVirtual {
	result := op(VMOVAPS, a)
	VFMADD231PS(c, b, result)
	return result
}

func minusProduct(a, b, c Op) VecVirtual {
	result := op(VMOVAPS, a)
	VFNMADD231PS(c, b, result)
	return result
}

// A factor is complex numbers with each part in both places of its own vector.
type factor struct{ re, im VecVirtual }

func factorOf(v Op) factor { return factor{op(VMOVSLDUP, v), op(VMOVSHDUP, v)} }

func times(a VecVirtual, b factor) VecVirtual {
	product := mul(swapParts(a), b.im)
	VFMADDSUB231PS(b.re, a, product)
	return product
}

func timesConj(a VecVirtual, b factor) VecVirtual {
	product := mul(swapParts(a), b.im)
	VFMSUBADD231PS(b.re, a, product)
	return product
}
