package main

// These match internal/dsp/fec, whose mapvector.go explains the layout.
const (
	rowBytes     = small
	states       = 8
	maxExtrinsic = 1535
)

func turboKernels() {
	kernel("exchange", "(dst, systematic, extrinsic []int16, rows []uint16, shuffles [][16]uint8, damping int16)", func() {
		dst, systematic, extrinsic, rows, shuffles := base("dst"), base("systematic"), base("extrinsic"), base("rows"), base("shuffles")
		sweep{length("dst"), wordSize, small, 2}.each(func(p position) {
			x := gather(func(row int) address {
				return address{extrinsic, loadInteger(at(rows).plus(row*wordSize), wordSize), wordSize, 0}
			})
			x = mulFraction(shuffled(x, memory(p.of(shuffles, wordSize))), everywhere("damping"))
			store(p.of(dst, wordSize), addWords(clampWords(x, words(-maxExtrinsic), words(maxExtrinsic)), memory(p.of(systematic, wordSize))))
			advance(rows, scope.width/rowBytes*wordSize)
		})
	})
	kernel("summarise", "(input, extrinsic []int16, checks []uint16) (check uint16, strength uint32)", func() {
		input, extrinsic, checks := base("input"), base("extrinsic"), base("checks")
		check, strength := newReduction(xor, 0), newReduction(addInts, 0)
		sweep{length("input"), wordSize, small, 2}.each(func(p position) {
			e := load(p.of(extrinsic, wordSize))
			check.add(p, and(signsOfWords(addWords(e, memory(p.of(input, wordSize)))), memory(p.of(checks, wordSize))))
			strength.add(p, wordSums(absWords(e)))
		})
		setResult("check", check.result(wordSize))
		setResult("strength", strength.result(floatSize))
	})
	kernel("recurse", "(history, metrics []uint16, bias *uint16, input, parity []int16, parts, steps, first int, correction int16)", func() {
		inEachForm(recurse)
	})
	kernel("extrinsic", "(dst []int16, history, mirror []uint16, parity []int16, parts, steps, first int, correction int16)", func() {
		inEachForm(extrinsic)
	})
}

// A combiner joins the metrics of two paths, and says whether it corrects their
// maximum. They are unsigned, as only those can be averaged.
type combiner struct{ corrected bool }

// butterfly joins pairs that have the same sum, and so need only one average.
func (c combiner) butterfly(pairs ...[2]vec) (results []vec) {
	var floor vec
	if c.corrected {
		floor = addWords(averageUnsigned(pairs[0][0], pairs[0][1]), everywhere("correction"))
	}
	for _, pair := range pairs {
		larger := maxUnsigned(pair[0], pair[1])
		if c.corrected {
			larger = maxUnsigned(floor, larger)
		}
		results = append(results, larger)
	}
	return results
}

func (c combiner) of(a, b vec) vec { return c.butterfly([2]vec{a, b})[0] }

// inEachForm emits body for each number of parts, with the argument correction
// and more quickly for when that is zero.
func inEachForm(body func(maxStar combiner)) {
	done := newLabel("done")
	for _, width := range widths(narrow) {
		when(argument("parts"), width/narrow, func() {
			when(argument("correction"), 0, func() {
				atWidth(width, func() { body(combiner{}) })
				jump(done)
			})
			atWidth(width, func() { body(combiner{corrected: true}) })
			jump(done)
		})
	}
	mark(done)
}

// ends holds the byte offsets, within a part, of a row and of its mirror image.
type ends struct{ up, down *register }

func newEnds() ends {
	first, last := argument("first"), valueOf(at(argument("steps")).plus(-1))
	retreat(last, first)
	return ends{multiple(first, rowBytes), multiple(last, rowBytes)}
}

func (e ends) advance() {
	advance(e.up, rowBytes)
	retreat(e.down, rowBytes)
}

// rows gives the addresses of a vector's rows: in each part, one going up and one going down.
func (e ends) rows(up, down []*register) func(row int) address {
	return func(row int) address {
		if row%2 == 0 {
			return address{up[row/2], e.up, 1, 0}
		}
		return address{down[row/2], e.down, 1, 0}
	}
}

// partsAt returns where each part of a slice begins.
func partsAt(slice string) []*register {
	first := base(slice)
	return []*register{first, valueOf(address{first, multiple(argument("steps"), rowBytes), 1, 0})}
}

func endOf(metrics string) *register {
	return valueOf(address{base(metrics), length(metrics), wordSize, 0})
}

func stateAt(step *register, state int) address { return at(step).plus(state * scope.width) }

