package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func fftKernels() {
	kernel("fftFirst4", "(dst, src, twiddles []complex64, turn complex64)", firstPass)
	for _, radix := range []int{4, 8} {
		kernel(fmt.Sprint("fftMiddle", radix), "(dst, src, twiddles []complex64, turn complex64, stride int)", func() { middlePass(radix) })
	}
	for _, radix := range []int{3, 4, 5, 8} {
		kernel(fmt.Sprint("fftLast", radix), "(dst, src []complex64, turn complex64, stride int)", func() { lastPass(radix) })
	}
}

// legs addresses the equally spaced inputs or outputs of a butterfly.
type legs struct {
	radix     int
	multiples map[int]Register // the odd multiples of the spacing, in bytes
}

func newLegs(radix int, spacing Register) legs {
	l := legs{radix, map[int]Register{1: spacing}}
	for odd := 3; odd < radix; odd += 2 {
		l.multiples[odd] = GP64()
		LEAQ(Mem{Base: l.multiples[odd-2], Index: spacing, Scale: 2}, l.multiples[odd])
	}
	return l
}

// inputLegs spreads the legs evenly over src.
func inputLegs(radix int) legs {
	spacing := length("src")
	if radix < complexSize {
		IMUL3Q(U8(complexSize/radix), spacing, spacing)
	}
	return newLegs(radix, spacing)
}

func strideLegs(radix int) legs {
	spacing := Load(Param("stride"), GP64())
	SHLQ(U8(3), spacing)
	return newLegs(radix, spacing)
}

func (l legs) at(first Register, leg int) Mem {
	if leg == 0 {
		return Mem{Base: first}
	}
	scale := leg & -leg
	return Mem{Base: first, Index: l.multiples[leg/scale], Scale: uint8(scale)}
}

func (l legs) load(first Register) []VecVirtual {
	x := make([]VecVirtual, l.radix)
	for leg := range x {
		x[leg] = load(l.at(first, leg))
	}
	return x
}

// end returns the address one spacing after first.
func (l legs) end(first Register) Register {
	end := GP64()
	LEAQ(l.at(first, 1), end)
	return end
}

// walk runs body on each vector from src to end, moving dst along by dstStep.
func walk(dst, src, end Register, dstStep int, body func()) {
	while(func() { CMPQ(src, end) }, JB, func() {
		body()
		ADDQ(U8(vectorBytes), src)
		ADDQ(U32(dstStep), dst)
	})
}

// firstPass has a stride of one, so its vectors hold four butterflies, and it
// transposes their outputs.
func firstPass() {
	dst, src, twiddles, in, dft := base("dst"), base("src"), base("twiddles"), inputLegs(4), newButterfly(4)
	walk(dst, src, in.end(src), 4*vectorBytes, func() {
		y := dft(in.load(src))
		for leg := 1; leg < 4; leg++ {
			y[leg] = times(y[leg], factorOf(Mem{Base: twiddles, Disp: (leg - 1) * vectorBytes}))
		}
		for i, unpack := range []func(...Op){VUNPCKLPD, VUNPCKHPD} {
			first, second := op(unpack, y[1], y[0]), op(unpack, y[3], y[2])
			VMOVUPS(op3(VPERM2F128, lowHalves, second, first), Mem{Base: dst, Disp: i * vectorBytes})
			VMOVUPS(op3(VPERM2F128, highHalves, second, first), Mem{Base: dst, Disp: (i + 2) * vectorBytes})
		}
		ADDQ(U8(3*vectorBytes), twiddles)
	})
}

func middlePass(radix int) {
	dst, src, twiddles := base("dst"), base("src"), base("twiddles")
	in, out, dft := inputLegs(radix), strideLegs(radix), newButterfly(radix)
	end := in.end(src)
	while(func() { CMPQ(src, end) }, JB, func() {
		walk(dst, src, out.end(src), vectorBytes, func() {
			for leg, y := range dft(in.load(src)) {
				if leg > 0 {
					w := Mem{Base: twiddles, Disp: (leg - 1) * complexSize}
					y = times(y, factor{op(VBROADCASTSS, w), op(VBROADCASTSS, w.Offset(floatSize))})
				}
				VMOVUPS(y, out.at(dst, leg))
			}
		})
		ADDQ(out.multiples[radix-1], dst)
		ADDQ(Imm(uint64((radix-1)*complexSize)), twiddles)
	})
}

