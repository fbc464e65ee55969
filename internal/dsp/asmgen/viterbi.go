package main

func quantiseKernels() {
	kernel("magnitude", "(soft []float32) (sum float32, present uint32)", func() {
		soft, sum, present := base("soft"), newReduction(add, 0), newReduction(addInts, 0)
		sweep{length("soft"), floatSize, narrow, 4}.each(func(p position) {
			size := and(splat(0x7fffffff_7fffffff), memory(p.of(soft, floatSize)))
			sum.add(p, size)
			present.add(p, minInts(size, splat(1<<32|1)))
		})
		setResult("sum", sum.result(floatSize))
		setResult("present", present.result(floatSize))
	})
	kernel("quantise", "(dst []int16, soft []float32, scale float32, lower, upper int16)", func() {
		dst, soft := base("dst"), base("soft")
		sweep{length("dst"), floatSize, narrow, 2}.each(func(p position) {
			v := roundedToWords(mul(everywhere("scale"), memory(p.of(soft, floatSize))))
			store(p.of(dst, wordSize), clampWords(v, everywhere("lower").low(v.width), everywhere("upper").low(v.width)))
		})
	})
}

// viterbiKernel keeps the 64 metrics in four vectors, in the order of the states.
// Each step depends on the last, so wider ones would gain nothing.
func viterbiKernel() {
	kernel("viterbiLap", "(decisions []uint64, metrics *[64]int16, soft []int16, signs *[3][8]int16, outputs *[64]uint8)", func() {
		decisions, metricsAt, soft := base("decisions"), at(argument("metrics")), base("soft")
		signs, outputs := at(argument("signs")), at(argument("outputs"))
		var metrics [4]vec
		for i := range metrics {
			metrics[i] = load(metricsAt.plus(i * narrow))
		}
		repeatWhile(decisions, below, valueOf(address{decisions, length("decisions"), 8, 0}), func() {
			correlations := repeated(correlate(at(soft), signs))
			var next []vec
			for half := range 2 {
				branch := shuffled(correlations, memory(outputs.plus(half*narrow)))
				low, high := metrics[half], metrics[half+2]
				even, evenChoice := survivor(addWords(low, branch), subWords(high, branch))
				odd, oddChoice := survivor(subWords(low, branch), addWords(high, branch))
				storeMask(at(decisions).plus(4*half), or(and(evenChoice, words(0xff)), shiftWordsUp(oddChoice, 8)))
				next = append(next, transposeRows(zipLowWords(even, odd), zipHighWords(even, odd))...)
			}
			for i, m := range metrics {
				set(m, next[i])
			}
			advance(soft, 3*wordSize)
			advance(decisions, 8)
		})
		for i, m := range metrics {
			store(metricsAt.plus(i*narrow), m)
		}
	})
}

// correlate returns the metrics of the encoder's eight outputs, given three soft bits.
func correlate(soft, signs address) vec {
	term := func(stream int) vec {
		return mulWords(loadWords(soft.plus(stream*wordSize)), loadSmall(signs.plus(stream*small)))
	}
	return addWords(addWords(term(0), term(1)), term(2))
}

func survivor(low, high vec) (metric, fromHigh vec) {
	return maxWords(low, high), greaterWords(high, low)
}
