package broadcast

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// iops bars all but the classes 11 and 15.
var iops = &rrc.BarringConfig{Special: 0b01110}

func TestAccess(t *testing.T) {
	share := func(s *rrc.SIB1) {
		s.PLMNs = []rrc.PLMN{{MCC: "001", MNC: "01", Reserved: true}, {MCC: "001", MNC: "02"}}
	}
	for _, c := range []struct {
		want  string // warned, may connect, classes, states
		set   func(*rrc.SIB1, *rrc.SIB2)
		reach bool
	}{
		{"true true [11 12 13 14 15] [open]", func(*rrc.SIB1, *rrc.SIB2) {}, true},
		{"false false [] [barred]", func(s *rrc.SIB1, _ *rrc.SIB2) { s.Barred = true }, false},
		{"false false [11 15] [reserved]", func(s *rrc.SIB1, _ *rrc.SIB2) { s.PLMNs[0].Reserved = true }, false},
		{"true false [] [closed-group]", func(s *rrc.SIB1, _ *rrc.SIB2) { s.CSG = true }, true},
		{"true false [11 15] [access-barred]", func(_ *rrc.SIB1, s *rrc.SIB2) { s.Barring.Signalling = iops }, true},
		{"true false [11 15] [access-barred]", func(_ *rrc.SIB1, s *rrc.SIB2) { s.Barring.Data = iops }, true},
		{"true true [11 12 13 14 15] [throttled]", func(_ *rrc.SIB1, s *rrc.SIB2) { s.Barring.Data = &rrc.BarringConfig{Percent: 5, Special: 31} }, true},
		{"true true [11 12 13 14 15] [reserved open]", func(s *rrc.SIB1, _ *rrc.SIB2) { share(s) }, true},
		{"true false [11 15] [reserved access-barred]", func(s1 *rrc.SIB1, s2 *rrc.SIB2) {
			share(s1)
			s2.PLMNBarring = map[int]rrc.Barring{1: {Data: iops}}
		}, true},
		{"true true [11 12 13 14 15] [reserved open]", func(s1 *rrc.SIB1, s2 *rrc.SIB2) {
			share(s1)
			s2.Barring.Data, s2.PLMNBarring = iops, map[int]rrc.Barring{1: {}}
		}, true},
	} {
		sib1, sib2 := sib1Listing(12), openSIB2()
		c.set(sib1, &sib2)
		b := newBench().log(0, rrcenc.SI(rrcenc.SIB2(sib2)), rrcenc.SIB1(sib1)).log(0, cmas(16, alpha)...)
		a := all[*event.Access](b)[0]
		var states []string
		for _, n := range a.Networks {
			states = append(states, n.State)
		}
		if got := fmt.Sprint(a.PublicReceivesWarnings, a.PublicMayConnect, a.PriorityClasses, states); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
		if slices.Contains(b.rules(), "unreachable") == c.reach {
			t.Errorf("%s: findings %v", c.want, b.rules())
		}
	}
}

func TestUnreachableNeedsTheSIB1OfTheTime(t *testing.T) {
	barred := sib1Listing(12)
	barred.Barred = true
	newBench().log(0, cmas(16, alpha)...).log(1, rrcenc.SIB1(barred)).expect(t, []string{alpha}, "unreachable")
	newBench().log(0, rrcenc.SIB1(sib1Listing(12))).log(0, cmas(16, alpha)...).log(1, rrcenc.SIB1(barred)).expect(t, []string{alpha})
	newBench().log(0, rrcenc.SIB1(barred)).log(600, cmas(16, alpha)...).expect(t, []string{alpha})
}

func TestSystemInformationStaysCurrent(t *testing.T) {
	sib1, sib2 := sib1Listing(), openSIB2()
	b := newBench().log(0, rrcenc.SIB1(sib1), rrcenc.SI(rrcenc.SIB2(sib2)))
	held1, held2 := b.SIB1(), b.SIB2()
	if b.log(1, append(rrcenc.SIB1(sib1), 0), append(rrcenc.SI(rrcenc.SIB2(sib2)), 0)); b.SIB1() != held1 || b.SIB2() != held2 || len(all[*event.SIB1](b))+len(all[*event.Access](b)) != 2 {
		t.Fatalf("other padding counted as a change: %d events", len(b.events))
	}

	sib1.ValueTag++
	if b.log(2, rrcenc.SIB1(sib1)); b.info.knowsPaging() || len(all[*event.SIB1](b)) != 2 {
		t.Error("a new value tag went unnoticed")
	}
	sib2.Barring.Data = iops
	if a := all[*event.Access](b.log(3, rrcenc.SI(rrcenc.SIB2(sib2)))); len(a) != 2 || a[1].PublicMayConnect || !b.info.knowsPaging() {
		t.Errorf("after a new SIB2: %+v", a)
	}

	if b.log(warning.ValidityS, rrcenc.SIB1(sib1)).log(2*warning.ValidityS-1, rrcenc.SIB1(sib1)); b.SIB2() == nil {
		t.Error("an unchanged value tag did not confirm SIB2")
	}
	if b.log(3*warning.ValidityS, rrcenc.SIB1(sib1)); b.SIB2() != nil {
		t.Error("SIB2 outlived three hours")
	}
}

func TestChangeComesWithTheModificationPeriod(t *testing.T) {
	b := newBench().log(0, rrcenc.SIB1(sib1Listing()), rrcenc.SI(rrcenc.SIB2(openSIB2())))
	if _, err := b.PCCH(warning.Moment{T: 0.109, SFN: 74, Subframe: 9}, rrcenc.Paging(rrc.Paging{SIChange: true})); err != nil {
		t.Fatal(err)
	}
	// The period is 64 frames, so the next begins with frame 128, at 0.64 s.
	if b.log(0.62, rrcenc.SI(rrcenc.SIB2(openSIB2()))); !b.info.knowsPaging() {
		t.Error("SIB2 was distrusted before the boundary")
	}
	if b.log(0.645, rrcenc.SIB1(sib1Listing())); b.info.knowsPaging() {
		t.Error("SIB2 was trusted after the boundary")
	}
}

func TestPagingIsReportedOncePerRun(t *testing.T) {
	b := newBench().log(0, rrcenc.SIB1(sib1Listing()))
	for i, p := range []rrc.Paging{{Records: 1}, {CMAS: true}, {CMAS: true, Records: 2}, {CMAS: true, ETWS: true}, {}, {ETWS: true}} {
		b.page(float64(i), p)
	}
	b.log(6, cmas(16, alpha)...)
	b.page(60, rrc.Paging{ETWS: true})
	var times []float64
	for _, p := range all[*event.Paging](b) {
		times = append(times, p.T)
	}
	if delay := all[*event.Warning](b)[0].AfterPagingS; !slices.Equal(times, []float64{1, 3, 5, 60}) || *delay != 5 {
		t.Errorf("paging at %v, and the warning %g s after", times, *delay)
	}
}
