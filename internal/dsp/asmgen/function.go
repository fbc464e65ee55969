package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"log"
	"strings"
)

// A function is one kernel, in registers that are not yet allocated.
type function struct {
	name, signature string
	frame           map[string]slot
	frameSize       int
	code            []*instruction
	labels          int
}

// A slot is the place of an argument or result, or of a part of one.
type slot struct{ offset, size int }

var (
	functions []*function
	current   *function
)

// kernel defines the function nameVector.
func kernel(name, signature string, body func()) {
	current = &function{name: name + "Vector", signature: signature, frame: map[string]slot{}}
	functions = append(functions, current)
	current.layOutFrame()
	atWidth(narrow, body)
	if !neon {
		emit("VZEROUPPER")
	}
	emit("RET")
}

// layOutFrame follows Go's stack-based convention, and names the parts as vet does.
func (f *function) layOutFrame() {
	signature, err := parser.ParseExpr("func" + f.signature)
	if err != nil {
		log.Fatalf("%s: %v", f.name, err)
	}
	add := func(name string, size int) {
		f.frame[name] = slot{(f.frameSize + size - 1) &^ (size - 1), size}
		f.frameSize = f.frame[name].offset + size
	}
	for _, list := range []*ast.FieldList{signature.(*ast.FuncType).Params, signature.(*ast.FuncType).Results} {
		if list == nil {
			return
		}
		f.frameSize = (f.frameSize + 7) &^ 7
		for _, field := range list.List {
			for _, name := range field.Names {
				parts, size := partsOf(types.ExprString(field.Type))
				for _, part := range parts {
					add(name.Name+part, size)
				}
			}
		}
	}
}

func partsOf(typeName string) (suffixes []string, size int) {
	switch {
	case strings.HasPrefix(typeName, "[]"):
		return []string{"_base", "_len", "_cap"}, 8
	case typeName == "complex64":
		return []string{"_real", "_imag"}, 4
	case strings.HasPrefix(typeName, "*"):
		return []string{""}, 8
	}
	return []string{""}, int(types.SizesFor("gc", "amd64").Sizeof(types.Universe.Lookup(typeName).Type()))
}

func (f *function) slotOf(name string) (operand string, size int) {
	s, ok := f.frame[name]
	if !ok {
		log.Fatalf("%s has no %s", f.name, name)
	}
	return fmt.Sprintf("%s+%d(FP)", name, s.offset), s.size
}

func (f *function) declaration() string { return "func " + f.name + f.signature }

func (f *function) assembly() string {
	f.allocate()
	var text strings.Builder
	fmt.Fprintf(&text, "\n// %s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", f.declaration(), f.name, f.frameSize)
	for _, in := range f.code {
		switch {
		case in.label != "":
			fmt.Fprintf(&text, "%s:\n", in.label)
		case !in.isCopy || in.writes[0].number != in.reads[0].number:
			fmt.Fprintf(&text, "\t%s\n", in.text())
		}
	}
	return text.String()
}

type instruction struct {
	text          func() string // once the registers have numbers
	reads, writes []*register
	isCopy        bool
	label         string // if this only marks a place
	target        string // of a jump,
	always        bool   // and whether it is unconditional
}

// An operand is anything that uses registers. Others are printed as they are,
// and integers as immediates.
type operand interface {
	fmt.Stringer
	registers() []*register
}

// out marks an operand that is written, and inOut one that is also read.
type (
	out   struct{ operand }
	inOut struct{ operand }
)

// emit adds an instruction in Go's syntax, whose destination comes last.
func emit(name string, operands ...any) *instruction {
	return emitAs(operands, func() string {
		var list []string
		for _, o := range operands {
			if n, ok := o.(int); ok {
				o = fmt.Sprint("$", n)
			}
			list = append(list, fmt.Sprint(o))
		}
		return strings.TrimSpace(name + " " + strings.Join(list, ", "))
	})
}

func emitAs(operands []any, text func() string) *instruction {
	in := &instruction{text: text}
	for _, o := range operands {
		switch o := o.(type) {
		case out:
			in.writes = append(in.writes, o.registers()...)
		case inOut:
			in.reads, in.writes = append(in.reads, o.registers()...), append(in.writes, o.registers()...)
			clear(scope.sums)
		case operand:
			in.reads = append(in.reads, o.registers()...)
		}
	}
	current.code = append(current.code, in)
	return in
}

// pick chooses between the forms of amd64 and arm64.
func pick[T any](x86, arm T) T {
	if neon {
		return arm
	}
	return x86
}
