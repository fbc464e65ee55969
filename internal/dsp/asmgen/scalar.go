package main

import (
	"fmt"
	"math/bits"
)

// An address is base + index*scale + offset. The index may be nil.
type address struct {
	base, index   *register
	scale, offset int
}

func at(base *register) address { return address{base: base} }

func (a address) plus(bytes int) address {
	a.offset += bytes
	return a
}

func (a address) registers() []*register {
	if a.index == nil {
		return []*register{a.base}
	}
	return []*register{a.base, a.index}
}

func (a address) String() string {
	if a.index == nil {
		return fmt.Sprintf("%d(%s)", a.offset, a.base)
	}
	return fmt.Sprintf("%d(%s)(%s*%d)", a.offset, a.base, a.index, a.scale)
}

// legal returns a in a form that the processor has. Arm64 takes no index with an offset.
func (a address) legal() address {
	if !neon || a.index == nil {
		return a
	}
	key := a.plus(-a.offset)
	if scope.sums[key] == nil {
		scope.sums[key] = a.indexed()
	}
	return at(scope.sums[key]).plus(a.offset)
}

// indexed returns base + index*scale on arm64.
func (a address) indexed() *register {
	sum := newRegister()
	emitAs([]any{a, out{sum}}, func() string {
		return fmt.Sprintf("ADD %s<<%d, %s, %s", a.index, bits.TrailingZeros(uint(a.scale)), a.base, sum)
	})
	return sum
}

func scalar(name string, operands ...any) *register {
	r := newRegister()
	emit(name, append(operands, out{r})...)
	return r
}

// valueOf returns the address itself.
func valueOf(a address) *register {
	switch {
	case !neon:
		return scalar("LEAQ", a)
	case a.index != nil && a.offset == 0:
		return a.indexed()
	}
	a = a.legal()
	return scalar("ADD", a.offset, a.base)
}

func integer(n int) *register { return scalar(pick("MOVQ", "MOVD"), n) }

// advance adds a register or a constant to r, and retreat subtracts it.
func advance(r *register, by any) { emit(pick("ADDQ", "ADD"), by, inOut{r}) }
func retreat(r *register, by any) { emit(pick("SUBQ", "SUB"), by, inOut{r}) }

func copyOf(r *register) *register { return scalar(pick("MOVQ", "MOVD"), r) }

// multiple returns r times a power of two.
func multiple(r *register, factor int) *register {
	product := copyOf(r)
	emit(pick("SHLQ", "LSL"), bits.TrailingZeros(uint(factor)), inOut{product})
	return product
}

// The instructions that load an unsigned integer, and that store one, by its size.
func integerLoad(size int) string {
	return pick(map[int]string{2: "MOVWLZX", 4: "MOVL", 8: "MOVQ"}, map[int]string{2: "MOVHU", 4: "MOVWU", 8: "MOVD"})[size]
}

func integerStore(size int) string {
	return pick(map[int]string{2: "MOVW", 4: "MOVL", 8: "MOVQ"}, map[int]string{2: "MOVH", 4: "MOVW", 8: "MOVD"})[size]
}

func loadInteger(a address, size int) *register { return scalar(integerLoad(size), a.legal()) }

// argument returns the bits of an argument.
func argument(name string) *register {
	slot, size := current.slotOf(name)
	return scalar(integerLoad(size), slot)
}

func base(slice string) *register   { return argument(slice + "_base") }
func length(slice string) *register { return argument(slice + "_len") }

func setResult(name string, r *register) {
	slot, size := current.slotOf(name)
	emit(integerStore(size), r, slot)
}

func newLabel(name string) string {
	current.labels++
	return fmt.Sprint(name, current.labels)
}

func mark(label string) {
	current.code = append(current.code, &instruction{label: label})
	clear(scope.sums)
}

func jump(label string) {
	in := emit("JMP", label)
	in.target, in.always = label, true
}

// A relation is the suffix of a signed branch.
type relation string

const (
	below   relation = "LT"
	atMost  relation = "LE"
	equals  relation = "EQ"
	differs relation = "NE"
	atLeast relation = "GE"
	above   relation = "GT"
)

// jumpIf compares a with a register or a constant.
func jumpIf(a *register, is relation, b any, label string) {
	if neon {
		emit("CMP", b, a)
	} else {
		emit("CMPQ", a, b)
	}
	branch(is, label)
}

func branch(is relation, label string) { emit(pick("J", "B")+string(is), label).target = label }

// repeatWhile runs body, and again for as long as the relation holds.
func repeatWhile(a *register, is relation, b any, body func()) {
	top := newLabel("loop")
	mark(top)
	body()
	jumpIf(a, is, b, top)
}

// while is repeatWhile for a body that may not have to run at all.
func while(a *register, is relation, b any, body func()) {
	top, test := newLabel("loop"), newLabel("test")
	jump(test)
	mark(top)
	body()
	mark(test)
	jumpIf(a, is, b, top)
}

// when runs body if r has the value given.
func when(r *register, value int, body func()) {
	skip := newLabel("next")
	jumpIf(r, differs, value, skip)
	body()
	mark(skip)
}
