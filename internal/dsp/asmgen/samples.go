package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// fill stores a computed vector at each position of dst, and gives compute
// that position's address.
func fill(size int, compute func(p position, dst Mem) VecVirtual) {
	dst := base("dst")
	each(length("dst"), vectorBytes/size, 2, func(p position) {
		VMOVUPS(compute(p, p.of(dst, size)), p.of(dst, size))
	})
}

func binaryKernel(name, element string, size int, combine func(a VecVirtual, b Mem) VecVirtual) {
	kernel(name, "(dst, a, b []"+element+")", func() {
		a, b := base("a"), base("b")
		fill(size, func(p position, _ Mem) VecVirtual { return combine(load(p.of(a, size)), p.of(b, size)) })
	})
}

func elementwiseKernels() {
	binaryKernel("mul", "complex64", complexSize, func(a VecVirtual, b Mem) VecVirtual { return times(a, factorOf(b)) })
	binaryKernel("mulConj", "complex64", complexSize, func(a VecVirtual, b Mem) VecVirtual { return timesConj(a, factorOf(b)) })
	binaryKernel("add", "complex64", complexSize, func(a VecVirtual, b Mem) VecVirtual { return add(a, b) })
	binaryKernel("mulFloats", "float32", floatSize, func(a VecVirtual, b Mem) VecVirtual { return mul(a, b) })
	kernel("conj", "(dst, src []complex64)", func() {
		src, sign := base("src"), splat(1<<63)
		fill(complexSize, func(p position, _ Mem) VecVirtual { return op(VXORPS, p.of(src, complexSize), sign) })
	})
	kernel("addScaled", "(dst, x []complex64, w float32)", func() {
		x, w := base("x"), floatParam("w")
		fill(complexSize, func(p position, dst Mem) VecVirtual {
			sum := load(dst)
			VFMADD231PS(p.of(x, complexSize), w, sum)
			return sum
		})
	})
	kernel("weigh", "(dst, x []complex64, w []float32)", func() {
		x, w := base("x"), base("w")
		fill(complexSize, func(p position, _ Mem) VecVirtual {
			return mul(op(VMOVSLDUP, op(VPMOVZXDQ, p.of(w, floatSize))), p.of(x, complexSize))
		})
	})
	kernel("addFloats", "(dst, x []float32)", func() {
		x := base("x")
		fill(floatSize, func(p position, dst Mem) VecVirtual { return add(load(dst), p.of(x, floatSize)) })
	})
	kernel("addPower", "(dst []float32, x []complex64)", func() {
		x := base("x")
		fill(floatSize, func(p position, dst Mem) VecVirtual {
			a, b := load(p.of(x, complexSize)), load(p.of(x, complexSize).Offset(vectorBytes))
			re, im := op(VSHUFPS, U8(0x88), b, a), op(VSHUFPS, U8(0xdd), b, a)
			power := mul(re, re)
			VFMADD231PS(im, im, power)
			return add(op(VPERMPD, U8(0xd8), power), dst)
		})
	})
}

func convertKernels() {
	convert := func(format string, size int, read func(Mem) VecVirtual) {
		kernel("convert"+format, "(dst []complex64, raw []byte, dc complex64, scale float32)", func() {
			raw, dc, scale := base("raw"), complexParam("dc"), floatParam("scale")
			fill(complexSize, func(p position, _ Mem) VecVirtual { return mul(sub(read(p.of(raw, size)), dc), scale) })
		})
	}
	convert("CS8", 2, func(m Mem) VecVirtual { return op(VCVTDQ2PS, op(VPMOVSXBD, m)) })
	convert("CU8", 2, func(m Mem) VecVirtual { return op(VCVTDQ2PS, op(VPMOVZXBD, m)) })
	convert("CS16", 4, func(m Mem) VecVirtual { return op(VCVTDQ2PS, op(VPMOVSXWD, m)) })
	convert("CF32", 8, func(m Mem) VecVirtual { return load(m) })

	// This returns the offset of the first four vectors that are not all finite, or the length.
	kernel("finitePrefix", "(raw []byte) (n int)", func() {
		raw, n, exponent := base("raw"), length("raw"), constant(math.Inf(1))
		each(n, 4*vectorBytes, 1, func(p position) {
			largest := op2(VPAND, p.of(raw, 1), exponent)
			for i := 1; i < 4; i++ {
				VPMAXSD(op2(VPAND, p.of(raw, 1).Offset(i*vectorBytes), exponent), largest, largest)
			}
			found := op(VPCMPEQD, exponent, largest)
			VPTEST(found, found)
			Store(p.index, Return("n"))
			JNZ(LabelRef("done"))
		})
		Store(n, Return("n"))
		Label("done")
	})
}

// accumulators hide the latency of a running sum.
type accumulators [4]VecVirtual

func newAccumulators(start func() VecVirtual) accumulators {
	return accumulators{start(), start(), start(), start()}
}

func (a accumulators) total(combine func(...Op)) VecVirtual {
	return op(combine, op(combine, a[0], a[1]), op(combine, a[2], a[3]))
}

