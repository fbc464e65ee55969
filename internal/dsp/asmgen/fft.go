package main

// The fields of dsp's passShape, each of eight bytes.
const (
	shapeWidth = iota
	shapeRadix
	shapeSpan
	shapeStride
	shapeSecond
	shapeStep
)

// A pass holds the arguments of one pass of the FFT. Between passes the values
// stay in the order that they have in registers.
type pass struct {
	dst, src, twiddles, shape *register
	radix                     int
}

func fftKernels() {
	passKernel("fftFirst", "", map[int][]int{narrow: {4}, wide: {8}}, pass.first)
	passKernel("fftFirstProduct", ", other *complex64", map[int][]int{narrow: {4}, wide: {8}}, pass.firstOfProduct)
	passKernel("fftMiddle", "", map[int][]int{narrow: {8, 4}, wide: {8, 16}}, pass.middle)
	passKernel("fftLast", "", map[int][]int{narrow: {4, 8, 3, 5}, wide: {16, 8, 20, 12, 10, 6, 5, 4, 3}}, pass.last)
	kernel("fftShort", "(dst, src, twiddles *complex64, n int, swap uint32)", func() {
		if neon {
			return // it is never called
		}
		done := newLabel("done")
		for _, n := range []int{32, 48, 64, 80, 96, 128, 160} {
			when(argument("n"), n, func() {
				atWidth(wide, func() { shortTransform(n) })
				jump(done)
			})
		}
		mark(done)
	})
}

// shortTransform is a first pass and a last one that stay in AVX-512's registers.
// A swap of 1 exchanges the parts of its inputs and outputs, which makes it the inverse.
func shortTransform(n int) {
	const lanes = wide / complexSize
	dst, src, twiddles, span := at(argument("dst")), at(argument("src")), at(argument("twiddles")), n/lanes
	order := xor(everywhere("swap"), zipLowPairs(splat(1<<32), splat(3<<32|2)))
	ordered := func(v vec) vec { return x86(wide, "VPERMILPS", order, v) }
	var rows []vec
	for first := (span - 1) &^ (lanes - 1); first >= 0; first -= lanes { // a part-filled vector first, to spare registers
		var x []vec
		for leg := range lanes {
			from := leg*span + first
			x = append(x, ordered(loadFirst(src.plus(from*complexSize), (n-from)*complexSize)))
		}
		rows = append(transposeComplex(twiddled(dft(x), twiddles.plus(first*(lanes-1)*complexSize))), rows...)
	}
	for i, v := range dft(rows[:span]) {
		store(dst.plus(i*wide), ordered(v))
	}
}

// twiddled finishes the butterflies of a first pass, which has one in each lane.
func twiddled(y []vec, twiddles address) []vec {
	for leg := 1; leg < len(y); leg++ {
		y[leg] = times(y[leg], loadFactor(twiddles.plus((leg-1)*scope.width)))
	}
	return y
}

func passKernel(name, more string, radices map[int][]int, body func(pass)) {
	kernel(name, "(dst, src, twiddles *complex64, shape *passShape"+more+")", func() {
		p := pass{dst: argument("dst"), src: argument("src"), twiddles: argument("twiddles"), shape: argument("shape")}
		done := newLabel("done")
		for _, width := range widths(narrow) {
			when(p.field(shapeWidth), width, func() {
				radix := p.field(shapeRadix)
				for _, p.radix = range radices[width] {
					when(radix, p.radix, func() {
						atWidth(width, func() { body(p) })
						jump(done)
					})
				}
			})
		}
		mark(done)
	})
}

func (p pass) field(i int) *register { return loadInteger(at(p.shape).plus(8*i), 8) }

// legs addresses the equally spaced inputs or outputs of a butterfly.
type legs struct{ step, triple *register }

func newLegs(step *register) legs { return legs{step, valueOf(address{step, step, 2, 0})} }

// each visits n legs from first, four from each pointer.
func (l legs) each(first *register, n int, visit func(leg int, a address)) {
	for leg := range n {
		if leg > 0 && leg%4 == 0 {
			first = valueOf(address{first, l.step, 4, 0})
		}
		visit(leg, []address{at(first), {first, l.step, 1, 0}, {first, l.step, 2, 0}, {first, l.triple, 1, 0}}[leg%4])
	}
}

// reader returns a function that visits the legs from a pointer. The inverse
// differs only in taking those after the first in the opposite order.
func (p pass) reader() func(from *register, visit func(leg int, a address)) {
	second, in := p.field(shapeSecond), newLegs(p.field(shapeStep))
	return func(from *register, visit func(int, address)) {
		visit(0, at(from))
		in.each(valueOf(address{from, second, 1, 0}), p.radix-1, func(leg int, a address) { visit(leg+1, a) })
	}
}

// inputs returns a function that loads the legs at src.
func (p pass) inputs(load func(address) vec) func() []vec {
	read := p.reader()
	return func() (x []vec) {
		read(p.src, func(_ int, a address) { x = append(x, load(a)) })
		return x
	}
}

// ahead returns the address so far beyond src as a field says.
func (p pass) ahead(field int) *register { return valueOf(address{p.src, p.field(field), 1, 0}) }

// walk runs body on each vector from src to end, moving dst along with it.
func (p pass) walk(end *register, body func()) {
	repeatWhile(p.src, below, end, func() {
		body()
		advance(p.src, scope.width)
		advance(p.dst, scope.width)
	})
}

func (p pass) first() { p.firstOf(p.inputs(loadComplex)) }

// firstOfProduct multiplies src by the conjugate of other on the way in.
func (p pass) firstOfProduct() {
	other, read, inputs := argument("other"), p.reader(), p.inputs(loadComplex)
	p.firstOf(func() []vec {
		x := inputs()
		read(other, func(leg int, a address) { x[leg] = timesConj(x[leg], factorOf(loadComplex(a))) })
		advance(other, scope.width)
		return x
	})
}

func (p pass) firstOf(inputs func() []vec) {
	overlapped(p.src, p.ahead(shapeSpan), func() []vec {
		y := twiddled(dft(inputs()), at(p.twiddles))
		advance(p.src, scope.width)
		advance(p.twiddles, (p.radix-1)*scope.width)
		return y
	}, func(y []vec) {
		for i, v := range transposeComplex(y) {
			store(at(p.dst).plus(i*scope.width), v)
		}
		advance(p.dst, p.radix*scope.width)
	})
}

func (p pass) middle() {
	inputs, out := p.inputs(load), newLegs(p.field(shapeStride))
	repeatWhile(p.src, below, p.ahead(shapeSpan), func() {
		p.walk(valueOf(address{p.src, out.step, 1, 0}), func() {
			y := dft(inputs())
			out.each(p.dst, p.radix, func(leg int, a address) {
				if leg > 0 {
					y[leg] = timesScalar(y[leg], at(p.twiddles).plus((leg-1)*complexSize))
				}
				store(a, y[leg])
			})
		})
		advance(p.dst, multiple(out.step, p.radix))
		retreat(p.dst, out.step)
		advance(p.twiddles, (p.radix-1)*complexSize)
	})
}

func (p pass) last() {
	inputs, out := p.inputs(load), newLegs(p.field(shapeSpan))
	p.walk(p.ahead(shapeSpan), func() {
		y := dft(inputs())
		out.each(p.dst, p.radix, func(leg int, a address) { storeComplex(a, y[leg]) })
	})
}
