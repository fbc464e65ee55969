package nr

import (
	"slices"
	"testing"
)

// The values here are worked out from the standard's formulas, since the test cell shares these with the receiver.

func TestSynchronisationSignals(t *testing.T) {
	if got := PSS(0)[:10]; !slices.Equal(got, []float32{1, -1, -1, 1, -1, -1, -1, -1, 1, 1}) {
		t.Errorf("PSS begins %v", got)
	}
	first, second := SSSFactors(0)
	if !slices.Equal(first[:11], []float32{-1, 1, 1, 1, 1, 1, 1, -1, 1, 1, -1}) || !slices.Equal(second[:15], []float32{-1, 1, 1, 1, 1, 1, 1, -1, 1, 1, 1, 1, 1, -1, -1}) {
		t.Errorf("SSS's factors begin %v and %v", first[:11], second[:15])
	}
	// PCI 1007 is group 335 and sector 2.
	if a, b := SSSFactors(MaxPCI); &a[0] != &first[40] || &b[0] != &second[111] {
		t.Error("the last PCI has the wrong shifts")
	}
}

func TestWhereThingsLie(t *testing.T) {
	var caseB, caseC []int
	for beam := range MaxBeams {
		caseB, caseC = append(caseB, RulesAt(2150e6).BeamSymbol(KHz30, beam)), append(caseC, RulesAt(3500e6).BeamSymbol(KHz30, beam))
	}
	if !slices.Equal(caseB, []int{4, 8, 16, 20, 32, 36, 44, 48}) || !slices.Equal(caseC, []int{2, 8, 16, 22, 30, 36, 44, 50}) {
		t.Errorf("blocks begin at %v and %v", caseB, caseC)
	}
	for _, c := range []struct{ row, beam, slot, symbol int }{{0, 3, 3, 0}, {1, 3, 1, 2}, {7, 6, 17, 0}, {9, 7, 24, 0}, {13, 2, 6, 2}, {14, 0, 10, 1}} {
		if slot, symbol := (MIB{Common: KHz30, SearchSpace0: c.row}).Occasion0(c.beam, 2); slot != c.slot || symbol != c.symbol {
			t.Errorf("%+v: got slot %d and symbol %d", c, slot, symbol)
		}
	}
	if r, _ := (Cell{SSB: KHz30, MIB: MIB{Common: KHz30, KSSB: 6, Coreset0: 11}}).Region(BandRules{}); r != (Region{48, 1, 14, -3.6e6 - 90e3 - 14*360e3}) {
		t.Errorf("CORESET 0 is %+v", r)
	}
	if got := RasterNear(RasterNear(nil, 1842.4e6, 360e3), 3483.9e6, 105e3); !slices.Equal(got, []float64{1842.05e6, 1842.15e6, 1842.25e6, 3483.84e6}) {
		t.Errorf("the raster has %v", got)
	}
}

func TestTypeBReferenceSignalsMoveBehindACoreset(t *testing.T) {
	for _, c := range []struct {
		start, length, controlEnd int
		want                      uint16
	}{
		{5, 7, 2, 1<<5 | 1<<9}, {1, 7, 2, 1<<2 | 1<<6}, {0, 7, 2, 1 << 2}, {1, 4, 2, 1 << 2}, {0, 13, 2, 1<<2 | 1<<7 | 1<<11}, {1, 13, 3, 1<<3 | 1<<8},
	} {
		if got := (TimeAllocation{TypeB: true, Start: c.start, Length: c.length}).DMRSSymbols(2, c.controlEnd); got != c.want {
			t.Errorf("%+v: got %b", c, got)
		}
	}
}

func TestBlockSize(t *testing.T) {
	// 108 elements in each of 8 blocks, at 2 bits and 379/1024, are 639.6 bits. That rounds down to 632, and up to a size.
	g := Grant{TimeAllocation: TimeAllocation{Start: 2, Length: 12}, VRBs: 8, MCS: 5}
	if g.DMRS = g.DMRSSymbols(2, 0); g.DMRS != 1<<2|1<<7|1<<11 || g.TBS() != 640 {
		t.Errorf("DMRS %b, and %d bits", g.DMRS, g.TBS())
	}
	if g.VRBs = 48; g.TBS() != 0 {
		t.Errorf("%d bits pass for system information", g.TBS())
	}
}
