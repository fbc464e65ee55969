package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// These match internal/dsp/fec, whose mapvector.go explains the layout.
const (
	windows      = 8
	rowBytes     = windows * wordSize
	states       = 8
	stepBytes    = states * vectorBytes
	metricBias   = 0x4000
	maxExtrinsic = 1535
)

func exchangeKernel() {
	kernel("exchange", "(dst, systematic, extrinsic []int16, rows []uint16, shuffles [][16]uint8, damping int16)", func() {
		dst, systematic, extrinsic, rows, shuffles := base("dst"), base("systematic"), base("extrinsic"), base("rows"), base("shuffles")
		damping, upper, lower := wordParam("damping"), words(maxExtrinsic), words(-maxExtrinsic)
		each(length("dst"), windows, 1, func(p position) {
			from, x := GP64(), XMM()
			MOVWQZX(Mem{Base: rows}, from)
			VMOVDQU(Mem{Base: extrinsic, Index: from, Scale: wordSize}, x)
			VPSHUFB(p.of(shuffles, wordSize), x, x)
			VPMULHRSW(damping.AsX(), x, x)
			VPMINSW(upper.AsX(), x, x)
			VPMAXSW(lower.AsX(), x, x)
			VPADDW(p.of(systematic, wordSize), x, x)
			VMOVDQU(x, p.of(dst, wordSize))
			ADDQ(U8(wordSize), rows)
		})
	})
}

func summariseKernel() {
	kernel("summarise", "(input, extrinsic []int16, checks []uint16) (check uint16, strength uint32)", func() {
		input, extrinsic, checks := base("input"), base("extrinsic"), base("checks")
		check, strength, one := zero(), zero(), words(1)
		each(length("input"), windows, 1, func(p position) {
			e, x := XMM(), XMM()
			VMOVDQU(p.of(extrinsic, wordSize), e)
			VPADDW(p.of(input, wordSize), e, x)
			VPSRAW(U8(15), x, x)
			VPAND(p.of(checks, wordSize), x, x)
			VPXOR(x, check.AsX(), check.AsX())
			VPABSW(e, e)
			VPMADDWD(one.AsX(), e, e)
			VPADDD(e, strength.AsX(), strength.AsX())
		})
		low := GP32()
		VMOVD(fold(func(x ...Op) { VPXOR(x[0], x[1], x[2]) }, check, 16), low)
		Store(low.As16(), Return("check"))
		VMOVD(fold(VPADDD, strength, 32), low)
		Store(low, Return("strength"))
	})
}

// A combiner joins the metrics of two paths.
type combiner func(a, b VecVirtual) VecVirtual

// withMaxStar emits body twice: with the argument correction, and more quickly
// for when that is zero. Metrics are unsigned, as only those can be averaged.
func withMaxStar(body func(maxStar combiner)) {
	larger := func(a, b VecVirtual) VecVirtual { return op(VPMAXUW, b, a) }
	CMPW(address(Param("correction")), U8(0))
	JNE(LabelRef("corrected"))
	body(larger)
	JMP(LabelRef("done"))
	Label("corrected")
	correction := wordParam("correction")
	body(func(a, b VecVirtual) VecVirtual {
		return larger(larger(a, b), op(VPADDW, correction, op(VPAVGW, b, a)))
	})
	Label("done")
}

func rowPair(low, high Mem) VecVirtual {
	v := YMM()
	VBROADCASTI128(low, v) // after a load of half, avo would keep the register for good
	VINSERTI128(U8(1), high, v, v)
	return v
}

// ends holds the byte offsets of a row and of its mirror image.
type ends struct{ up, down Register }

func newEnds(first Register) ends {
	down := length("history")
	SUBQ(first, down)
	DECQ(down)
	SHLQ(U8(4), first)
	SHLQ(U8(4), down)
	return ends{first, down}
}

func (e ends) advance() {
	ADDQ(U8(rowBytes), e.up)
	SUBQ(U8(rowBytes), e.down)
}

func rowAt(slice, offset Register) Mem { return Mem{Base: slice, Index: offset, Scale: 1} }

// stepAt returns the address of the metrics of the row at offset.
func stepAt(offset Register) Register {
	step := GP64()
	IMUL3Q(U8(stepBytes/rowBytes), offset, step)
	ADDQ(address(Param("history").Base()), step)
	return step
}

func stateAt(step Register, state int) Mem { return Mem{Base: step, Disp: state * vectorBytes} }

