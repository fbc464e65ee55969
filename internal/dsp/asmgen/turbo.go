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

// A combiner joins the metrics of two paths. They are unsigned, as only those can be averaged.
type combiner func(a, b vec) vec

// inEachForm emits body for each number of parts, with the argument correction
// and more quickly for when that is zero.
func inEachForm(body func(maxStar combiner)) {
	corrected := func(a, b vec) vec {
		return maxUnsigned(addWords(averageUnsigned(a, b), everywhere("correction")), maxUnsigned(a, b))
	}
	done := newLabel("done")
	for _, width := range widths(narrow) {
		when(argument("parts"), width/narrow, func() {
			when(argument("correction"), 0, func() {
				atWidth(width, func() { body(maxUnsigned) })
				jump(done)
			})
			atWidth(width, func() { body(corrected) })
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
	take := func(metrics [states]vec, normalise bool) [states]vec {
		for s, m := range metrics {
			store(stateAt(step, s), m)
		}
		x, p := gather(e.rows(input, parity)), gather(e.rows(parity, input))
		costs := [4]vec{{}, p, x, addWords(x, p)}
		if normalise {
			excess := subWords(metrics[0], memory(bias))
			costs[3] = addWords(costs[3], excess)
			costs = [4]vec{excess, addWords(p, excess), addWords(x, excess), costs[3]}
		}
		advance(step, states*scope.width)
		e.advance()
		return trellisStep(metrics, costs, maxStar)
	}
	top, done, end := newLabel("loop"), newLabel("done"), endOf("history")
	leaveAtEnd := func(metrics [states]vec) {
		stay := newLabel("stay")
		jumpIf(step, below, end, stay)
		for s, m := range metrics {
			store(stateAt(metricsAt, s), m)
		}
		jump(done)
		mark(stay)
	}
	// Taking state 0's distance from the bias off every other step keeps all metrics in range.
	mark(top)
	leaveAtEnd(metrics)
	between := take(metrics, true)
	leaveAtEnd(between)
	for s, m := range take(between, false) {
		set(metrics[s], m)
	}
	jump(top)
	mark(done)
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
		next[2*j], next[2*j+1] = maxStar(lowSame, high), maxStar(low, highSame)
	}
	return next
}

// extrinsic does a row in each first half and its mirror image in each second,
// where the trellis runs backward and so the two bits of a branch are swapped.
// History has the metrics from step first on, and mirror ends with their images.
func extrinsic(maxStar combiner) {
	dst, parity, e := partsAt("dst"), partsAt("parity"), newEnds()
	near, far := base("history"), endOf("mirror")
	repeatWhile(near, below, endOf("history"), func() {
		retreat(far, states*scope.width)
		paths := pathsByBits(near, far, maxStar)
		paths[1], paths[2] = mixHalves(paths[1], paths[2]), mixHalves(paths[2], paths[1])
		p := gather(e.rows(parity, parity))
		zeros, ones := maxStar(paths[0], subWords(paths[1], p)), maxStar(paths[2], subWords(paths[3], p))
		scatter(e.rows(dst, dst), subWords(zeros, ones))
		advance(near, states*scope.width)
		e.advance()
	})
}

// pathsByBits joins the metrics on both sides of a step, for the branches with
// bits 00, 01, 10 and 11.
func pathsByBits(near, far *register, maxStar combiner) (paths [4]vec) {
	beyond := func(state int) vec {
		mirrored := state&1<<2 | state&2 | state>>2
		return swapHalves(memory(stateAt(far, mirrored)))
	}
	join := func(bits int, a, b vec) {
		both := maxStar(a, b)
		if paths[bits].parts != nil {
			both = maxStar(paths[bits], both)
		}
		paths[bits] = both
	}
	for j := range 4 {
		low, high, even, odd := load(stateAt(near, j)), load(stateAt(near, j+4)), beyond(2*j), beyond(2*j+1)
		join(j, addWords(low, even), addWords(high, odd))
		join(3-j, addWords(low, odd), addWords(high, even))
	}
	return paths
}
