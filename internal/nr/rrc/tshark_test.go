package rrc

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

// fields holds the values that tshark should find in a message.
type fields map[string][]string

func (f fields) add(name string, values ...any) {
	for _, v := range values {
		if set, ok := v.(bool); ok {
			v = nr.Bit(set)
		}
		f[name] = append(f[name], fmt.Sprint(v))
	}
}

// present expects a field that is there only when set, or when a number is given.
func (f fields) present(name string, v any) {
	switch v := v.(type) {
	case bool:
		if v {
			f.add(name, 0)
		}
	case *int:
		if v != nil {
			f.add(name, *v)
		}
	}
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }

func sib1Fields(s *SIB1) fields {
	f := fields{}
	f.present("cellReservedForOtherUse", s.ReservedForOtherUse)
	f.present("cellReservedForFutureUse_r16", s.ReservedForFutureUse)
	if s.NonPublic {
		f.add("npn_IdentityInfoList_r16", 1)
	}
	for _, n := range s.Networks {
		f.add("cellIdentity", fmt.Sprintf("%010x", n.CellID<<4))
		f.add("cellReservedForOperatorUse", !n.Reserved)
		if n.TAC != nil {
			f.add("trackingAreaCode", fmt.Sprintf("%06x", *n.TAC))
		}
		if n.TACList {
			f.add("trackingAreaList_r17", 1)
		}
		for _, p := range n.PLMNs {
			f.add("mnc", len(p.MNC))
		}
	}
	if s.NonPublic {
		f.add("mnc", 2)
	}
	for _, m := range s.Schedule {
		f.add("si_BroadcastStatus", m.OnRequest)
		f.add("si_Periodicity", log2(m.PeriodFrames/8))
		for _, sib := range m.SIBs {
			f.add("type", sib-2)
		}
	}
	if s.Schedule != nil {
		f.add("si_WindowLength", log2(s.WindowSlots/5))
	}
	if s.Serving != nil {
		f.addServing(s.Serving)
	}
	if s.Barring != nil {
		for _, p := range s.Barring.PerPLMN {
			f.add("plmn_IdentityIndex", p.PLMN)
		}
		for _, set := range s.Barring.Sets {
			f.add("uac_BarringFactor", map[int]int{30: 6, 40: 7, 95: 15}[set.Percent])
			f.add("uac_BarringForAccessIdentity", fmt.Sprintf("%02x", set.Identities<<1))
		}
	}
	return f
}

func (f fields) addServing(s *ServingCell) {
	f.add("offsetToPointA", s.OffsetToPointA)
	f.add("defaultPagingCycle", log2(s.Paging.CycleFrames/32))
	f.add("nAndPagingFrameOffset", log2(s.Paging.FrameStep))
	f.add("ns", 2-log2(s.Paging.Occasions))
	f.add("inOneGroup", fmt.Sprintf("%02x", bits.Reverse8(s.Beams)))
	f.add("ssb_PeriodicityServingCell", log2(s.BurstPeriodMS/5))
	for _, a := range s.Allocations {
		if a.K0 > 0 {
			f.add("k0", a.K0)
		}
	}
	if s.TDD != nil {
		for _, p := range s.TDD.Patterns {
			halves := int(2 * p.Period / nr.Millisecond)
			f.add("nrofUplinkSlots", p.UplinkSlots)
			f.add("nrofDownlinkSymbols", p.DownlinkSymbols)
			f.add("dl_UL_TransmissionPeriodicity", map[int]int{2: 2, 4: 4, 5: 5, 10: 6, 20: 7}[halves])
			if halves == 6 || halves == 8 {
				f.add("dl_UL_TransmissionPeriodicity_v1530", halves == 8)
			}
		}
	}
	c := s.Control
	if c == nil {
		return
	}
	f.present("searchSpaceOtherSystemInformation", c.OtherSI)
	f.present("pagingSearchSpace", c.Paging)
	if c.Coreset != nil {
		f.add("frequencyDomainResources", fmt.Sprintf("%012x", bits.Reverse64(c.Coreset.Groups)>>16))
		f.present("shiftIndex", c.Coreset.Shift)
		f.present("pdcch_DMRS_ScramblingID", c.Coreset.ScramblingID)
		if c.Coreset.Rows > 0 {
			f.add("reg_BundleSize", c.Coreset.Bundle/3)
			f.add("interleaverSize", c.Coreset.Rows/3)
		}
	}
	for _, space := range c.Spaces {
		f.add("searchSpaceId", space.ID)
		f.add("monitoringSlotPeriodicityAndOffset", map[int]int{2: 1, 5: 3, 16: 6, 2560: 14}[space.Period])
		f.add("monitoringSymbolsWithinSlot", fmt.Sprintf("%04x", bits.Reverse16(space.Symbols)))
	}
}

func siFields(warnings []Segment) fields {
	f := fields{}
	for _, s := range warnings {
		f.add("messageIdentifier", s.MessageID)
		if s.SIB == PrimarySIB {
			f.add("warningType", fmt.Sprintf("%x", s.Data))
			continue
		}
		f.add("warningMessageSegmentType", s.Last)
		f.add("warningMessageSegmentNumber", s.Number)
		f.add("warningMessageSegment", fmt.Sprintf("%x", s.Data))
		if s.DCS != nil {
			f.add("dataCodingScheme", fmt.Sprintf("%02x", *s.DCS))
		}
		if s.Area != nil {
			f.add("warningAreaCoordinatesSegment", fmt.Sprintf("%x", s.Area))
		}
	}
	return f
}

// An independent decoder must find in each generated message what was put there, and nothing else.
func TestAgainstTshark(t *testing.T) {
	tshark := need.Program(t, "tshark")
	capture, _ := binary.Append(nil, binary.LittleEndian, []uint32{0xA1B2C3D4, 0x00040002, 0, 0, 65535, 147})
	var wants []fields
	var names []string
	add := func(block []byte, want fields) {
		capture, _ = binary.Append(capture, binary.LittleEndian, []uint32{0, 0, uint32(len(block)), uint32(len(block))})
		capture, wants = append(capture, block...), append(wants, want)
		for name := range want {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	for seed := range 400 {
		d := newDice(seed)
		s := d.sib1()
		sibs, warnings := d.si()
		add(s.encode(d.pick), sib1Fields(s))
		add(encodeSI(d.pick, sibs), siFields(warnings))
	}
	path := filepath.Join(t.TempDir(), "rrc.pcap")
	if err := os.WriteFile(path, capture, 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"-n", "-r", path, "-T", "fields", "-o", `uat:user_dlts:"User 0 (DLT=147)","nr-rrc.bcch.dl.sch","0","","0",""`, "-e", "_ws.malformed"}
	for _, name := range names {
		args = append(args, "-e", "nr-rrc."+name)
	}
	out, err := exec.CommandContext(t.Context(), tshark, args...).Output()
	rows := strings.Split(strings.TrimSuffix(strings.ReplaceAll(string(out), ":", ""), "\n"), "\n")
	if err != nil || len(rows) != len(wants) {
		t.Fatalf("tshark gave %d rows for %d messages: %v", len(rows), len(wants), err)
	}
	for i, row := range rows {
		columns := strings.Split(row, "\t")
		for j, got := range columns[1:] {
			if want := strings.Join(wants[i][names[j]], ","); got != want || columns[0] != "" {
				t.Fatalf("message %d: tshark reads %s as %q, not %q %s", i, names[j], got, want, columns[0])
			}
		}
	}
}
