package uper

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// The encodings were worked out from X.691, not with this package.
func TestKnownEncodings(t *testing.T) {
	long := bytes.Repeat([]byte{0xAB}, 128)
	for _, c := range []struct {
		want  string
		write func(*Writer)
		read  func(*Reader) bool
	}{
		{"a0", func(w *Writer) { w.Bool(true, false, true) }, func(r *Reader) bool { return r.Bits(3) == 5 }},
		{"28", func(w *Writer) { w.Int(-70, -22, -60) }, func(r *Reader) bool { return r.Int(-70, -22) == -60 }},
		{"80", func(w *Writer) { w.Int(7, 7, 7); w.Bool(true) }, func(r *Reader) bool { return r.Int(7, 7) == 7 && r.Bool() }},
		{"7e", func(w *Writer) { w.Small(63) }, func(r *Reader) bool { return r.Small() == 63 }},
		{"00", func(w *Writer) { w.Octets(nil) }, func(r *Reader) bool { b := r.Octets(); return b != nil && len(b) == 0 }},
		{"80ff80", func(w *Writer) { w.Bool(true); w.Octets([]byte{0xFF}) }, func(r *Reader) bool { return r.Bool() && r.Octets()[0] == 0xFF }},
		{"7f" + hex.EncodeToString(long[1:]), func(w *Writer) { w.Octets(long[1:]) }, func(r *Reader) bool { return len(r.Octets()) == 127 }},
		{"8080" + hex.EncodeToString(long), func(w *Writer) { w.Octets(long) }, func(r *Reader) bool { return len(r.Octets()) == 128 }},
		{"054040404080", func(w *Writer) { w.Additions([]byte{1}, nil, []byte{2}) }, func(r *Reader) bool { return bytes.Equal(r.Additions(2), []byte{2}) }},
	} {
		var w Writer
		c.write(&w)
		r := NewReader(w.Bytes())
		if got := hex.EncodeToString(w.Bytes()); got != c.want || !c.read(r) || r.Err() != nil {
			t.Errorf("wrote %s, want %s; reading it gave %v", got, c.want, r.Err())
		}
	}
}

func TestBadFieldsFail(t *testing.T) {
	for name, read := range map[string]func(*Reader){
		"out of range":      func(r *Reader) { r.Int(0, 2) },
		"large extension":   func(r *Reader) { r.Small() },
		"fragmented length": func(r *Reader) { r.SkipOctets() },
		"unknown choice":    func(r *Reader) { r.Pass(Choice(Enum(2), Enum(2), Enum(2))) },
	} {
		r := NewReader(append([]byte{0xC0, 0}, bytes.Repeat([]byte{0xFF}, 100)...))
		if read(r); r.Err() == nil || errors.Is(r.Err(), ErrShort) || r.Bits(16) != 0 {
			t.Errorf("%s: %v", name, r.Err())
		}
	}
}

func TestShortMessageKeepsItsFirstError(t *testing.T) {
	r := NewReader([]byte{2, 0xFF})
	if r.Octets() != nil || r.Int(3, 9) != 3 {
		t.Error("a field was read past the end")
	}
	if r.Fail(errors.New("later")); !errors.Is(r.Err(), ErrShort) {
		t.Errorf("got %v", r.Err())
	}
}

var nested = Sequence(
	Integer(1, 5).Tag(1).Optional(),
	List(0, 3, Choice(BitString(9), Enum(3).Extensible()).Extensible()),
	Containing(Sequence(Enum(2), Integer(0, 255).Tag(2))).Optional(),
).Extensible()

func TestPassEndsWhereFillDid(t *testing.T) {
	for seed := range uint64(200) {
		var w Writer
		w.Fill(nested, rand.New(rand.NewPCG(seed, 0)).IntN)
		w.Bits(16, 0xBEEF)
		r := NewReader(w.Bytes())
		if r.Pass(nested); r.Bits(16) != 0xBEEF {
			t.Fatalf("seed %d: %v", seed, r.Err())
		}
	}
}

func TestWalkVisitsWholeFieldsAndPassesExtensions(t *testing.T) {
	var w Writer
	w.Bool(true, true, true)
	w.Int(1, 5, 4)
	w.Int(0, 3, 2)
	w.Bits(1+7, 0x81) // a later choice
	w.Octets([]byte{9})
	w.Bits(2+1+7, 0b01_1_0000010) // a later value of the enumeration
	w.Octets([]byte{0x15, 0})
	w.Additions([]byte{7})
	w.Bits(16, 0xBEEF)
	walk := func(data []byte) (values []int, r *Reader) {
		r = NewReader(data)
		r.Walk(nested, func(tag Tag, r *Reader) { values = append(values, r.Bits([]int{1: 3, 2: 8}[tag])) })
		return values, r
	}
	if values, r := walk(w.Bytes()); !slices.Equal(values, []int{3, 42}) || r.Bits(16) != 0xBEEF {
		t.Errorf("got %v, %v", values, r.Err())
	}
	w = Writer{}
	w.Bits(3+2, 0b001_00)
	w.Octets([]byte{0x15})
	if values, r := walk(w.Bytes()); values != nil || r.Err() == nil {
		t.Errorf("a cut container gave %v, %v", values, r.Err())
	}
}