// recurse takes as many steps from first as fill history.
func recurse(maxStar combiner) {
	input, parity, bias := partsAt("input"), partsAt("parity"), at(argument("bias"))
	e := newEnds()
	step, metricsAt := base("history"), base("metrics")
	var metrics [states]vec
	for s := range metrics {
		metrics[s] = load(stateAt(metricsAt, s))
	}
	take := func(metrics [states]vec, x, p vec, normalise bool) [states]vec {
		for s, m := range metrics {
			store(stateAt(step, s), m)
		}
		costs := [4]vec{{}, p, x}
		if normalise {
			excess := subWords(metrics[0], memory(bias))
			costs = [4]vec{excess, addWords(p, excess), addWords(x, excess)}
		}
		costs[3] = addWords(costs[2], p)
		advance(step, states*scope.width)
		e.advance()
		return trellisStep(metrics, costs, maxStar)
	}
	keep := func(next [states]vec) {
		for s, m := range next {
			set(metrics[s], m)
		}
	}
	// Taking state 0's distance from the bias off every other step keeps all metrics in range.
	last, done := valueOf(at(endOf("history")).plus(-states*scope.width)), newLabel("done")
	while(step, below, last, func() {
		x, nextX := e.gatherTwice(input, parity)
		p, nextP := e.gatherTwice(parity, input)
		between := take(metrics, x, p, true)
		keep(take(between, nextX(), nextP(), false))
	})
	jumpIf(step, above, last, done)
	keep(take(metrics, gather(e.rows(input, parity)), gather(e.rows(parity, input)), true))
	mark(done)
	for s, m := range metrics {
		store(stateAt(metricsAt, s), m)
	}
}

// gatherTwice gathers a step's rows, and gives a function for those of the next
// step, once e has advanced. AVX-512 has the registers to load both at once.
func (e ends) gatherTwice(up, down []*register) (first vec, second func() vec) {
	rows := e.rows(up, down)
	if scope.width < wide {
		return gather(rows), func() vec { return gather(rows) }
	}
	rising := gatherNarrow(func(part int) address { return rows(2 * part) })
	falling := gatherNarrow(func(part int) address { return rows(2*part + 1).plus(-rowBytes) })
	return mixHalves(rising, falling), func() vec { return crossHalves(rising, falling) }
}

// trellisStep takes the costs of the branches with bits 00, 01, 10 and 11. An empty one is zero.
func trellisStep(metrics [states]vec, costs [4]vec, maxStar combiner) (next [states]vec) {
	less := func(metric, cost vec) vec {
		if cost.parts == nil {
			return metric
		}
		return subWords(metric, cost)
	}
	for _, j := range [4]int{0, 3, 1, 2} { // in this order two costs can be dropped half way
		low, high, same, opposite := metrics[j], metrics[j+4], costs[j], costs[3-j]
		lowSame, highSame := less(low, same), less(high, same)
		low, high = less(low, opposite), less(high, opposite)
		copy(next[2*j:], maxStar.butterfly([2]vec{lowSame, high}, [2]vec{low, highSame}))
	}
	return next
}

// extrinsic does a row in each first half and its mirror image in each second,
// where the trellis runs backward and so the two bits of a branch are swapped.
// History has the metrics from step first on, and mirror ends with their images.
func extrinsic(maxStar combiner) {
	dst, parity, e := partsAt("dst"), partsAt("parity"), newEnds()
	near, far := base("history"), endOf("mirror")
	begin := func() []vec {
		retreat(far, states*scope.width)
		paths := pathsByBits(near, far, maxStar)
		advance(near, states*scope.width)
		return paths[:]
	}
	finish := func(paths []vec) {
		parityOnly, systematicOnly := mixHalves(paths[1], paths[2]), mixHalves(paths[2], paths[1])
		p := gather(e.rows(parity, parity))
		zeros, ones := maxStar.of(paths[0], subWords(parityOnly, p)), maxStar.of(systematicOnly, subWords(paths[3], p))
		scatter(e.rows(dst, dst), subWords(zeros, ones))
		e.advance()
	}
	overlapped(near, endOf("history"), begin, finish)
}

// pathsByBits joins the metrics on both sides of a step, for the branches with
// bits 00, 01, 10 and 11.
func pathsByBits(near, far *register, maxStar combiner) (paths [4]vec) {
	beyond := func(state int) vec {
		mirrored := state&1<<2 | state&2 | state>>2
		return swapHalves(memory(stateAt(far, mirrored)))
	}
	join := func(bits int, both vec) {
		if paths[bits].parts != nil {
			both = maxStar.of(paths[bits], both)
		}
		paths[bits] = both
	}
	for j := range 4 {
		low, high, even, odd := load(stateAt(near, j)), load(stateAt(near, j+4)), beyond(2*j), beyond(2*j+1)
		both := maxStar.butterfly([2]vec{addWords(low, even), addWords(high, odd)}, [2]vec{addWords(low, odd), addWords(high, even)})
		join(j, both[0])
		join(3-j, both[1])
	}
	return paths
}
