package nrcell

import (
	"math/bits"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	lte "github.com/lte-warnmon/lte-warnmon/rrc"
)

var warningSIBs = [...]int{rrc.PrimarySIB, rrc.SecondarySIB, rrc.CMASSIB}

// An entry is an SI message that waits its turn.
type entry struct {
	data      []byte
	completes *testcell.Warning
	left      int // times that it is still to be sent, or under 1 for ever
}

// content is what the cell has to say in one SI period.
type content struct {
	queues     [len(warningSIBs)][]entry
	begunUntil time.Duration // the script's warnings before this have begun
	pagedUntil time.Duration

	sib1    []byte
	windows []entry // an empty window has no data
}

// startPeriod begins the warnings that are due, and takes the next segment of each kind.
func (s *scheduler) startPeriod(now time.Duration) {
	for _, w := range s.Script {
		if s.Loop > 0 && now >= w.Start {
			round := (now - w.Start) / s.Loop
			w.Start, w.Serial = w.Start+round*s.Loop, w.Serial&^0x0FF0|(w.Serial+int(round)<<4)&0x0FF0
		}
		if w.Start >= s.begunUntil && w.Start <= now {
			queue := &s.queues[w.SIB-rrc.PrimarySIB]
			if *queue = append(*queue, s.entries(w)...); w.Start > 0 && s.Fault != Unpaged {
				s.pagedUntil = now + time.Duration(s.Paging.CycleFrames)*10*time.Millisecond
			}
		}
	}
	s.begunUntil, s.windows = now+1, nil
	var listed []int
	for i, sib := range warningSIBs {
		var next entry
		if queue := &s.queues[i]; len(*queue) > 0 {
			next, *queue = (*queue)[0], (*queue)[1:]
			if next.left--; next.left != 0 {
				*queue = append(*queue, next)
			}
		}
		if next.data != nil || slices.Contains(s.AlwaysListed, sib) {
			s.windows, listed = append(s.windows, next), append(listed, sib)
		}
	}
	if s.Fault == Unlisted {
		listed = nil
	}
	s.sib1 = s.encodeSIB1(listed)
}

// entries cuts a warning into SI messages.
func (s *scheduler) entries(w testcell.Warning) (entries []entry) {
	parts := []lte.Segment{{Last: true, Data: []byte{byte(w.Type >> 8), byte(w.Type)}}}
	if w.SIB != rrc.PrimarySIB {
		parts = rrcenc.Split(lte.Segment{Data: w.Data, DCS: &w.DCS, Area: w.Area}, s.SI.SegmentSize)
	}
	for _, p := range parts {
		segment := rrc.Segment{SIB: w.SIB, MessageID: w.MessageID, Serial: w.Serial, Number: p.Number, Last: p.Last, Data: p.Data, DCS: p.DCS, Area: p.Area}
		entries = append(entries, entry{data: rrc.EncodeSI(segment), left: w.Repeats})
	}
	entries[len(entries)-1].completes = &w
	return entries
}

func (s *scheduler) encodeSIB1(sibs []int) []byte {
	common := s.MIB.Common
	nrBand, _ := band.NRAt(s.FreqHz)
	serving := &rrc.ServingCell{
		Bands:          []int{nrBand.Number},
		OffsetToPointA: (s.PointARBs + s.region.Offset - s.MIB.KSSB/(12<<common)) << common,
		Carriers:       []rrc.Carrier{{Spacing: common, RBs: s.PointARBs + s.region.RBs}},
		Location:       nr.SpanCode(s.PointARBs, s.region.RBs, 275), Spacing: common,
		Control:     &rrc.Control{OtherSI: new(0), Paging: new(0)},
		Allocations: slices.Clone(s.Grants.Allocations), ModificationCoeff: 2, Paging: s.Paging, BurstPeriodMS: s.BurstPeriodMS,
	}
	for _, b := range s.Beams {
		serving.Beams |= 1 << b.Index
	}
	if !s.Control.SpaceZero {
		space := nr.SearchSpace{ID: 1, Period: 1, Duration: 1, Symbols: 1 << s.Control.Symbol}
		space.Candidates[bits.Len(uint(s.Control.CCEs))-1] = ownCandidates
		serving.Control = &rrc.Control{OtherSI: new(1), Paging: new(1)}
		if c := s.Control.Coreset; c != nil {
			serving.Control.Coreset, space.Coreset = new(*c), c.ID
		}
		serving.Control.Spaces = []nr.SearchSpace{space}
	}
	if s.TDD {
		pattern := nr.TDDPattern{Period: tddSlots * common.Slot(), DownlinkSlots: tddSlots - 2, DownlinkSymbols: specialDownlink, UplinkSlots: 1, UplinkSymbols: specialUplink}
		serving.TDD = &nr.TDD{Reference: common, Patterns: []nr.TDDPattern{pattern}}
	}
	sib1 := rrc.SIB1{
		Networks:    []rrc.Network{{PLMNs: []rrc.PLMN{{MCC: "001", MNC: s.MNC}}, TAC: new(1), CellID: int64(0x10000 + s.PCI), Reserved: s.Reserved}},
		WindowSlots: s.SI.WindowMS << common, Serving: serving,
	}
	for _, sib := range sibs {
		sib1.Schedule = append(sib1.Schedule, rrc.SchedulingInfo{PeriodFrames: s.SI.PeriodFrames, SIBs: []int{sib}})
	}
	return sib1.Encode()
}
