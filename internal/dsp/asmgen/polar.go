package main

// pathsPerRow is the length of the list: a row of 16 bytes has a word for each path.
const pathsPerRow = 8

// rowsOf sweeps so many rows, as words.
func rowsOf(rows *register) sweep { return sweep{multiple(rows, pathsPerRow), wordSize, small, 1} }

// beyond returns the address after the words of s, from first.
func (s sweep) beyond(first *register) *register { return valueOf(address{first, s.n, s.size, 0}) }

// orderAt is a constant vector that repeats the pathOrder at r.
func orderAt(r *register) vec { return hoisted(r, func() vec { return repeated(loadSmall(at(r))) }) }

func polarKernels() {
	kernel("polarCheck", "(dst, soft []paths)", func() {
		dst, low, rows := base("dst"), base("soft"), rowsOf(length("dst"))
		high := rows.beyond(low)
		rows.each(func(p position) {
			a, b := load(p.of(low, wordSize)), load(p.of(high, wordSize))
			store(p.of(dst, wordSize), maxWords(minWords(a, b), subWords(words(0), maxWords(a, b))))
		})
	})
	kernel("polarRepeat", "(dst, soft, u []paths, order *pathOrder)", func() {
		dst, low, u, order, rows := base("dst"), base("soft"), base("u"), argument("order"), rowsOf(length("dst"))
		high := rows.beyond(low)
		rows.each(func(p position) {
			a, b := shuffled(memory(p.of(low, wordSize)), orderAt(order)), shuffled(memory(p.of(high, wordSize)), orderAt(order))
			store(p.of(dst, wordSize), addSaturated(b, negatedWhere(a, load(p.of(u, wordSize)))))
		})
	})
	kernel("polarJoin", "(u []paths, order, first, second *pathOrder)", func() {
		u, second, rows := base("u"), argument("second"), rowsOf(length("u"))
		v := rows.beyond(u)
		rows.each(func(p position) {
			store(p.of(u, wordSize), xor(shuffled(memory(p.of(u, wordSize)), orderAt(second)), memory(p.of(v, wordSize))))
		})
		store(at(argument("order")), shuffled(loadSmall(at(argument("first"))), loadSmall(at(second))))
	})
	kernel("polarCosts", "(costs *[2]paths, soft []paths)", func() {
		soft, zeros, ones := base("soft"), newReduction(addSaturated, 0), newReduction(addSaturated, 0)
		rowsOf(length("soft")).each(func(p position) {
			s := load(p.of(soft, wordSize))
			positive := maxWords(s, words(0))
			zeros.add(p, subWords(positive, s))
			ones.add(p, positive)
		})
		costs := at(argument("costs"))
		store(costs, zeros.total)
		store(costs.plus(small), ones.total)
	})
}
