package main

// On amd64 a vector of complex numbers is as it is in memory. In NEON its first
// register has the real parts and its second the imaginary ones, which needs no
// shuffles between loading and storing.

func loadComplex(a address) vec {
	v := load(a)
	if neon {
		even, odd := same("uzp1", "4s", 3, 0x4e801800), same("uzp2", "4s", 3, 0x4e805800)
		return joined(even.of(v.part(0), v.part(1)), odd.of(v.part(0), v.part(1)))
	}
	return v
}

func storeComplex(a address, v vec) {
	if neon {
		v = joined(zipLowFloats(v.part(0), v.part(1)), zipHighFloats(v.part(0), v.part(1)))
	}
	store(a, v)
}

// A factor is complex numbers with each part in both places of its own vector.
type factor struct{ re, im vec }

func factorOf(v vec) factor {
	if neon {
		return factor{joined(v.part(0), v.part(0)), joined(v.part(1), v.part(1))}
	}
	return factor{x86(v.width, "VMOVSLDUP", v), x86(v.width, "VMOVSHDUP", v)}
}

func loadFactor(a address) factor {
	if neon {
		return factorOf(loadComplex(a))
	}
	return factorOf(memory(a))
}

func swapParts(v vec) vec { return pick(swapFloats, swapHalves)(v) }

func times(a vec, b factor) vec {
	return product(a, b, "VFMADDSUB231PS", minusProduct, plusProduct)
}

func timesConj(a vec, b factor) vec {
	return product(a, b, "VFMSUBADD231PS", plusProduct, minusProduct)
}

func product(a vec, b factor, alternating string, forRe, forIm func(a, b, c vec) vec) vec {
	if neon {
		straight, im := mul(a, b.re), b.im.part(0)
		return joined(forRe(straight.part(0), a.part(1), im), forIm(straight.part(1), a.part(0), im))
	}
	return fused(alternating, opcode{})(mul(swapParts(a), b.im), a, b.re)
}

// timesScalar multiplies every element by the one complex number at w.
func timesScalar(a vec, w address) vec {
	if !neon {
		return times(a, factor{x86(a.width, "VBROADCASTSS", w), x86(a.width, "VBROADCASTSS", w.plus(floatSize))})
	}
	both := loadShort(w, complexSize)
	straight := opcode{"fmul v%d.4s, v%d.4s, v%d.s[0]", 0x4f809000}.of(a, joined(both, both))
	return joined(
		opcode{"fmls v%d.4s, v%d.4s, v%d.s[1]", 0x4fa05000}.onto(straight.part(0), a.part(1), both),
		opcode{"fmla v%d.4s, v%d.4s, v%d.s[1]", 0x4fa01000}.onto(straight.part(1), a.part(0), both))
}

// plusMinus returns a + b*c and a - b*c.
func plusMinus(a, b, c vec) (plus, minus vec) { return plusProduct(a, b, c), minusProduct(a, b, c) }

// turned returns a - i*b*c and a + i*b*c.
func turned(a, b vec, c float64) (minus, plus vec) {
	b = swapParts(b)
	if !neon {
		return plusMinus(a, b, splat(floatBits(c, -c)))
	}
	var sum, difference vec
	if c == 1 {
		sum, difference = add(a, b), sub(a, b)
	} else {
		sum, difference = plusMinus(a, b, floats(c))
	}
	return mixHalves(sum, difference), mixHalves(difference, sum)
}

// plusNeighbours adds each odd element of b to the even one of a before it, and
// subtracts each even element of b from the odd one of a after it.
func plusNeighbours(a, b vec) vec {
	if neon {
		return plusProduct(a, swapFloats(b), splat(floatBits(1, -1)))
	}
	signs := hoisted("neighbours", func() vec { return zipLowPairs(floats(1), floats(-1)) })
	return plusProduct(a, x86(b.width, "VPERMILPS", 0x4e, b), signs)
}

// transposeComplex takes as many vectors as each has elements.
func transposeComplex(v []vec) []vec {
	result := make([]vec, len(v))
	if neon {
		for i, zip := range []func(a, b vec) vec{zipLowFloats, zipHighFloats} {
			first, second := zip(v[0], v[1]), zip(v[2], v[3])
			result[2*i], result[2*i+1] = zipLowPairs(first, second), zipHighPairs(first, second)
		}
		return result
	}
	for i, zip := range []func(a, b vec) vec{zipLowPairs, zipHighPairs} {
		var pairs []vec
		for j := 0; j < len(v); j += 2 {
			pairs = append(pairs, zip(v[j], v[j+1]))
		}
		for j, row := range transposeRows(pairs...) {
			result[2*j+i] = row
		}
	}
	return result
}
