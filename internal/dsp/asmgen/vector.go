package main

import (
	"fmt"
	"math"
	"strings"
)

// A vec is a vector in one register of amd64, or in one NEON register for each
// 16 bytes. Until it is loaded, it is in memory instead.
type vec struct {
	width  int
	parts  []*register
	memory *address
}

func newVec(width int) vec {
	v := vec{width: width}
	for range pick(1, width/small) {
		v.parts = append(v.parts, &register{isVector: true, limit: 32})
	}
	return v.low(width)
}

// low returns the first bytes of v. On amd64 that keeps it within the 16
// registers of AVX2, unless it is wide.
func (v vec) low(width int) vec {
	if neon {
		return vec{width: width, parts: v.parts[:width/small]}
	}
	if width < wide {
		v.parts[0].limit = 16
	}
	return vec{width: width, parts: v.parts}
}

// part returns one of v's NEON registers, and joined makes a vector of such.
func (v vec) part(i int) vec { return vec{width: small, parts: v.parts[i : i+1]} }

func joined(parts ...vec) (v vec) {
	for _, p := range parts {
		v.width, v.parts = v.width+small, append(v.parts, p.parts[0])
	}
	return v
}

func (v vec) registers() []*register {
	if v.memory != nil {
		return v.memory.registers()
	}
	return v.parts
}

func (v vec) String() string {
	switch {
	case v.memory != nil:
		return v.memory.String()
	case !neon:
		return fmt.Sprint(map[int]string{small: "X", narrow: "Y", wide: "Z"}[v.width], v.parts[0].number)
	case v.width == small:
		return fmt.Sprint("F", v.parts[0].number)
	}
	return fmt.Sprintf("(%s, %s)", v.part(0), v.part(1))
}

// x86 applies an instruction of amd64, and returns the vector that it fills.
func x86(width int, name string, operands ...any) vec {
	v := newVec(width)
	emit(name, append(operands, out{v})...)
	return v
}

// An opcode is a NEON instruction, most of which Go's assembler lacks: its form
// in Arm's syntax, and its encoding with all registers zero.
type opcode struct {
	form string
	bits uint32
}

// same is an opcode whose operands all have one arrangement.
func same(name, arrangement string, operands int, bits uint32) opcode {
	return opcode{name + " " + strings.Repeat(", v%d."+arrangement, operands)[2:], bits}
}

// encode emits the instruction. Its destination comes first, as in Arm's syntax.
func (o opcode) encode(operands ...any) *instruction {
	return emitAs(operands, func() string {
		bits, numbers := o.bits, []any{}
		for i, r := range operands {
			number := r.(operand).registers()[0].number
			bits, numbers = bits|uint32(number)<<[...]int{0, 5, 16}[i], append(numbers, number)
		}
		return fmt.Sprintf("WORD $%#08x // %s", bits, fmt.Sprintf(o.form, numbers...))
	})
}

// of applies the instruction to each 16 bytes of its operands.
func (o opcode) of(operands ...vec) vec {
	v := newVec(operands[0].width)
	o.into(v, func(d operand) any { return out{d} }, operands)
	return v
}

// onto is of for an instruction that also reads its destination, which starts as a copy of first.
func (o opcode) onto(first vec, operands ...vec) vec {
	v := variable(first)
	o.into(v, func(d operand) any { return inOut{d} }, operands)
	return v
}

func (o opcode) into(v vec, role func(operand) any, operands []vec) {
	for i := range operands {
		operands[i] = loaded(operands[i])
	}
	for i := range v.parts {
		list := []any{role(v.part(i))}
		for _, source := range operands {
			list = append(list, source.part(i))
		}
		o.encode(list...)
	}
}

// memory returns the vector at a, which amd64 can use without loading it first.
func memory(a address) vec { return vec{width: scope.width, memory: &a} }

func load(a address) vec { return loaded(memory(a)) }

func loadSmall(a address) vec { return loaded(vec{width: small, memory: &a}) }

func loaded(v vec) vec {
	if v.memory == nil {
		return v
	}
	result := newVec(v.width)
	emit(pick("VMOVUPS", map[int]string{small: "FMOVQ", narrow: "FLDPQ"}[v.width]), v.memory.legal(), out{result})
	return result
}

// maskOf sets AVX-512's mask K1, which has no vector. A section has one use for it.
func maskOf(bits int) (none vec) {
	emit("KMOVW", integer(bits), "K1")
	return none
}

// loadFirst loads a wide vector, but touches no more than so many bytes.
func loadFirst(a address, bytes int) vec {
	if bytes >= wide {
		return load(a)
	}
	maskOf(1<<(bytes/floatSize) - 1)
	return x86(wide, "VMOVUPS.Z", a, "K1")
}

// loadShort loads 4 or 8 bytes into a NEON register.
func loadShort(a address, bytes int) vec {
	v := newVec(small)
	emit(map[int]string{4: "FMOVS", 8: "FMOVD"}[bytes], a.legal(), out{v})
	return v
}

func store(a address, v vec) {
	emit(pick("VMOVUPS", map[int]string{small: "FMOVQ", narrow: "FSTPQ"}[v.width]), v, a.legal())
}

// variable returns a copy of v that set may change.
func variable(v vec) vec {
	result := newVec(v.width)
	set(result, loaded(v))
	return result
}

func set(variable, value vec) {
	if !neon {
		emit("VMOVAPS", value, out{variable}).isCopy = true
		return
	}
	for i := range variable.parts {
		same("orr", "16b", 3, 0x4ea01c00).encode(out{variable.part(i)}, value.part(i), value.part(i)).isCopy = true
	}
}

// spread repeats the low 2, 4 or 8 bytes of r across a vector.
func spread(r *register, size int) vec {
	if !neon {
		name := map[int]string{2: "VPBROADCASTW", 4: "VPBROADCASTD", 8: "VPBROADCASTQ"}[size]
		return x86(scope.width, name, x86(small, "VMOVQ", r))
	}
	v := newVec(small)
	map[int]opcode{2: {"dup v%d.8h, w%d", 0x4e020c00}, 4: {"dup v%d.4s, w%d", 0x4e040c00}, 8: {"dup v%d.2d, x%d", 0x4e080c00}}[size].encode(out{v}, r)
	return repeated(v)
}

// repeated fills the section's width with copies of a small vector.
func repeated(v vec) vec {
	switch {
	case scope.width == small:
		return v
	case neon:
		return joined(v, v)
	case scope.width == narrow:
		return x86(narrow, "VINSERTF128", 1, v, v.low(narrow))
	}
	return x86(wide, "VSHUFF64X2", 0, v.low(wide), v.low(wide))
}

// splat is a constant vector that repeats a 64-bit pattern.
func splat(pattern uint64) vec {
	return hoisted(pattern, func() vec { return spread(integer(int(pattern)), 8) })
}

func floatBits(even, odd float64) uint64 {
	return uint64(math.Float32bits(float32(even))) | uint64(math.Float32bits(float32(odd)))<<32
}

func floats(x float64) vec { return splat(floatBits(x, x)) }
func words(w int16) vec    { return splat(uint64(uint16(w)) * 0x0001_0001_0001_0001) }

// everywhere is a constant vector that repeats an argument.
func everywhere(name string) vec {
	return hoisted(name, func() vec { return spread(argument(name), current.frame[name].size) })
}
