package main

import (
	"fmt"
	"log"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const vectorBytes = 32

var (
	declarations []string
	labels       int
)

// kernel defines the function nameAVX2.
func kernel(name, signature string, body func()) {
	declarations = append(declarations, "func "+name+"AVX2"+signature)
	labels = 0
	TEXT(name+"AVX2", NOSPLIT, "func"+signature)
	body()
	VZEROUPPER()
	RET()
}

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

// address returns where an argument or result lies in the frame.
func address(c gotypes.Component) Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

// complexAddress is address for both parts of a complex number.
func complexAddress(name string, c gotypes.Component) Mem {
	return NewParamAddr(name, address(c.Real()).Disp)
}

func base(slice string) Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) Register { return Load(Param(slice).Len(), GP64()) }
func pointer(name string) Mem      { return Mem{Base: Load(Param(name), GP64())} }

// A position is a vector's place in a loop: element index+offset. The turn
// tells the copies of an unrolled body apart.
type position struct {
	index        Register
	offset, turn int
}

// of addresses the position in a slice with elements of size bytes.
func (p position) of(slice Register, size int) Mem {
	return Mem{Base: slice, Index: p.index, Scale: uint8(size), Disp: p.offset * size}
}

// each runs body on n elements, lanes at a time; n is a multiple of lanes.
func each(n Register, lanes, unroll int, body func(position)) {
	index, last := GP64(), GP64()
	XORQ(index, index)
	loop := func(unroll int) {
		LEAQ(Mem{Base: n, Disp: -lanes * unroll}, last)
		while(func() { CMPQ(index, last) }, JLE, func() {
			for turn := range unroll {
				body(position{index, turn * lanes, turn})
			}
			ADDQ(U32(lanes*unroll), index)
		})
	}
	if unroll > 1 {
		loop(unroll)
	}
	loop(1)
}

// while repeats body as long as jump is taken after compare.
func while(compare func(), jump func(Op), body func()) {
	top, test := newLabel("loop"), newLabel("test")
	JMP(LabelRef(test))
	Label(top)
	body()
	Label(test)
	compare()
	jump(LabelRef(top))
}

// op, op2 and op3 apply an instruction and return the new register it fills.
// They differ in the type that avo gives the instruction.
func op2(instruction func(b, a, dst Op), b, a Op) VecVirtual {
	dst := YMM()
	instruction(b, a, dst)
	return dst
}

func op3(instruction func(c, b, a, dst Op), c, b, a Op) VecVirtual {
	dst := YMM()
	instruction(c, b, a, dst)
	return dst
}

func op(instruction func(...Op), operands ...Op) VecVirtual {
	dst := YMM()
	instruction(append(operands, dst)...)
	return dst
}

func zero() VecVirtual {
	v := YMM()
	VPXOR(v, v, v)
	return v
}

// splat repeats a 64-bit pattern across a vector.
func splat(pattern uint64) VecVirtual {
	r, x := GP64(), XMM()
	MOVQ(U64(pattern), r)
	VMOVQ(r, x)
	return op(VPBROADCASTQ, x)
}

// table defines a constant vector from each of its bytes.
func table(name string, byteAt func(i int) byte) Mem {
	mem := GLOBL(name, RODATA|NOPTR)
	for at := 0; at < vectorBytes; at += 8 {
		var word uint64
		for i := range 8 {
			word |= uint64(byteAt(at+i)) << (8 * i)
		}
		DATA(at, U64(word))
	}
	return mem
}

// fold combines the 32-bit or 64-bit elements of v into its lowest.
func fold(combine func(...Op), v VecVirtual, elementBits int) Register {
	x, other := v.AsX(), XMM()
	VEXTRACTF128(U8(1), v, other)
	combine(other, x, x)
	for bits := 64; bits >= elementBits; bits /= 2 {
		VPSRLDQ(U8(bits/8), x, other)
		combine(other, x, x)
	}
	return x
}

// Selectors of VPERM2F128 and VPERM2I128.
const (
	lowHalves  = U8(0x20)
	highHalves = U8(0x31)
)
