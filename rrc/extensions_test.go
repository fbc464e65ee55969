package rrc_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// extendedSIB1 fills every release's extensions at random. Most optional fields are present, so that the chain goes far.
func extendedSIB1(seed uint64) []byte {
	rng, w := rand.New(rand.NewPCG(seed, 0)), rrcenc.SIB1Root(plainSIB1(), true)
	w.Fill(rrcspec.SIB1Extensions, func(n int) int {
		if n == 2 {
			return min(1, rng.IntN(3+int(seed%16)))
		}
		return rng.IntN(min(n, 3+7*rng.IntN(2)))
	})
	return append(w.Bytes(), 0)
}

func (r reading) addAdmission(a *rrc.Admission, barred, reserved string) {
	if r.add(barred); a != nil {
		r.add(barred, bit(!a.Barred))
		for _, p := range a.PLMNs {
			if reserved != "" {
				r.add(reserved, bit(!p.Reserved))
			}
		}
	}
}

// Here tshark is held against what we decoded, since the fields are not known beforehand.
func TestExtensionsAgainstTshark(t *testing.T) {
	var samples []sample
	satellites := 0
	for seed := range uint64(600) {
		block := extendedSIB1(seed)
		m, err := rrc.DecodeBCCH(block)
		if err != nil || m.SIB1.Partial {
			t.Fatalf("seed %d: %v", seed, err)
		}
		s, r := m.SIB1, reading{"si_Periodicity_r12": nil}
		for _, p := range s.PLMNs {
			r.add("cellReservedForOperatorUse", bit(!p.Reserved))
		}
		r.addAdmission(s.Core5G, "cellBarred_5GC_r15", "cellReservedForOperatorUse_r15")
		r.addAdmission(s.NTN, "cellBarred_NTN_r17", "")
		if s.CRS != nil {
			r.addAdmission(s.CRS, "cellBarred_CRS_r15", "")
			r.addAdmission(s.Core5GCRS, "cellBarred_5GC_CRS_r15", "")
		} else {
			r.add("crs_IntfMitigConfig_r15")
		}
		for _, m := range s.Schedule[2:] {
			r.add("si_Periodicity_r12", log2(m.PeriodFrames)-3)
		}
		satellites += bit(s.NTN != nil)
		samples = append(samples, sample{block, r})
	}
	if satellites < 20 {
		t.Errorf("only %d messages reach Release 17", satellites)
	}
	// A field is either held against every sample of a run or against none.
	mitigates := func(s sample) bool { return s.want["cellBarred_CRS_r15"] != nil }
	compareWithTshark(t, "lte-rrc.bcch.dl.sch", slices.DeleteFunc(slices.Clone(samples), mitigates))
	compareWithTshark(t, "lte-rrc.bcch.dl.sch", slices.DeleteFunc(samples, func(s sample) bool { return !mitigates(s) }))
}

func TestLaterSchedules(t *testing.T) {
	var late uper.Writer
	late.Bits(2+3+3+3+2+3, 0b01_001_001_001_01_110) // on to the v12j0 IEs, and both their lists
	late.Int(1, 32, 2)
	late.Bits(1+1+5+5, 0b0_1_00000_00000) // SIB19 joins the second message
	late.Int(1, 32, 1)
	late.Bits(3+5+5+5, 0b011_00001_00011_01001) // a third, every 64 frames, has SIB24 and SIB29
	w := rrcenc.SIB1Root(plainSIB1(), true)
	w.Bool(true, false)
	w.Octets(late.Bytes())

	m, err := rrc.DecodeBCCH(w.Bytes())
	if err != nil || !slices.Equal(m.SIB1.SIBs(), []int{12, 19, 24, 29}) || m.SIB1.PeriodFrames(19) != 16 || m.SIB1.Schedule[2].PeriodFrames != 64 {
		t.Errorf("got %+v, %v", m.SIB1, err)
	}
	compareWithTshark(t, "lte-rrc.bcch.dl.sch", []sample{{w.Bytes(), reading{"SIB_Type_v12j0": {0, 3, 9}, "si_Periodicity_r12": {3}}}})
}