func reduceKernels() {
	kernel("dot", "(a, b []float32) (sum float32)", func() {
		a, b, sums := base("a"), base("b"), newAccumulators(zero)
		each(length("a"), floatLanes, len(sums), func(p position) {
			VFMADD231PS(p.of(b, floatSize), load(p.of(a, floatSize)), sums[p.turn])
		})
		VMOVSS(fold(VADDPS, sums.total(VADDPS), 32), address(Return("sum")))
	})
	kernel("dotConj", "(a, b []complex64) (sum complex64)", func() {
		a, b, straight, crossed := base("a"), base("b"), newAccumulators(zero), newAccumulators(zero)
		each(length("a"), complexLanes, len(straight), func(p position) {
			x, y := load(p.of(a, complexSize)), load(p.of(b, complexSize))
			VFMADD231PS(y, x, straight[p.turn])
			VFMADD231PS(y, swapParts(x), crossed[p.turn])
		})
		VMOVSS(fold(VADDPS, straight.total(VADDPS), 32), address(Return("sum").Real()))
		terms, im := fold(VADDPS, crossed.total(VADDPS), 64), XMM()
		VHSUBPS(terms, terms, im)
		VMOVSS(im, address(Return("sum").Imag()))
	})
	kernel("max", "(x []float32) (index int, value float32)", maxBody)
}

// maxBody finds the value and then its place. VMAXPS returns its first operand
// when either is NaN.
func maxBody() {
	x, n, lowest := base("x"), length("x"), constant(math.Inf(-1))
	largest := newAccumulators(func() VecVirtual { return op(VMOVAPS, lowest) })
	each(n, floatLanes, len(largest), func(p position) {
		VMAXPS(largest[p.turn], load(p.of(x, floatSize)), largest[p.turn])
	})
	value := fold(VMAXPS, largest.total(VMAXPS), 32)
	VMOVSS(value, address(Return("value")))
	wanted, matches := op(VBROADCASTSS, value), GP64()
	var index Register
	each(n, floatLanes, 1, func(p position) {
		index = p.index
		VMOVMSKPS(op(VCMPPS, U8(0), p.of(x, floatSize), wanted), matches.As32())
		TESTL(matches.As32(), matches.As32())
		JNZ(LabelRef("found"))
	})
	MOVQ(U32(0), address(Return("index")))
	JMP(LabelRef("done"))
	Label("found")
	BSFL(matches.As32(), matches.As32())
	ADDQ(matches, index)
	Store(index, Return("index"))
	Label("done")
}

func equaliseKernels() {
	// Two soft bits take the room of the element they come from.
	kernel("match", "(dst []float32, y, h []complex64, gain float32)", func() {
		y, h, gain := base("y"), base("h"), floatParam("gain")
		fill(floatSize, func(p position, _ Mem) VecVirtual {
			return mul(timesConj(load(p.of(y, floatSize)), factorOf(p.of(h, floatSize))), gain)
		})
	})
	kernel("matchSFBC", "(dst []float32, y, h0, h1 []complex64, gain float32)", func() {
		y, h0, h1, gain := base("y"), base("h0"), base("h1"), floatParam("gain")
		signs := op(VUNPCKLPD, constant(-1), constant(1))
		fill(floatSize, func(p position, _ Mem) VecVirtual {
			received := load(p.of(y, floatSize))
			direct := timesConj(received, factorOf(p.of(h0, floatSize)))
			crossed := timesConj(load(p.of(h1, floatSize)), factorOf(received))
			VFMADD231PS(op(VPERMILPS, U8(0x4e), crossed), signs, direct)
			return mul(direct, gain)
		})
	})
}

// rotateKernel leaves the phase of the next block in *phase.
func rotateKernel() {
	const block = 16
	kernel("rotate", "(dst, src []complex64, ramp *[16]complex64, phase *complex128, stride complex128)", func() {
		dst, src, rampAt, phaseAt := base("dst"), base("src"), pointer("ramp"), pointer("phase")
		var ramp [block / complexLanes]factor
		for i := range ramp {
			ramp[i] = factorOf(rampAt.Offset(i * vectorBytes))
		}
		phase, strideRe, strideIm := XMM(), XMM(), XMM()
		VMOVUPD(phaseAt, phase)
		VMOVQ(address(Param("stride").Real()), strideRe)
		VMOVQ(address(Param("stride").Imag()), strideIm)
		VMOVDDUP(strideRe, strideRe)
		VMOVDDUP(strideIm, strideIm)
		each(length("dst"), block, 1, func(p position) {
			x := XMM()
			VCVTPD2PSX(phase, x)
			turn := factorOf(op(VBROADCASTSD, x))
			VPERMILPD(U8(1), phase, x)
			VMULPD(strideIm, x, x)
			VFMADDSUB213PD(x, strideRe, phase)
			for i, r := range ramp {
				in, out := p.of(src, complexSize).Offset(i*vectorBytes), p.of(dst, complexSize).Offset(i*vectorBytes)
				VMOVUPS(times(times(load(in), r), turn), out)
			}
		})
		VMOVUPD(phase, phaseAt)
	})
}