func lastPass(radix int) {
	dst, src, l, dft := base("dst"), base("src"), strideLegs(radix), newButterfly(radix)
	walk(dst, src, l.end(src), vectorBytes, func() {
		for leg, y := range dft(l.load(src)) {
			VMOVUPS(y, l.at(dst, leg))
		}
	})
}

// A butterfly is a short DFT of whole vectors.
type butterfly func(x []VecVirtual) []VecVirtual

// newButterfly loads the constants that a radix needs. The direction lies in
// the argument turn: swapParts(x)*turn is x turned by a quarter.
func newButterfly(radix int) butterfly {
	return map[int]func(turn VecVirtual) butterfly{3: dft3, 4: dft4, 5: dft5, 8: dft8}[radix](complexParam("turn"))
}

// plusMinus returns a + b*c and a - b*c, using up a.
func plusMinus(a, b, c VecVirtual) (plus, minus VecVirtual) {
	plus = plusProduct(a, b, c)
	VFNMADD231PS(c, b, a)
	return plus, a
}

func dft3(turn VecVirtual) butterfly {
	half, sin120 := constant(0.5), mul(turn, constant(math.Sqrt(0.75)))
	return func(x []VecVirtual) []VecVirtual {
		sum := add(x[1], x[2])
		y1, y2 := plusMinus(minusProduct(x[0], sum, half), swapParts(sub(x[1], x[2])), sin120)
		return []VecVirtual{add(x[0], sum), y1, y2}
	}
}

func dft4(turn VecVirtual) butterfly {
	return func(x []VecVirtual) []VecVirtual {
		even, odd := add(x[0], x[2]), add(x[1], x[3])
		y1, y3 := plusMinus(sub(x[0], x[2]), swapParts(sub(x[1], x[3])), turn)
		return []VecVirtual{add(even, odd), y1, sub(even, odd), y3}
	}
}

func dft5(turn VecVirtual) butterfly {
	cos72, cos144 := constant(math.Cos(0.4*math.Pi)), constant(math.Cos(0.8*math.Pi))
	sin72, sin144 := mul(turn, constant(math.Sin(0.4*math.Pi))), mul(turn, constant(math.Sin(0.8*math.Pi)))
	return func(x []VecVirtual) []VecVirtual {
		outer, inner := add(x[1], x[4]), add(x[2], x[3])
		outerOdd, innerOdd := swapParts(sub(x[1], x[4])), swapParts(sub(x[2], x[3]))
		even1 := plusProduct(plusProduct(x[0], outer, cos72), inner, cos144)
		even2 := plusProduct(plusProduct(x[0], outer, cos144), inner, cos72)
		odd1 := plusProduct(mul(outerOdd, sin72), innerOdd, sin144)
		odd2 := minusProduct(mul(outerOdd, sin144), innerOdd, sin72)
		return []VecVirtual{add(add(x[0], outer), inner), add(even1, odd1), add(even2, odd2), sub(even2, odd2), sub(even1, odd1)}
	}
}

func dft8(turn VecVirtual) butterfly {
	half, cos45 := dft4(turn), constant(math.Sqrt(0.5))
	return func(x []VecVirtual) []VecVirtual {
		even := half([]VecVirtual{x[0], x[2], x[4], x[6]})
		odd := half([]VecVirtual{x[1], x[3], x[5], x[7]})
		VFMADD231PS(swapParts(odd[1]), turn, odd[1])
		VFNMADD231PS(swapParts(odd[3]), turn, odd[3])
		y := make([]VecVirtual, 8)
		y[0], y[4] = add(even[0], odd[0]), sub(even[0], odd[0])
		y[1], y[5] = plusMinus(even[1], odd[1], cos45)
		y[2], y[6] = plusMinus(even[2], swapParts(odd[2]), turn)
		y[7], y[3] = plusMinus(even[3], odd[3], cos45)
		return y
	}
}
