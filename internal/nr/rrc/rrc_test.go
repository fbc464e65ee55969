package rrc

import (
	"reflect"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

func TestDecodeReturnsWhatWasEncoded(t *testing.T) {
	for seed := range 500 {
		d := newDice(seed)
		sibs, warnings := d.si()
		for want, block := range map[*BCCH][]byte{{SIB1: newDice(seed).sib1()}: newDice(seed).sib1().encode(d.pick), {Segments: warnings}: encodeSI(d.pick, sibs)} {
			if got, err := DecodeBCCH(block); err != nil || !reflect.DeepEqual(got, *want) || IsSIB1(block) != (want.SIB1 != nil) {
				t.Fatalf("seed %d, %x: got %+v, %v", seed, block, got, err)
			}
		}
	}
}

func TestAShortMessageKeepsItsWholeWarnings(t *testing.T) {
	whole := Segment{SIB: 8, MessageID: 4370, Data: []byte{1, 2, 3}, Area: []byte{}}
	block := EncodeSI(whole, Segment{SIB: 7, Data: make([]byte, 40)})
	m, err := DecodeBCCH(block[:len(block)-9])
	if err == nil || err.Error() != "SIB7: the message is cut short" || !reflect.DeepEqual(m.Segments, []Segment{whole}) {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestMIB(t *testing.T) {
	const word = 0b0_110001_1_1010_1_0110_0011_0_1_0
	want := nr.MIB{Common: nr.KHz30, KSSB: 10, TypeAPosition: 3, Coreset0: 6, SearchSpace0: 3, Barred: true, ReselectionBarred: true}
	if m, sfn, ok := DecodeMIB(word); m != want || sfn != 784 || !ok || EncodeMIB(want, 799) != word {
		t.Errorf("got %+v, SFN %d", m, sfn)
	}
	if _, _, ok := DecodeMIB(1 << 23); ok {
		t.Error("a later release's message was read")
	}
}

func FuzzDecodeBCCH(f *testing.F) {
	for seed := range 20 {
		d := newDice(seed)
		sibs, _ := d.si()
		f.Add(d.sib1().encode(d.pick))
		f.Add(encodeSI(d.pick, sibs))
	}
	f.Fuzz(func(t *testing.T, block []byte) {
		m, _ := DecodeBCCH(block)
		if s := m.SIB1; s != nil {
			s.Barring.For(0, Data).Admits(11)
			if s.Serving != nil {
				s.Serving.FirstRB()
				s.Serving.TDD.UplinkFrom(nr.KHz15, 7)
			}
		}
		for _, s := range m.Segments {
			if again, err := DecodeBCCH(EncodeSI(s)); err != nil || !reflect.DeepEqual(again.Segments, []Segment{s}) {
				t.Errorf("%+v comes back as %+v, %v", s, again, err)
			}
		}
	})
}