func recurseKernel() {
	const cleared = 0x80
	handOn := table("handOn", func(i int) byte {
		switch {
		case i < wordSize || i >= vectorBytes-wordSize:
			return cleared
		case i < rowBytes:
			return byte(i - wordSize)
		}
		return byte(i - rowBytes + wordSize)
	})
	bias := table("metricBias", func(i int) byte { return byte(uint16(metricBias) >> (i % 2 * 8)) })
	kernel("recurse", "(history [][8][16]uint16, metrics, edges *[8][16]uint16, input, parity []int16, first int, correction int16)", func() {
		input, parity, metricsAt := base("input"), base("parity"), pointer("metrics")
		rows := newEnds(Load(Param("first"), GP64()))
		step := stepAt(rows.up)
		var metrics [states]VecVirtual
		for s := range metrics {
			metrics[s] = load(stateAt(metricsAt.Base, s))
		}
		withMaxStar(func(maxStar combiner) {
			while(func() { TESTQ(rows.down, rows.down) }, JGE, func() {
				for s, m := range metrics {
					VMOVDQU(m, stateAt(step, s))
				}
				x := rowPair(rowAt(input, rows.up), rowAt(parity, rows.down))
				p := rowPair(rowAt(parity, rows.up), rowAt(input, rows.down))
				trellisStep(metrics, x, p, maxStar, bias)
				ADDQ(U32(stepBytes), step)
				rows.advance()
			})
		})
		edges, shuffle := pointer("edges"), load(handOn)
		for s, m := range metrics {
			VMOVDQU(op2(VPOR, stateAt(edges.Base, s), op(VPSHUFB, shuffle, m)), stateAt(metricsAt.Base, s))
		}
	})
}

// trellisStep advances the metrics in place. Each branch's cost includes state
// 0's distance from the bias, which keeps them all in range.
func trellisStep(metrics [states]VecVirtual, x, p VecVirtual, maxStar combiner, bias Mem) {
	cost00 := op(VPSUBW, bias, metrics[0])
	cost11 := op(VPADDW, op(VPADDW, p, x), cost00)
	cost := [4]VecVirtual{cost00, op(VPADDW, p, cost00), op(VPADDW, x, cost00), cost11}
	var next [states]VecVirtual
	for _, j := range [4]int{0, 3, 1, 2} { // in this order two costs can be dropped half way
		low, high, same, opposite := metrics[j], metrics[j+4], cost[j], cost[3-j]
		lowSame, highSame := op(VPSUBW, same, low), op(VPSUBW, same, high)
		VPSUBW(opposite, low, low)
		VPSUBW(opposite, high, high)
		next[2*j], next[2*j+1] = maxStar(lowSame, high), maxStar(low, highSame)
	}
	for s, m := range metrics {
		VMOVDQA(next[s], m)
	}
}

// extrinsicKernel does a row in the low half and its mirror image in the high,
// where the trellis runs backward and so the two bits of a branch are swapped.
func extrinsicKernel() {
	kernel("extrinsic", "(dst []int16, history [][8][16]uint16, parity []int16, correction int16)", func() {
		dst, parity, first := base("dst"), base("parity"), GP64()
		XORQ(first, first)
		rows := newEnds(first)
		near, far := stepAt(rows.up), stepAt(rows.down)
		withMaxStar(func(maxStar combiner) {
			while(func() { CMPQ(rows.up, rows.down) }, JLE, func() {
				paths := pathsByBits(near, far, maxStar)
				const highHalf = U8(0xf0)
				paths[1], paths[2] = op3(VPBLENDD, highHalf, paths[2], paths[1]), op3(VPBLENDD, highHalf, paths[1], paths[2])
				p := rowPair(rowAt(parity, rows.up), rowAt(parity, rows.down))
				zeros := maxStar(paths[0], op(VPSUBW, p, paths[1]))
				ones := maxStar(paths[2], op(VPSUBW, p, paths[3]))
				result := op(VPSUBW, ones, zeros)
				VMOVDQU(result.AsX(), rowAt(dst, rows.up))
				VEXTRACTI128(U8(1), result, rowAt(dst, rows.down))
				ADDQ(U32(stepBytes), near)
				SUBQ(U32(stepBytes), far)
				rows.advance()
			})
		})
	})
}

// pathsByBits joins the metrics on both sides of a step, for the branches with
// bits 00, 01, 10 and 11.
func pathsByBits(near, far Register, maxStar combiner) (paths [4]VecVirtual) {
	beyond := func(state int) VecVirtual {
		mirrored := state&1<<2 | state&2 | state>>2
		return op(VPERMQ, U8(0x4e), stateAt(far, mirrored))
	}
	join := func(bits int, a, b VecVirtual) {
		both := maxStar(a, b)
		if paths[bits] != nil {
			both = maxStar(paths[bits], both)
		}
		paths[bits] = both
	}
	for j := range 4 {
		low, high, even, odd := load(stateAt(near, j)), load(stateAt(near, j+4)), beyond(2*j), beyond(2*j+1)
		join(j, op(VPADDW, low, even), op(VPADDW, high, odd))
		join(3-j, op(VPADDW, low, odd), op(VPADDW, high, even))
	}
	return paths
}
