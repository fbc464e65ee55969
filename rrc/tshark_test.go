package rrc_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// A reading is the values that tshark should find in a message, by field.
type reading map[string][]any

func (r reading) add(field string, values ...any) { r[field] = append(r[field], values...) }

// flag expects a field that is present only when set.
func (r reading) flag(field string, set bool) {
	if r.add(field); set {
		r.add(field, 0)
	}
}

type sample struct {
	block []byte
	want  reading
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

func writeCapture(t *testing.T, samples []sample) string {
	le := binary.LittleEndian
	var file []byte
	for _, v := range []uint32{0xA1B2C3D4, 0x00040002, 0, 0, 65535, 147} {
		file = le.AppendUint32(file, v)
	}
	for _, s := range samples {
		file = le.AppendUint32(le.AppendUint32(le.AppendUint64(file, 0), uint32(len(s.block))), uint32(len(s.block)))
		file = append(file, s.block...)
	}
	path := filepath.Join(t.TempDir(), "rrc.pcap")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// compareWithTshark has an independent decoder read the samples. A field that a sample does not mention must be absent.
func compareWithTshark(t *testing.T, dissector string, samples []sample) {
	t.Helper()
	need.Program(t, "tshark")
	args := []string{"-n", "-r", writeCapture(t, samples), "-T", "fields", "-o", fmt.Sprintf(`uat:user_dlts:"User 0 (DLT=147)",%q,"0","","0",""`, dissector)}
	var fields []string
	for _, s := range samples {
		for field := range s.want {
			if !slices.Contains(fields, field) {
				fields, args = append(fields, field), append(args, "-e", "lte-rrc."+field)
			}
		}
	}
	out, err := exec.CommandContext(t.Context(), "tshark", args...).Output()
	rows := strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
	if err != nil || len(rows) != len(samples) {
		t.Fatalf("tshark %v gave %d rows for %d messages: %v", args, len(rows), len(samples), err)
	}
	for i, row := range rows {
		// Versions differ in how they print booleans and empty strings.
		row = strings.NewReplacer("True", "1", "False", "0", "<MISSING>", "", ":", "").Replace(row)
		for j, got := range strings.Split(row, "\t") {
			want := make([]string, len(samples[i].want[fields[j]]))
			for k, v := range samples[i].want[fields[j]] {
				want[k] = fmt.Sprint(v)
			}
			if got != strings.Join(want, ",") {
				t.Fatalf("message %d, %x: tshark reads %s as %q, not %v", i, samples[i].block, fields[j], got, want)
			}
		}
	}
}

func sib1Reading(s *rrc.SIB1) reading {
	r := reading{
		"trackingAreaCode": {fmt.Sprintf("%04x", s.TAC)}, "cellIdentity": {fmt.Sprintf("%08x", s.CellID<<4)},
		"cellBarred": {bit(!s.Barred)}, "csg_Indication": {bit(s.CSG)}, "freqBandIndicator": {min(s.Band, 64)},
		"si_WindowLength": {slices.Index([]int{1, 2, 5, 10, 15, 20, 40}, s.SIWindowMS)}, "systemInfoValueTag": {s.ValueTag},
	}
	if s.Band > 64 {
		r.add("freqBandIndicator_v9e0", s.Band)
	}
	for i, p := range s.PLMNs {
		digits := p.MCC + p.MNC
		if i > 0 && p.MCC == s.PLMNs[i-1].MCC {
			digits = p.MNC
		}
		for _, d := range digits {
			r.add("MCC_MNC_Digit", string(d))
		}
		r.add("cellReservedForOperatorUse", bit(!p.Reserved))
	}
	for _, m := range s.Schedule {
		r.add("si_Periodicity", log2(m.PeriodFrames)-3)
		for _, sib := range m.SIBs {
			r.add("SIB_Type", map[int]int{3: 0, 10: 7, 11: 8, 12: 9, 18: 15, 19: 16, 24: 19, 26: 21, 27: 23}[sib])
		}
	}
	if s.TDD != nil {
		r.add("subframeAssignment", s.TDD.Assignment)
		r.add("specialSubframePatterns", s.TDD.SpecialPattern)
	}
	return r
}

func (r reading) addBarring(b rrc.Barring, suffix string) {
	r.add("ac_BarringForEmergency"+suffix, bit(b.Emergency))
	for _, c := range []*rrc.BarringConfig{b.Signalling, b.Data} {
		if c != nil {
			r.add("ac_BarringFactor", slices.Index(rrcspec.BarringPercents, c.Percent))
			r.add("ac_BarringForSpecialAC", fmt.Sprintf("%02x", c.Special<<3))
		}
	}
}

func (r reading) addSIB2(s *rrc.SIB2) {
	if s.Barring != (rrc.Barring{}) {
		r.addBarring(s.Barring, "")
	}
	for i := range rrcspec.MaxPLMNs {
		if b, ok := s.PLMNBarring[i]; ok {
			r.add("plmn_IdentityIndex_r12", i+1)
			r.addBarring(b, "_r12")
		}
	}
	r.add("modificationPeriodCoeff", log2(s.ModificationCoeff)-1)
	r.add("defaultPagingCycle", log2(s.PagingCycle)-5)
	r.add("nB", log2(4*s.PagingCycle/s.NB))
	for _, c := range s.MBSFN {
		r.add("radioframeAllocationPeriod", log2(c.PeriodFrames))
		r.add("radioframeAllocationOffset", c.Offset)
		if c.FourFrames {
			r.add("fourFrames", fmt.Sprintf("%06x", c.Bitmap))
		} else {
			r.add("oneFrame", fmt.Sprintf("%02x", c.Bitmap<<2))
		}
	}
}

func siReading(m rrc.BCCH) reading {
	r := reading{}
	if m.SIB2 != nil {
		r.addSIB2(m.SIB2)
	}
	for _, s := range m.Segments {
		suffix := map[int]string{12: "_r9"}[s.SIB]
		r.add("messageIdentifier"+suffix, s.MessageID)
		r.add("warningMessageSegmentType"+suffix, bit(s.Last))
		r.add("warningMessageSegmentNumber"+suffix, s.Number)
		r.add("warningMessageSegment"+suffix, fmt.Sprintf("%x", s.Data))
		if s.DCS != nil {
			r.add("dataCodingScheme"+suffix, fmt.Sprintf("%02x", *s.DCS))
		}
		if s.Area != nil {
			r.add("warningAreaCoordinatesSegment_r15", fmt.Sprintf("%x", s.Area))
		}
	}
	r.add("messageIdentifier", m.Primaries[0].MessageID)
	r.add("warningType", fmt.Sprintf("%04x", m.Primaries[0].WarningType))
	return r
}

func TestBCCHAgainstTshark(t *testing.T) {
	var samples []sample
	for seed := range 400 {
		s, si := anySIB1.Example(seed), anySI.Example(seed)
		samples = append(samples, sample{rrcenc.SIB1(s), sib1Reading(s)}, sample{rrcenc.SI(si.sibs...), siReading(si.want)})
	}
	compareWithTshark(t, "lte-rrc.bcch.dl.sch", samples)
}

func TestPagingAgainstTshark(t *testing.T) {
	var samples []sample
	for seed := range 200 {
		p, r := anyPaging.Example(seed), reading{}
		r.flag("etws_Indication", p.want.ETWS)
		r.flag("cmas_Indication_r9", p.want.CMAS)
		r.flag("systemInfoModification", p.want.SIChange)
		if p.want.Records > 0 {
			r.add("pagingRecordList", p.want.Records)
		}
		samples = append(samples, sample{p.block, r})
	}
	compareWithTshark(t, "lte-rrc.pcch", samples)
}

func TestBandPriority(t *testing.T) {
	var samples []sample
	for prefer, band := range map[bool]int{false: 4, true: 66} {
		block, r := overlappingBandSIB1(prefer), reading{"freqBandIndicator": {4}, "freqBandIndicator_v9e0": {66}}
		if m, err := rrc.DecodeBCCH(block); err != nil || m.SIB1.Band != band {
			t.Errorf("priority %t: got %+v, %v; want band %d", prefer, m.SIB1, err, band)
		}
		r.flag("freqBandIndicatorPriority_r12", prefer)
		samples = append(samples, sample{block, r})
	}
	compareWithTshark(t, "lte-rrc.bcch.dl.sch", samples)
}