// laterAccess adds a list of Release 14 with 999-03, and a 5G core for 999-02 and 999-04.
func laterAccess() []byte {
	w := rrcenc.SIB1Root(plainSIB1(), true)
	w.Bits(2+3+3+3+1+5+2+2+2, 0b01_001_001_001_0_00001_01_01_01) // on to the v1430 IEs
	w.Bits(4+3+3, 0b0011_000_000)
	w.Bits(1+1+8+1, 0b0_0_0000_0011_1)
	w.Bits(16, 7)
	w.Bits(28, 7)
	w.Bits(2+9, 0b01_001101000)
	w.Bits(1+1+3+2, 0b0_1_001_01) // CRS mitigation, not barred, and the first network reserved
	w.Bits(2+3+1+3, 0b10_000_0_001)
	w.Bits(1+3+2, 0b1_001_10)
	w.Bits(1+1+1+8+2, 0b0_0_0_0000_0100_01)
	w.Bits(24, 7)
	w.Bits(1+3, 0b1_000)
	return w.Bytes()
}

func TestLaterAccess(t *testing.T) {
	m, err := rrc.DecodeBCCH(laterAccess())
	if err != nil {
		t.Fatal(err)
	}
	const want = "[001-01 999-02* 999-03] false [001-01* 999-02 999-03] false [999-02 999-04*] true [999-02* 999-04]"
	names := func(plmns []rrc.PLMN) (s []string) {
		for _, p := range plmns {
			s = append(s, p.String()+strings.Repeat("*", bit(p.Reserved)))
		}
		return s
	}
	s := m.SIB1
	got := fmt.Sprint(names(s.PLMNs), s.CRS.Barred, names(s.CRS.PLMNs), s.Core5G.Barred, names(s.Core5G.PLMNs), s.Core5GCRS.Barred, names(s.Core5GCRS.PLMNs))
	if got != want {
		t.Errorf("got %s", got)
	}
	compareWithTshark(t, "lte-rrc.bcch.dl.sch", []sample{{laterAccess(), reading{
		"MCC_MNC_Digit": {0, 0, 1, 0, 1, 9, 9, 9, 0, 2, 0, 3, 0, 4}, "plmn_Index_r15": {2}, "cellReservedForOperatorUse_CRS_r15": {0, 1, 0, 1},
	}}})
}

func TestCutExtensionsInventNoNetwork(t *testing.T) {
	block := laterAccess()
	for n := len(rrcenc.SIB1(plainSIB1())) + 1; n < len(block); n++ {
		m, err := rrc.DecodeBCCH(block[:n])
		if err == nil || !m.SIB1.Partial || len(m.SIB1.PLMNs) > 2 && m.SIB1.PLMNs[2] != (rrc.PLMN{MCC: "999", MNC: "03"}) {
			t.Fatalf("cut at %d: got %+v, %v", n, m.SIB1, err)
		}
	}
}

func TestOtherCarriers(t *testing.T) {
	block := rrcenc.SI(rrcenc.SIB5(6200, 66786, 0), rrcenc.SIB10(rrc.SIB10{MessageID: 4352}))
	if m, err := rrc.DecodeBCCH(block); err != nil || !slices.Equal(m.Carriers, []int{6200, 66786, 0}) || len(m.Primaries) != 1 {
		t.Errorf("got %+v, %v", m, err)
	}
	if m, _ := rrc.DecodeBCCH(block[:8]); m.Carriers != nil {
		t.Errorf("a cut SIB5 gave %v", m.Carriers)
	}
	if m, _ := rrc.DecodeBCCH(rrcenc.SI(rrcenc.SIB5(65535, 1))); !slices.Equal(m.Carriers, []int{1}) {
		t.Errorf("the marker of a high EARFCN gave %v", m.Carriers)
	}
	compareWithTshark(t, "lte-rrc.bcch.dl.sch", []sample{{block, reading{"dl_CarrierFreq": {6200, 65535, 0}, "dl_CarrierFreq_v9e0": {66786}, "messageIdentifier": {4352}}}})
}

// SIB11 and SIB10 have no length of their own, so nothing but their fields shows that they are whole.
func TestCutWarningIsNoWarning(t *testing.T) {
	for _, sib := range []rrcenc.SIB{
		rrcenc.SIB10(rrc.SIB10{MessageID: 4352, Security: make([]byte, 50)}),
		rrcenc.Segment(rrc.Segment{SIB: 11, MessageID: 4352, Last: true, Data: []byte{1, 2, 3}, DCS: new(1)}),
		rrcenc.SIB2(rrc.SIB2{ModificationCoeff: 2, PagingCycle: 32, NB: 32}),
	} {
		block := rrcenc.SI(sib)
		for n := range len(block) {
			if m, err := rrc.DecodeBCCH(block[:n]); err == nil || !reflect.DeepEqual(m, rrc.BCCH{}) {
				t.Fatalf("%x cut at %d: got %+v, %v", block, n, m, err)
			}
		}
	}
}
