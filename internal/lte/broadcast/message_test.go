package broadcast

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

func TestSegmentsJoinInAnyOrder(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		whole := cut(11+rng.IntN(2), 4371, 1, alpha)
		whole[0].Data = slices.Concat(whole[0].Data, whole[1].Data, whole[2].Data)
		blocks, b := encode(rrcenc.Split(whole[0], 2+rng.IntN(90))), newBench()
		for i, n := range rng.Perm(len(blocks)) {
			if b.log(0, blocks[n], blocks[n]); (len(b.texts()) > 0) != (i == len(blocks)-1) {
				t.Fatalf("seed %d: %d warnings after %d of %d segments", seed, len(b.texts()), i+1, len(blocks))
			}
		}
		b.log(1, blocks...).expect(t, []string{alpha})
	}
}

func TestMessagesNeverMix(t *testing.T) {
	a, changed, update := cmas(16, alpha), cmas(16, bravo), cmas(17, bravo)
	newBench().log(0, a[0], a[1], update[2]).expect(t, nil, "incomplete", "incomplete")
	newBench().log(0, a[0], a[1], encode(cut(11, 4371, 16, alpha))[2]).expect(t, nil, "incomplete")
	newBench().log(0, a[0], a[1], changed[1], changed[2], changed[0]).expect(t, []string{bravo}, "content-changed")
	newBench().log(0, a...).log(1, changed...).log(2, a...).log(3, changed[0]).expect(t, []string{alpha, bravo}, "content-changed")

	other := sib1Listing(12)
	other.CellID++
	newBench().log(0, rrcenc.SIB1(sib1Listing(12)), a[0], a[1], rrcenc.SIB1(other), a[2]).expect(t, nil, "incomplete", "incomplete")
}

func TestNewSegmentationIsNoNewWarning(t *testing.T) {
	s := cut(12, 4371, 16, alpha)
	b := newBench().log(0, encode(s)...)
	s[1].Data, s[1].Last = slices.Concat(s[1].Data, s[2].Data), true
	b.log(1, encode(s[:2])...).log(2, encode(s[:2])...).expect(t, []string{alpha}, "content-changed")
}

func TestSegmentsOutliveAGapButNotThreeHours(t *testing.T) {
	a := cmas(16, alpha)
	b := newBench().log(0, a[0], a[1])
	b.layer.Gap(60)
	b.log(warning.ValidityS-1, a[2]).expect(t, []string{alpha})

	b = newBench().log(0, a[0], a[1]).log(warning.ValidityS+1, a[2])
	b.expect(t, nil, "incomplete")
	if f := all[*event.Finding](b)[0]; !slices.Equal(f.Missing, []int{2}) || *f.Text != alpha[:62] {
		t.Errorf("missing %v, text %q", f.Missing, *f.Text)
	}
}

func TestWarningIsNewAgainAfterADay(t *testing.T) {
	a := cmas(16, alpha)
	newBench().log(0, a...).log(day-1, a...).log(2*day, a...).expect(t, []string{alpha, alpha})
}

func TestFormOfSegments(t *testing.T) {
	for rule, spoil := range map[string]func(s []rrc.Segment){
		"dcs-missing":   func(s []rrc.Segment) { s[0].DCS = nil },
		"dcs-misplaced": func(s []rrc.Segment) { s[2].DCS = s[0].DCS },
		"empty-segment": func(s []rrc.Segment) { s[1].Area = []byte{} },
		"bad-area":      func(s []rrc.Segment) { s[0].Area = []byte{0x20, 0xFC, 1} },
		"bad-content":   func(s []rrc.Segment) { s[0].Data[0] = 2 },
	} {
		s := cut(12, 4371, 16, alpha)
		spoil(s)
		newBench().log(0, encode(s)...).log(1, encode(s)...).expect(t, []string{alpha}, rule)
	}
}

