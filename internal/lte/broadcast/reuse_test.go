package broadcast

import (
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

func sib1In(mcc string, sibs ...int) []byte {
	s := sib1Listing(sibs...)
	s.PLMNs[0] = rrc.PLMN{MCC: mcc, MNC: "10"}
	return rrcenc.SIB1(s)
}

func TestDuplicateWindowIsTheCountrys(t *testing.T) {
	a := cmas(16, alpha)
	for _, c := range []struct {
		mcc               string
		endsAt, backAt    float64 // it never ends if endsAt is 0
		warnings, resumed int
	}{
		{"440", 30, 7200, 2, 0}, {"440", 0, 7200, 2, 0}, {"440", 30, 3000, 1, 1}, {"440", 0, 3000, 1, 0},
		{"440", 3000, 4000, 2, 0}, // phones count from when they showed it
		{"310", 30, 7200, 1, 1}, {"310", 30, day + 60, 2, 0},
	} {
		b := newBench().log(0, sib1In(c.mcc, 12)).log(0, a...)
		if c.endsAt > 0 {
			b.log(c.endsAt, a...).log(c.endsAt, sib1In(c.mcc))
		}
		b.log(c.backAt, sib1In(c.mcc, 12)).log(c.backAt, a...).log(c.backAt+1, a...).expect(t, slices.Repeat([]string{alpha}, c.warnings))
		if resumed := all[*event.WarningResumed](b); len(resumed) != c.resumed {
			t.Errorf("%+v: resumed %d times", c, len(resumed))
		}
	}
	b := newBench().log(0, sib1In("440", 12))
	for minute := range 200 {
		b.log(60*float64(minute), a...)
	}
	b.expect(t, []string{alpha})
}

func TestTitleIsTheCountrys(t *testing.T) {
	w := all[*event.Warning](newBench().log(0, sib1In("234", 12)).log(0, encode(cut(12, 4370, 16, alpha))...))[0]
	if w.Title != "Government alert" || w.Display != "shown" || w.Caveats != nil {
		t.Errorf("got %+v", w)
	}
}

func TestNewTextWithTheOldStart(t *testing.T) {
	tail := alpha[:45] + bravo[45:]
	a, changed, other := cmas(16, alpha), cmas(16, tail), cmas(16, bravo)
	listing, quiet := rrcenc.SIB1(sib1Listing(12)), rrcenc.SIB1(sib1Listing())
	start := func() *bench { return newBench().log(0, listing).log(0, a...) }

	b := start().log(5, quiet).log(600, listing).log(600, changed...)
	if w := all[*event.Warning](b); len(w) != 2 || len(w[1].Caveats) != 1 || len(all[*event.WarningResumed](b)) > 0 {
		t.Errorf("after its end, the new text was not given at once: %+v", b.events)
	}
	b.expect(t, []string{alpha, tail})
	// While it is on the air, a change may also have come between two segments.
	start().log(1, changed...).expect(t, []string{alpha, tail}, "content-changed")
	if got := start().log(1, changed...).log(2, quiet).texts(); len(got) != 2 {
		t.Errorf("its end did not settle it: %.12q", got)
	}
	start().log(1, a[0], other[1], other[2]).log(2, other...).expect(t, []string{alpha, bravo}, "content-changed")
	start().log(1, a[0]).log(3, other[1], other[2]).expect(t, []string{alpha}, "content-changed", "incomplete")
}

func TestSerialNumberMayWrap(t *testing.T) {
	a, again := cmas(16, alpha), cmas(16, bravo)
	b := newBench().log(0, a...)
	for update := 1; update < 16; update++ {
		b.log(0, cmas(16+update, alpha)...)
	}
	b.log(0, again...).expect(t, append(slices.Repeat([]string{alpha}, 16), bravo))
	newBench().log(0, a...).log(20, again...).expect(t, []string{alpha, bravo})
	newBench().log(0, a[0]).log(5, cmas(20, alpha)...).log(20, again[1], again[2]).expect(t, []string{alpha}, "incomplete")

	// With every window heard, no update went by.
	slow := slices.Concat(a, make([][]byte, 300))
	air{12, openSIB2(), []act{{carousel: slow}, {from: 20_000, carousel: again}}}.play(21_000, perfect).expect(t, []string{alpha, bravo}, "content-changed")
}
