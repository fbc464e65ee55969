package uper

import "slices"

// A Type describes an ASN.1 type closely enough to pass over its values, which carry no length.
type Type struct {
	kind        kind
	least, most int
	members     []Type
	optional    bool
	extensible  bool
	tag         Tag
}

// A Tag marks a field that Walk is to visit. It is not 0.
type Tag int

type kind int

const (
	bitString kind = iota
	integer
	sequence
	list
	choice
	containing
)

// BitString is a BIT STRING of n bits. Booleans are 1 bit long, and NULL is 0.
func BitString(n int) Type { return Type{kind: bitString, most: n} }

// Integer is an INTEGER (least..most).
func Integer(least, most int) Type { return Type{kind: integer, least: least, most: most} }

// Enum is an ENUMERATED of n values.
func Enum(n int) Type { return Integer(0, n-1) }

// Sequence is a SEQUENCE.
func Sequence(members ...Type) Type { return Type{kind: sequence, members: members} }

// List is a SEQUENCE (SIZE (least..most)) OF item.
func List(least, most int, item Type) Type {
	return Type{kind: list, least: least, most: most, members: []Type{item}}
}

// Choice is a CHOICE.
func Choice(members ...Type) Type { return Type{kind: choice, members: members} }

// Containing is an OCTET STRING (CONTAINING t).
func Containing(t Type) Type { return Type{kind: containing, members: []Type{t}} }

// Tag marks a field for Walk.
func (t Type) Tag(tag Tag) Type {
	t.tag = tag
	return t
}

// Optional marks a member of a sequence as OPTIONAL or DEFAULT.
func (t Type) Optional() Type {
	t.optional = true
	return t
}

// Extensible gives an enumeration, a sequence or a choice the marker "...".
func (t Type) Extensible() Type {
	t.extensible = true
	return t
}

// Pass reads past one value of t. It lets numbers out of range through, since
// they do not move what follows.
func (r *Reader) Pass(t Type) { r.Walk(t, nil) }

// Walk is Pass, and calls visit for each tagged field that is there whole. It
// gives a Reader of its own at the field's start, to read as much as is wanted.
func (r *Reader) Walk(t Type, visit func(Tag, *Reader)) {
	if t.tag == 0 || visit == nil {
		r.walk(t, visit)
		return
	}
	start := *r
	if r.walk(t, visit); r.err == nil {
		visit(t.tag, &start)
	}
}

func (r *Reader) walk(t Type, visit func(Tag, *Reader)) {
	extended := t.extensible && r.Bool()
	switch {
	case t.kind == sequence:
		r.walkMembers(t.members, visit)
		if extended {
			r.SkipAdditions()
		}
	case extended:
		if r.Small(); t.kind == choice {
			r.SkipOctets()
		}
	case t.kind == bitString:
		r.Skip(t.most)
	case t.kind == integer:
		r.Skip(width(t.least, t.most))
	case t.kind == choice:
		r.Walk(t.members[r.Int(0, len(t.members)-1)], visit)
	case t.kind == containing && visit == nil:
		r.SkipOctets()
	case t.kind == containing:
		inner := NewReader(r.Octets())
		inner.Walk(t.members[0], visit)
		r.Fail(inner.err)
	default:
		for n := r.Int(t.least, t.most); n > 0 && r.err == nil; n-- {
			r.Walk(t.members[0], visit)
		}
	}
}

func (r *Reader) walkMembers(members []Type, visit func(Tag, *Reader)) {
	var absent uint64
	for i, m := range members {
		if m.optional && !r.Bool() {
			absent |= 1 << i
		}
	}
	for i, m := range members {
		if absent>>i&1 == 0 {
			r.Walk(m, visit)
		}
	}
}

// Least makes a filled value as short and low as its type allows.
func Least(int) int { return 0 }

// Fill writes one value of t, with no extensions. Every decision is left to
// pick, which returns a number from 0 to n-1.
func (w *Writer) Fill(t Type, pick func(n int) int) {
	if t.extensible {
		w.Bool(false)
	}
	number := func(least, most int) int {
		v := least + pick(most-least+1)
		w.Int(least, most, v)
		return v
	}
	switch t.kind {
	case bitString:
		for range t.most {
			number(0, 1)
		}
	case integer:
		number(t.least, t.most)
	case sequence:
		absent := func(m Type) bool { return m.optional && number(0, 1) == 0 }
		for _, m := range slices.DeleteFunc(slices.Clone(t.members), absent) {
			w.Fill(m, pick)
		}
	case list:
		for range number(t.least, t.most) {
			w.Fill(t.members[0], pick)
		}
	case containing:
		var inner Writer
		inner.Fill(t.members[0], pick)
		w.Octets(append(inner.Bytes(), 0)) // Wireshark cannot read a field of no bits at the very end
	case choice:
		w.Fill(t.members[number(0, len(t.members)-1)], pick)
	}
}