func TestPrimaryIgnoresNewSecurityInformation(t *testing.T) {
	p := rrc.SIB10{MessageID: 4353, Serial: 0x3000, WarningType: 0x0380}
	b := newBench().log(0, rrcenc.SI(rrcenc.SIB10(p)))
	p.Security = make([]byte, 50)
	b.log(1, rrcenc.SI(rrcenc.SIB10(p))).expect(t, nil)
	if w := all[*event.Warning](b); len(w) != 1 || *w[0].ETWS != (event.ETWS{Type: "tsunami", UserAlert: true, Popup: true}) {
		t.Errorf("got %+v", w)
	}
}

func TestCountAndPeriodSurviveMissedRepeats(t *testing.T) {
	a, b := cmas(16, alpha), newBench().log(0, rrcenc.SIB1(sib1Listing(12)))
	for _, at := range []float64{1, 3, 7, 9, 15, 17} {
		for i, block := range a {
			b.log(at+0.08*float64(i), block).log(at+0.08*float64(i)+0.005, block) // twice in each SI window
		}
	}
	b.log(18, rrcenc.SIB1(sib1Listing())).expect(t, []string{alpha})
	want := []*event.WarningEnded{{Header: event.Header{T: 18}, SIB: 12, MessageID: 4371, Serial: 16, Count: 6, PeriodS: 2, LastT: new(17.165)}}
	if got := all[*event.WarningEnded](b); !reflect.DeepEqual(got, want) || len(all[*event.WarningOngoing](b)) > 0 {
		t.Errorf("got %+v", got)
	}
}

func TestSilenceInALogEndsNothing(t *testing.T) {
	listing := rrcenc.SIB1(sib1Listing(12))
	b := newBench().log(0, listing).log(1, cmas(16, alpha)...).log(2, cmas(16, alpha)...).log(100, listing).log(2*warning.ValidityS, listing)
	b.layer.Close(b.now)
	if ended, ongoing := all[*event.WarningEnded](b), all[*event.WarningOngoing](b); len(ended) != 0 || len(ongoing) != 1 || ongoing[0].Count != 2 {
		t.Errorf("ended %+v, ongoing %+v", ended, ongoing)
	}
}

func TestLimits(t *testing.T) {
	b := newBench()
	for serial := range 512 {
		b.log(float64(serial), cmas(serial, alpha)...)
	}
	if len(all[*event.WarningOngoing](b)) != 256 || len(b.blocks) > maxCachedBlocks || len(b.texts()) != 512 {
		t.Errorf("%d messages were dropped, %d blocks are held, and %d warnings were given", len(all[*event.WarningOngoing](b)), len(b.blocks), len(b.texts()))
	}
	if b.BCCH(warning.Moment{}, make([]byte, MaxBlockOctets+1)) == nil {
		t.Error("an overlong block was taken")
	}
	for n := range 9 {
		err := b.BCCH(warning.Moment{}, rrcenc.SI(rrcenc.Segment(rrc.Segment{SIB: 11, Number: n, Data: make([]byte, 4000)})))
		if (err != nil) != (n == 8) {
			t.Errorf("segment %d: %v", n, err)
		}
	}
}

func TestRepeatsAllocateNothing(t *testing.T) {
	blocks := append(cmas(16, alpha), rrcenc.SIB1(sib1Listing(12)), rrcenc.SI(rrcenc.SIB2(openSIB2()), rrcenc.SIB10(rrc.SIB10{})))
	paging, b, n := rrcenc.Paging(rrc.Paging{CMAS: true, Records: 3}), newBench(), 0
	round := func() {
		for range 100 {
			n++
			at := warning.Moment{T: float64(n) / 1000, SFN: n / 10 % 1024, Subframe: n % 10}
			_ = b.BCCH(at, blocks[n%len(blocks)])
			_, _ = b.PCCH(at, paging)
			b.Subframe(at, true)
		}
	}
	round()
	if allocations := testing.AllocsPerRun(20, round); allocations > 0 {
		t.Errorf("%g allocations in 100 subframes", allocations)
	}
}
