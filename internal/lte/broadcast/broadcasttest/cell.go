package broadcasttest

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const (
	windowMS = 20
	// An ordinary page goes out in one of this many occasions.
	ordinaryEvery = 7
)

// A Subframe is what a cell sends in one.
type Subframe struct {
	SI, Paging []byte
	IsSIB1     bool
	// Text is that of the warning of which SI is a segment, and Number which of how many.
	Text           string
	Number, Pieces int
}

// A Cell plays a plan, subframe by subframe.
type Cell struct {
	*Plan
	id, segmentOctets int
	now, occasions    int

	sib1, sib2 []byte
	carousels  [2]carousel // of SIB11 and SIB12
	due        map[*planned]int
}

type carousel struct {
	active     bool
	pagesUntil int
	sending    *planned
	segments   []rrc.Segment // still to send
	window     Subframe
}

// Cell returns one of the network's cells. Each cuts warnings in its own way.
func (p *Plan) Cell(id int) *Cell {
	return &Cell{Plan: p, id: id, segmentOctets: 28 + 9*(id%3), sib2: rrcenc.SI(rrcenc.SIB2(p.sib2)), due: map[*planned]int{}}
}

// SIB1 returns that of a cell that lists the given SIBs.
func (p *Plan) SIB1(id int, barred bool, sibs ...int) []byte {
	s := &rrc.SIB1{
		PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, CellID: id, Barred: barred, Band: 3,
		SIWindowMS: windowMS, Schedule: []rrc.SchedulingInfo{{PeriodFrames: p.periodFrames}},
	}
	for _, sib := range sibs {
		s.Schedule = append(s.Schedule, rrc.SchedulingInfo{PeriodFrames: p.periodFrames, SIBs: []int{sib}})
	}
	return rrcenc.SIB1(s)
}

// Next returns the next subframe, from that of time 0.
func (c *Cell) Next() (s Subframe) {
	n, inPeriod := c.now, c.now%(10*c.periodFrames)
	if c.now++; inPeriod == 0 {
		c.startPeriod(n)
	}
	etws, cmas := &c.carousels[0], &c.carousels[1]
	switch window, twice := inPeriod/windowMS, n%windowMS == 1 || n%windowMS == 12; {
	case n%20 == 5:
		s = Subframe{SI: c.sib1, IsSIB1: true}
	case inPeriod == 1:
		s.SI = c.sib2
	case twice && window == 1 && c.lists(etws):
		s = etws.window
	case twice && (window == 1 || window == 2 && c.lists(etws)):
		s = cmas.window
	}
	if c.Plan.sib2.IsPagingOccasion(n/10%1024, n%10, false) {
		c.occasions++
		ordinary := c.occasions%ordinaryEvery == 0
		flag := func(k *carousel) bool { return n < k.pagesUntil || ordinary && c.flagsOrdinaryPages && k.active }
		if ordinary || flag(etws) || flag(cmas) {
			s.Paging = pagings[[2]bool{flag(etws), flag(cmas)}]
		}
	}
	return s
}

var pagings = map[[2]bool][]byte{
	{false, false}: rrcenc.Paging(rrc.Paging{Records: 1}), {true, false}: rrcenc.Paging(rrc.Paging{ETWS: true}),
	{false, true}: rrcenc.Paging(rrc.Paging{CMAS: true}), {true, true}: rrcenc.Paging(rrc.Paging{ETWS: true, CMAS: true}),
}

func (c *Cell) lists(k *carousel) bool { return k.active || c.alwaysLists }

func (c *Cell) startPeriod(n int) {
	var sibs []int
	for i := range c.carousels {
		k := &c.carousels[i]
		if c.turn(k, 11+i, n); c.lists(k) {
			sibs = append(sibs, 11+i)
		}
	}
	c.sib1 = c.SIB1(c.id, false, sibs...)
}

// turn sends each warning whole before the one that has waited longest, unless it is cancelled meanwhile.
func (c *Cell) turn(k *carousel, sib, n int) {
	var next *planned
	k.active, k.window = false, Subframe{}
	for _, w := range c.warnings {
		if w.sib == sib && (w.from == n || w.to == n && c.pagesCancellation) {
			k.pagesUntil = n + 10*c.Plan.sib2.PagingCycle
		}
		if w.sib == sib && w.from <= n && n < w.to {
			if k.active = true; c.due[w] <= n && (next == nil || c.due[w] < c.due[next]) {
				next = w
			}
		}
	}
	if len(k.segments) == 0 || n >= k.sending.to {
		if k.segments = nil; next == nil {
			return
		}
		data, _ := cbs.Encode(next.text, next.dcs, "") // the text is ASCII
		whole := rrc.Segment{SIB: sib, MessageID: next.id, Serial: next.serial, DCS: &next.dcs, Data: data}
		k.sending, k.segments, c.due[next] = next, rrcenc.Split(whole, c.segmentOctets), n+next.periodMS
		if next.firstSent < 0 {
			next.firstSent = n
		}
	}
	s := k.segments[0]
	k.window = Subframe{SI: rrcenc.SI(rrcenc.Segment(s)), Text: k.sending.text, Number: s.Number, Pieces: s.Number + len(k.segments)}
	k.segments = k.segments[1:]
}
