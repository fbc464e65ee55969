package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const wordSize = 2

func wordParam(name string) VecVirtual { return op(VPBROADCASTW, address(Param(name))) }

func words(w int16) VecVirtual { return splat(uint64(uint16(w)) * 0x0001000100010001) }

func quantiseKernels() {
	kernel("magnitude", "(soft []float32) (sum float32, present int)", func() {
		soft, n, noSign := base("soft"), length("soft"), splat(0x7fffffff7fffffff)
		sums, count, none := newAccumulators(zero), zero(), zero()
		each(n, floatLanes, len(sums), func(p position) {
			size := op2(VPAND, p.of(soft, floatSize), noSign)
			VADDPS(size, sums[p.turn], sums[p.turn])
			VPSUBD(op(VPCMPGTD, none, size), count, count)
		})
		VMOVSS(fold(VADDPS, sums.total(VADDPS), 32), address(Return("sum")))
		present := GP64()
		VMOVD(fold(VPADDD, count, 32), present.As32())
		Store(present, Return("present"))
	})
	kernel("quantise", "(dst []int16, soft []float32, scale float32, limit int16)", func() {
		dst, soft, scale, upper := base("dst"), base("soft"), floatParam("scale"), wordParam("limit")
		lower := op(VPSUBW, upper, zero())
		each(length("dst"), floatLanes, 1, func(p position) {
			wide, x := op(VCVTPS2DQ, mul(scale, p.of(soft, floatSize))), XMM()
			VEXTRACTI128(U8(1), wide, x)
			VPACKSSDW(x, wide.AsX(), x)
			VPMINSW(upper.AsX(), x, x)
			VPMAXSW(lower.AsX(), x, x)
			VMOVDQU(x, p.of(dst, wordSize))
		})
	})
}

// viterbiKernel keeps the 64 metrics in four vectors, in the order of the states.
func viterbiKernel() {
	interleaveAt := table("interleave", func(i int) byte { return byte(i%16/2 + i%2*8) })
	kernel("viterbiLap", "(decisions []uint64, metrics *[64]int16, soft []int16, signs *[3][32]int16)", func() {
		decisions, metricsAt, soft, signs := base("decisions"), pointer("metrics"), base("soft"), pointer("signs")
		interleave := load(interleaveAt)
		var metrics [4]VecVirtual
		for i := range metrics {
			metrics[i] = load(metricsAt.Offset(i * vectorBytes))
		}
		each(length("decisions"), 1, 1, func(p position) {
			var even, odd [2]VecVirtual
			for half, branch := range branchMetrics(soft, signs) {
				low, high := metrics[half], metrics[half+2]
				var evenChoice, oddChoice VecVirtual
				even[half], evenChoice = survivor(op(VPADDW, branch, low), op(VPSUBW, branch, high))
				odd[half], oddChoice = survivor(op(VPSUBW, branch, low), op(VPADDW, branch, high))
				choices := GP32()
				VPMOVMSKB(op(VPSHUFB, interleave, op(VPACKSSWB, oddChoice, evenChoice)), choices)
				MOVL(choices, p.of(decisions, 8).Offset(4*half))
			}
			for half := range 2 {
				first, second := op(VPUNPCKLWD, odd[half], even[half]), op(VPUNPCKHWD, odd[half], even[half])
				VINSERTI128(U8(1), second.AsX(), first, metrics[2*half])
				VPERM2I128(highHalves, second, first, metrics[2*half+1])
			}
			ADDQ(U8(3*wordSize), soft)
		})
		for i, m := range metrics {
			VMOVDQU(m, metricsAt.Offset(i*vectorBytes))
		}
	})
}

// branchMetrics correlates three soft bits with the outputs of the 32 butterflies.
func branchMetrics(soft Register, signs Mem) (sums [2]VecVirtual) {
	for stream := range 3 {
		value := op(VPBROADCASTW, Mem{Base: soft, Disp: stream * wordSize})
		for half := range sums {
			term := op2(VPSIGNW, signs.Offset((2*stream+half)*vectorBytes), value)
			if stream > 0 {
				VPADDW(sums[half], term, term)
			}
			sums[half] = term
		}
	}
	return sums
}

func survivor(low, high VecVirtual) (metric, fromHigh VecVirtual) {
	return op(VPMAXSW, high, low), op(VPCMPGTW, low, high)
}
