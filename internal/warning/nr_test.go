package warning_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

// A gNB changes what it lists and sends at 800 ms. Its SI period is 160 ms, with a window of 20 for each SIB.
type gNB struct {
	before, after []int
	// flags says whether the paging occasion at n ms has the short message.
	flags func(n int) bool
	sends []rrc.Segment
}

func (g gNB) findings() (found []*event.Finding) {
	layer := warning.NewCell(warning.Options{}, func(e event.Event) {
		if f, ok := e.(*event.Finding); ok {
			found = append(found, f)
		}
	})
	r, sib1s := broadcast.NewReader(layer), [...][]byte{nrSIB1(g.before), nrSIB1(g.after)}
	for n := range 7000 {
		at, slot := warning.Moment{T: float64(n) / 1000, SFN: n / 10 % 1024, Subframe: n % 10}, warning.Slot{LengthS: 0.001, Clear: true, OccasionsKnown: true}
		if n%20 == 0 {
			_ = r.BCCH(at, sib1s[min(1, n/800)]) // the blocks are sound
		}
		if kind := n % 160 / 20; kind < int(warning.Kinds) {
			slot.InWindow[kind] = true
		}
		if n >= 800 && g.sends != nil {
			if s := g.sends[(n-800)/160%len(g.sends)]; n%160 == 20*(s.SIB-rrc.PrimarySIB)+2 {
				_ = r.BCCH(at, rrc.EncodeSI(s))
			}
		}
		if slot.Occasion, slot.Checked = n%40 == 1, n%20 == 0; slot.Occasion && g.flags(n) {
			r.ShortMessage(at, nr.Warning)
		}
		r.Slot(at, slot)
	}
	layer.Close(7)
	return found
}

func nrSIB1(sibs []int) []byte {
	s := &rrc.SIB1{Networks: []rrc.Network{{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, TAC: new(7)}}, WindowSlots: 20}
	for _, sib := range sibs {
		s.Schedule = append(s.Schedule, rrc.SchedulingInfo{PeriodFrames: 16, SIBs: []int{sib}})
	}
	return s.Encode()
}

func TestAuditOfNR(t *testing.T) {
	page, _ := cbs.Encode("Flood", 1, "")
	half := func(id, n int) rrc.Segment {
		return rrc.Segment{SIB: 8, MessageID: id, Number: n, Last: n == 1, Data: page[42*n:][:42], DCS: []*int{new(1), nil}[n]}
	}
	cmas, primary, every := []rrc.Segment{half(4371, 0), half(4371, 1)}, []rrc.Segment{{SIB: 6, MessageID: 4352, Data: []byte{1, 0x80}}}, []int{6, 7, 8}
	silent, paged := func(int) bool { return false }, func(n int) bool { return n > 800 && n < 3400 }
	halfPaged := func(n int) bool { return paged(n) && n%80 == 1 }
	for name, c := range map[string]struct {
		gNB
		rules []string
	}{
		"conforming":                      {gNB{nil, []int{8}, paged, cmas}, nil},
		"all listed for ETWS alone":       {gNB{nil, every, paged, primary}, nil},
		"all listed for CMAS alone":       {gNB{nil, every, paged, cmas}, nil},
		"always listed, and idle":         {gNB{every, every, silent, nil}, nil},
		"always listed, and paged":        {gNB{every, every, paged, nil}, nil},
		"always listed, and first heard":  {gNB{every, every, silent, cmas}, nil},
		"a flag that may be for old ETWS": {gNB{[]int{6}, []int{6, 8}, halfPaged, cmas}, nil},
		"or for a SIB always listed":      {gNB{[]int{6}, []int{6, 8}, paged, nil}, nil},
		"interleaved, which NR allows":    {gNB{nil, []int{8}, paged, []rrc.Segment{cmas[0], half(4384, 0), cmas[1], half(4384, 1)}}, nil},

		"unpaged":      {gNB{nil, []int{8}, silent, cmas}, []string{"not-paged"}},
		"half paged":   {gNB{nil, []int{8}, halfPaged, cmas}, []string{"paging-gaps"}},
		"nothing sent": {gNB{nil, every, paged, nil}, []string{"nothing-sent"}},
		"unlisted":     {gNB{nil, []int{6}, paged, cmas}, []string{"not-scheduled"}},
	} {
		var rules []string
		for _, f := range c.findings() {
			if rules = append(rules, f.Rule); !strings.HasPrefix(f.Clause, "TS 38.331") {
				t.Errorf("%s cites %s", name, f.Clause)
			}
		}
		if !slices.Equal(rules, c.rules) {
			t.Errorf("%s: got %v, want %v", name, rules, c.rules)
		}
	}
}
