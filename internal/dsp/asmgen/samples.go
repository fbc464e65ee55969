package main

import "math"

// eachOfDst sweeps the argument dst, and gives body each vector's address in it.
func eachOfDst(size int, body func(p position, dst address)) {
	dst := base("dst")
	sweep{length("dst"), size, narrow, 2}.each(func(p position) { body(p, p.of(dst, size)) })
}

func elementwiseKernels() {
	multiply := func(name string, product func(vec, factor) vec) {
		kernel(name, "(dst, a, b []complex64)", func() {
			a, b := base("a"), base("b")
			eachOfDst(complexSize, func(p position, dst address) {
				storeComplex(dst, product(loadComplex(p.of(a, complexSize)), loadFactor(p.of(b, complexSize))))
			})
		})
	}
	multiply("mul", times)
	multiply("mulConj", timesConj)
	onFloats := func(name string, combine func(a, b vec) vec) {
		kernel(name, "(dst, a, b []float32)", func() {
			a, b := base("a"), base("b")
			eachOfDst(floatSize, func(p position, dst address) {
				store(dst, combine(memory(p.of(a, floatSize)), memory(p.of(b, floatSize))))
			})
		})
	}
	onFloats("addFloats", add)
	onFloats("mulFloats", mul)
	onFloats("maxFloats", largerOf)
	kernel("conj", "(dst, src []complex64)", func() {
		src := base("src")
		eachOfDst(complexSize, func(p position, dst address) { store(dst, xor(splat(1<<63), memory(p.of(src, complexSize)))) })
	})
	kernel("addScaled", "(dst, x []complex64, w float32)", func() {
		x := base("x")
		eachOfDst(complexSize, func(p position, dst address) {
			store(dst, plusProduct(load(dst), everywhere("w"), memory(p.of(x, complexSize))))
		})
	})
	kernel("weigh", "(dst, x []complex64, w []float32)", func() {
		x, w := base("x"), base("w")
		eachOfDst(complexSize, func(p position, dst address) {
			store(dst, mul(loadDoubled(p.of(w, floatSize)), memory(p.of(x, complexSize))))
		})
	})
	kernel("addPower", "(dst []float32, x []complex64)", func() {
		x := base("x")
		eachOfDst(floatSize, func(p position, dst address) {
			a, b := load(p.of(x, complexSize)), load(p.of(x, complexSize).plus(scope.width))
			store(dst, add(pairSums(mul(a, a), mul(b, b)), memory(dst)))
		})
	})
}

func convertKernels() {
	convert := func(format string, size int, read func(address) vec) {
		kernel("convert"+format, "(dst []complex64, raw []byte, dc complex64, scale float32)", func() {
			raw := base("raw")
			eachOfDst(complexSize, func(p position, dst address) {
				dc := hoisted("dc", func() vec { return zipLowFloats(everywhere("dc_real"), everywhere("dc_imag")) })
				store(dst, mul(sub(read(p.of(raw, size)), dc), everywhere("scale")))
			})
		})
	}
	convert("CS8", 2, signedBytes.load)
	convert("CU8", 2, unsignedBytes.load)
	convert("CS16", 4, signedWords.load)
	convert("CF32", 8, load)

	kernel("largestExponent", "(raw []byte) (bits uint32)", func() {
		raw, largest := base("raw"), newReduction(maxInts, 0)
		sweep{length("raw"), 1, narrow, 4}.each(func(p position) { largest.add(p, and(floats(math.Inf(1)), memory(p.of(raw, 1)))) })
		setResult("bits", largest.result(floatSize))
	})
}

// addProduct adds a*b to a sum of floats.
func (r *reduction) addProduct(p position, a, b vec) {
	r.update(p, func(sum vec) vec { return plusProduct(sum, a, b) })
}

func reduceKernels() {
	kernel("dot", "(a, b []float32) (sum float32)", func() {
		a, b, sum := base("a"), base("b"), newReduction(add, 0)
		sweep{length("a"), floatSize, narrow, 4}.each(func(p position) {
			sum.addProduct(p, load(p.of(a, floatSize)), memory(p.of(b, floatSize)))
		})
		setResult("sum", sum.result(floatSize))
	})
	kernel("dotConj", "(a, b []complex64) (sum complex64)", func() {
		a, b, straight, crossed := base("a"), base("b"), newReduction(add, 0), newReduction(add, 0)
		sweep{length("a"), complexSize, narrow, 4}.each(func(p position) {
			x, y := load(p.of(a, complexSize)), load(p.of(b, complexSize))
			straight.addProduct(p, x, y)
			crossed.addProduct(p, swapFloats(x), y)
		})
		setResult("sum_real", straight.result(floatSize))
		atWidth(small, func() { set(crossed.total, xor(crossed.total, splat(1<<63))) })
		setResult("sum_imag", crossed.result(floatSize))
	})
	kernel("max", "(x []float32) (value float32)", func() {
		x, largest := base("x"), newReduction(largerOf, floatBits(math.Inf(-1), math.Inf(-1)))
		sweep{length("x"), floatSize, narrow, 4}.each(func(p position) { largest.add(p, load(p.of(x, floatSize))) })
		setResult("value", largest.result(floatSize))
	})
	// This returns where the first vector begins that has the bits of value in it. One must.
	kernel("find", "(x []float32, value float32) (index int)", func() {
		x, index, found := base("x"), integer(0), newLabel("found")
		repeatWhile(index, below, length("x"), func() {
			jumpIfAny(equalInts(everywhere("value"), memory(address{x, index, floatSize, 0})), found)
			advance(index, narrow/floatSize)
		})
		mark(found)
		setResult("index", index)
	})
}

