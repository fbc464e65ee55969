package main

import "strconv"

// These work within each 16 bytes. A zip alternates the elements of the first
// or last halves of a and b.
var (
	zipLowFloats  = binary("VUNPCKLPS", "zip1", "4s", 0x4e803800)
	zipHighFloats = binary("VUNPCKHPS", "zip2", "4s", 0x4e807800)
	zipLowPairs   = binary("VUNPCKLPD", "zip1", "2d", 0x4ec03800)
	zipHighPairs  = binary("VUNPCKHPD", "zip2", "2d", 0x4ec07800)
	zipLowWords   = binary("VPUNPCKLWD", "zip1", "8h", 0x4e403800)
	zipHighWords  = binary("VPUNPCKHWD", "zip2", "8h", 0x4e407800)
)

// shuffled returns the bytes of table that indices name, within each 16.
func shuffled(table, indices vec) vec {
	if neon {
		return opcode{"tbl v%d.16b, {v%d.16b}, v%d.16b", 0x4e000000}.of(table, indices)
	}
	return x86(table.width, "VPSHUFB", indices, loaded(table))
}

// swapFloats exchanges each even float with the next.
func swapFloats(v vec) vec {
	if neon {
		return same("rev64", "4s", 2, 0x4ea00800).of(v)
	}
	return x86(v.width, "VPERMILPS", 0xb1, v)
}

// swapHalves exchanges the halves of each 32 bytes.
func swapHalves(v vec) vec {
	if neon {
		v = loaded(v)
		return joined(v.part(1), v.part(0))
	}
	return x86(v.width, "VPERMPD", 0x4e, v)
}

// mixHalves takes the first half of each 32 bytes from a, and the second from b.
func mixHalves(a, b vec) vec {
	switch {
	case neon:
		return joined(a.part(0), b.part(1))
	case a.width == narrow:
		return x86(narrow, "VPBLENDD", 0xf0, b, a)
	}
	hoisted("secondHalves", func() vec { return maskOf(0b1100_1100) })
	return x86(wide, "VPBLENDMQ", b, a, "K1")
}

// crossHalves makes each 32 bytes of a wide vector from a's second half and b's first.
func crossHalves(a, b vec) vec {
	v := variable(a)
	emit("VPERMT2Q", b, pairOrder(0x0d_0c_07_06_09_08_03_02), inOut{v})
	return v
}

// pairOrder is a wide vector of eight indices, from a byte each.
func pairOrder(indices int) vec {
	type key int
	return hoisted(key(indices), func() vec { return x86(wide, "VPMOVZXBQ", x86(small, "VMOVQ", integer(indices))) })
}

func highHalf(v vec) vec {
	if neon {
		return v.part(1)
	}
	return x86(v.width/2, map[int]string{narrow: "VEXTRACTF128", wide: "VEXTRACTF64X4"}[v.width], 1, v)
}

// shiftedDown moves a small vector's bytes toward its start. Its end is then undefined.
func shiftedDown(v vec, bytes int) vec {
	if neon {
		return opcode{"ext v%d.16b, v%d.16b, v%d.16b, #" + strconv.Itoa(bytes), 0x6e000000 | uint32(bytes)<<11}.of(v, v)
	}
	return x86(small, "VPSRLDQ", bytes, v)
}

// lowestBits returns the first four bytes.
func lowestBits(v vec) *register {
	if !neon {
		return scalar("VMOVD", v.low(small))
	}
	r := newRegister()
	opcode{"mov w%d, v%d.s[0]", 0x0e043c00}.encode(out{r}, v.part(0))
	return r
}

// transposeRows treats each 16 bytes as an element of a square matrix, with a row in each vector.
func transposeRows(v ...vec) []vec {
	switch {
	case neon:
		return []vec{joined(v[0].part(0), v[1].part(0)), joined(v[0].part(1), v[1].part(1))}
	case len(v) == 2:
		return []vec{x86(narrow, "VINSERTF128", 1, v[1].low(small), v[0]), x86(narrow, "VPERM2F128", 0x31, v[1], v[0])}
	}
	for range 2 {
		v = []vec{evenRows(v[0], v[1]), evenRows(v[2], v[3]), oddRows(v[0], v[1]), oddRows(v[2], v[3])}
	}
	return v
}

// evenRows and oddRows take every other 16 bytes of two wide vectors.
func evenRows(a, b vec) vec { return x86(wide, "VSHUFF64X2", 0x88, b, a) }
func oddRows(a, b vec) vec  { return x86(wide, "VSHUFF64X2", 0xdd, b, a) }

