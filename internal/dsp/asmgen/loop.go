package main

import "slices"

// The widths of vectors, in bytes.
const (
	small  = 16
	narrow = 32
	wide   = 64
)

// The sizes of elements.
const (
	wordSize    = 2
	floatSize   = 4
	complexSize = 8
)

// A section is a stretch of a kernel whose vectors have one width.
type section struct {
	width     int
	start     int // where in the code the next constant goes
	constants map[any]vec
	sums      map[address]*register // of base and index, while they hold
	deferred  []func()
}

var scope *section

func atWidth(width int, body func()) {
	outer := scope
	scope = &section{width: width, start: len(current.code), constants: map[any]vec{}, sums: map[address]*register{}}
	body()
	for _, f := range scope.deferred {
		f()
	}
	if scope = outer; scope != nil {
		clear(scope.sums)
	}
}

// hoisted returns the vector that build makes once for each key, at the start of the section.
func hoisted(key any, build func() vec) vec {
	if v, ok := scope.constants[key]; ok {
		return v
	}
	rest := slices.Clone(current.code[scope.start:])
	current.code = current.code[:scope.start]
	clear(scope.sums)
	v := build()
	scope.constants[key], scope.start = v, len(current.code)
	current.code = append(current.code, rest...)
	return v
}

// widths lists those that the architecture has, from the widest down to narrowest.
func widths(narrowest int) []int {
	list := pick([]int{wide, narrow, small}, []int{narrow, small})
	return list[:slices.Index(list, narrowest)+1]
}

// ifAvailable runs body at a width, if the processor has it. It may jump to skip.
func ifAvailable(width int, body func(skip string)) {
	skip := newLabel("narrower")
	if width == wide {
		emit("CMPB", "·hasAVX512(SB)", 0)
		branch(equals, skip)
	}
	body(skip)
	mark(skip)
}

// atWidest runs body once, at the best width that the processor has.
func atWidest(body func()) {
	done := newLabel("done")
	for _, width := range widths(narrow) {
		ifAvailable(width, func(string) {
			atWidth(width, body)
			jump(done)
		})
	}
	mark(done)
}

// overlapped is repeatWhile below end, for a body in two stages. The first moves
// r along. AVX-512 has the registers to put each second stage off for a turn, and
// the processor then has less to wait for.
func overlapped(r, end *register, begin func() []vec, finish func([]vec)) {
	if scope.width < wide {
		repeatWhile(r, below, end, func() { finish(begin()) })
		return
	}
	pending := begin()
	while(r, below, end, func() {
		next := begin()
		finish(pending)
		for i := range next {
			set(pending[i], next[i])
		}
	})
	finish(pending)
}

// A position is a vector's place in a loop: element index+offset. The turn
// tells the copies of an unrolled body apart.
type position struct {
	index        *register
	offset, turn int
}

// of addresses the position in a slice with elements of size bytes.
func (p position) of(slice *register, size int) address {
	return address{slice, p.index, size, p.offset * size}
}

// A sweep is a loop over n elements of a size, by the widest vectors that fit.
// They fill a whole number of the narrowest.
type sweep struct {
	n                       *register
	size, narrowest, unroll int
}

func (s sweep) each(body func(position)) {
	index := integer(0)
	loop := func(width, unroll int, skip string) {
		lanes := width / s.size
		last := valueOf(at(s.n).plus(-lanes * unroll))
		jumpIf(index, above, last, skip)
		atWidth(width, func() {
			repeatWhile(index, atMost, last, func() {
				for turn := range unroll {
					body(position{index, turn * lanes, turn})
				}
				advance(index, lanes*unroll)
			})
		})
	}
	for _, width := range widths(s.narrowest) {
		if s.unroll > 1 && width > small {
			ifAvailable(width, func(skip string) { loop(width, s.unroll, skip) })
		}
		ifAvailable(width, func(skip string) { loop(width, 1, skip) })
	}
}

// A reduction combines all the elements that a sweep gives it.
type reduction struct {
	combine  func(a, b vec) vec
	identity uint64
	total    vec
	parts    []vec // one for each turn, to hide the latency
}

func newReduction(combine func(a, b vec) vec, identity uint64) *reduction {
	return &reduction{combine: combine, identity: identity, total: variable(splat(identity).low(small))}
}

// update replaces the running value of p's turn.
func (r *reduction) update(p position, next func(vec) vec) {
	type key struct {
		*reduction
		turn int
	}
	part := hoisted(key{r, p.turn}, func() vec {
		if len(r.parts) == 0 {
			scope.deferred = append(scope.deferred, r.collect)
		}
		r.parts = append(r.parts, variable(splat(r.identity)))
		return r.parts[len(r.parts)-1]
	})
	set(part, next(part))
}

func (r *reduction) add(p position, v vec) {
	r.update(p, func(part vec) vec { return r.combine(part, v) })
}

func (r *reduction) collect() {
	for len(r.parts) > 1 {
		r.parts = append(r.parts[2:], r.combine(r.parts[0], r.parts[1]))
	}
	v := r.parts[0]
	for v.width > small {
		v = r.combine(v.low(v.width/2), highHalf(v))
	}
	set(r.total, r.combine(r.total, v))
	r.parts = nil
}

// result returns the bits of the whole combination, for elements of a size.
func (r *reduction) result(size int) *register {
	v := r.total
	for bytes := small / 2; bytes >= size; bytes /= 2 {
		v = r.combine(v, shiftedDown(v, bytes))
	}
	return lowestBits(v)
}