func equaliseKernels() {
	// Two soft bits take the room of the element they come from.
	kernel("match", "(dst []float32, y, h []complex64, gain float32)", func() {
		y, h := base("y"), base("h")
		eachOfDst(floatSize, func(p position, dst address) {
			storeComplex(dst, mul(timesConj(loadComplex(p.of(y, floatSize)), loadFactor(p.of(h, floatSize))), everywhere("gain")))
		})
	})
	kernel("matchSFBC", "(dst []float32, y, h0, h1 []complex64, gain float32)", func() {
		y, h0, h1 := base("y"), base("h0"), base("h1")
		eachOfDst(floatSize, func(p position, dst address) {
			received := loadComplex(p.of(y, floatSize))
			direct := timesConj(received, loadFactor(p.of(h0, floatSize)))
			crossed := timesConj(loadComplex(p.of(h1, floatSize)), factorOf(received))
			storeComplex(dst, mul(plusNeighbours(direct, crossed), everywhere("gain")))
		})
	})
}

// rotateKernel follows dsp's mixer, whose fields it takes one by one.
func rotateKernel() {
	const block, blocks = 8, 4
	kernel("rotate", "(dst, src []complex64, ramp *[8]complex64, re, im *[4]float64, turns *[4]complex64, strideRe, strideIm float64)", func() {
		dst, src, n, index := base("dst"), base("src"), length("dst"), integer(0)
		rampAt, reAt, imAt, turns := at(argument("ramp")), at(argument("re")), at(argument("im")), at(argument("turns"))
		re, im, strideRe, strideIm := load(reAt), load(imAt), everywhere("strideRe"), everywhere("strideIm")
		atWidest(func() {
			var ramp []factor
			for offset := 0; offset < block*complexSize; offset += scope.width {
				ramp = append(ramp, loadFactor(rampAt.plus(offset)))
			}
			top, done := newLabel("loop"), newLabel("done")
			mark(top)
			x, y := roundedToFloats(re), roundedToFloats(im)
			store(turns, zipLowFloats(x, y))
			store(turns.plus(small), zipHighFloats(x, y))
			for b := range blocks {
				jumpIf(index, atLeast, n, done)
				for i, r := range ramp {
					p := position{index: index, offset: i * block / len(ramp)}
					storeComplex(p.of(dst, complexSize), timesScalar(times(loadComplex(p.of(src, complexSize)), r), turns.plus(b*complexSize)))
				}
				advance(index, block)
			}
			nextRe := subDoubles(mulDoubles(re, strideRe), mulDoubles(im, strideIm))
			set(im, addDoubles(mulDoubles(re, strideIm), mulDoubles(im, strideRe)))
			set(re, nextRe)
			jump(top)
			mark(done)
		})
	})
}

func interpolateKernels() {
	const quadSize = 4 * floatSize
	interpolate := func(quads ...string) {
		src, first, weights := base("src"), base("first"), []*register{}
		for _, name := range quads {
			weights = append(weights, base(name))
		}
		dst := base("dst")
		sweep{length("dst"), complexSize, narrow, 1}.each(func(p position) {
			var products [4]vec
			outputs := scope.width / narrow // in each of them
			for i := range products {
				var starts []*register
				for j := range outputs {
					starts = append(starts, loadInteger(p.of(first, 4).plus(4*(i*outputs+j)), 4))
				}
				for q, quad := range weights {
					x := gatherNarrow(func(half int) address { return address{src, starts[half], complexSize, q * narrow} })
					if w := loadDoubled(at(quad).plus(i * outputs * quadSize)); q == 0 {
						products[i] = mul(x, w)
					} else {
						products[i] = plusProduct(products[i], x, w)
					}
				}
			}
			store(p.of(dst, complexSize), quadSums(products))
			for _, quad := range weights {
				advance(quad, len(products)*outputs*quadSize)
			}
		})
	}
	kernel("interpolate4", "(dst, src []complex64, first []uint32, weights []quad)", func() { interpolate("weights") })
	kernel("interpolate8", "(dst, src []complex64, first []uint32, early, late []quad)", func() { interpolate("early", "late") })
}