// gatherNarrow loads each 32 bytes of a vector from an address of its own.
func gatherNarrow(from func(half int) address) vec {
	first := from(0)
	v := loaded(vec{width: narrow, memory: &first})
	if scope.width == wide {
		return x86(wide, "VINSERTF64X4", 1, from(1), v.low(wide))
	}
	return v
}

// gather loads each 16 bytes of a vector from an address of its own, and scatter stores them so.
func gather(from func(row int) address) vec {
	v := loadSmall(from(0))
	for row := 1; row < scope.width/small; row++ {
		if neon {
			v = joined(v, loadSmall(from(row)))
		} else {
			name := map[int]string{narrow: "VINSERTF128", wide: "VINSERTF32X4"}[scope.width]
			v = x86(scope.width, name, row, from(row), v.low(scope.width))
		}
	}
	return v
}

func scatter(to func(row int) address, v vec) {
	if v.width == small {
		store(to(0), v)
		return
	}
	scatter(to, v.low(v.width/2))
	scatter(func(row int) address { return to(row + v.width/2/small) }, highHalf(v))
}

// loadDoubled loads half a vector of floats, and repeats each.
func loadDoubled(a address) vec {
	if neon {
		v := loadSmall(a)
		return joined(zipLowFloats(v, v), zipHighFloats(v, v))
	}
	return x86(scope.width, "VMOVSLDUP", x86(scope.width, "VPMOVZXDQ", a))
}

// loadWords repeats the word at a across a small vector.
func loadWords(a address) vec {
	if !neon {
		return x86(small, "VPBROADCASTW", a)
	}
	v := newVec(small)
	opcode{"ld1r {v%d.8h}, [x%d]", 0x4d40c400}.encode(out{v}, valueOf(a))
	return v
}

// pairSums adds each even float to the next, first those of a and then those of b.
func pairSums(a, b vec) vec {
	if neon {
		rows := transposeRows(a, b)
		return same("faddp", "4s", 3, 0x6e20d400).of(rows[0], rows[1])
	}
	return evenPairsFirst(add(x86(a.width, "VSHUFPS", 0x88, b, a), x86(a.width, "VSHUFPS", 0xdd, b, a)))
}

// evenPairsFirst sorts the pairs of floats in a vector of amd64: the even ones, and then the odd.
func evenPairsFirst(v vec) vec {
	if v.width == narrow {
		return x86(narrow, "VPERMPD", 0xd8, v)
	}
	return x86(wide, "VPERMPD", v, pairOrder(0x07_05_03_01_06_04_02_00))
}

// quadSums adds up each four consecutive complex numbers of four vectors, as they are in memory.
func quadSums(v [4]vec) vec {
	halved := func(a, b vec) vec {
		if a.width == wide {
			return add(evenRows(a, b), oddRows(a, b))
		}
		rows := transposeRows(a, b)
		return add(rows[0], rows[1])
	}
	summed := func(a, b vec) vec { return add(zipLowPairs(a, b), zipHighPairs(a, b)) }
	if scope.width == wide {
		return evenPairsFirst(summed(halved(v[0], v[1]), halved(v[2], v[3])))
	}
	return summed(halved(v[0], v[2]), halved(v[1], v[3]))
}

// wordSums adds each even word to the next, as 32 bits.
func wordSums(v vec) vec {
	if neon {
		return opcode{"saddlp v%d.4s, v%d.8h", 0x4e602800}.of(v)
	}
	return x86(v.width, "VPMADDWD", words(1), v)
}

// jumpIfAny jumps if a comparison held anywhere.
func jumpIfAny(mask vec, label string) {
	if neon {
		largest := opcode{"umaxv s%d, v%d.4s", 0x6eb0a800}.of(or(mask.part(0), mask.part(1)))
		jumpIf(lowestBits(largest), differs, 0, label)
		return
	}
	emit("VPTEST", mask, mask)
	branch(differs, label)
}

// storeMask stores a bit for each of the 32 bytes of mask, which are all ones or zero.
func storeMask(a address, mask vec) {
	if !neon {
		emit("MOVL", scalar("VPMOVMSKB", mask), a)
		return
	}
	sumPairs, bits := same("addp", "16b", 3, 0x4e20bc00), and(mask, splat(0x80_40_20_10_08_04_02_01))
	bits = sumPairs.of(bits.part(0), bits.part(1))
	for range 2 {
		bits = sumPairs.of(bits, bits)
	}
	emit("FMOVS", bits, a.legal())
}
