package broadcast

import (
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// empty is a carousel that keeps its SIB on the schedule and sends nothing.
var empty = [][]byte{nil}

// except spoils the subframes from one time to another, in ms.
func except(from, to int) reception {
	return func(n int) (received, isClear bool) { good := n < from || n >= to; return good, good }
}

// away watches none of them.
func away(from, to int) reception {
	return func(n int) (received, isClear bool) { return n < from || n >= to, true }
}

func TestPagingRules(t *testing.T) {
	a, update, otherScope := cmas(16, alpha), cmas(17, bravo), cmas(0xC010, bravo)
	both := []string{alpha, bravo}
	for _, c := range []struct {
		name         string
		acts         []act
		hear         reception
		texts, rules []string
	}{
		{"late", []act{{from: 800, carousel: a, unpaged: true}, {from: 2240, carousel: a}}, perfect, both[:1], []string{"not-paged", "paged-late"}},
		{"late, within the grace", []act{{from: 800, carousel: a, unpaged: true}, {from: 1280, carousel: a}}, perfect, both[:1], nil},
		{"a flag for its update", []act{{from: 800, carousel: a, unpaged: true}, {from: 2240, carousel: update}}, perfect, both, []string{"not-paged"}},
		{"a flag for its return", []act{{from: 800, carousel: a, unpaged: true}, {from: 2000}, {from: 2400, carousel: a}}, perfect, both[:1], []string{"not-paged"}},
		{"an occasion unheard", []act{{from: 800, carousel: a, unpaged: true}}, except(1009, 1010), both[:1], nil},
		{"another subframe unheard", []act{{from: 800, carousel: a, unpaged: true}}, except(1008, 1009), both[:1], []string{"not-paged"}},
		{"another scope", []act{{carousel: a, unpaged: true}, {from: 2000, carousel: otherScope, unpaged: true}}, perfect, both, nil},
		{"an update after a fade", []act{{carousel: a, unpaged: true}, {from: 2000, carousel: update, unpaged: true}}, except(1701, 1702), both, nil},
		{"gaps for an old warning", []act{{carousel: empty, unpaged: true}, {from: 800, carousel: a, halfPaged: true}}, perfect, both[:1], nil},
		{"gaps long after an unheard start", []act{{from: 160, carousel: empty}, {from: 1600, carousel: a, halfPaged: true}}, away(150, 1000), both[:1], nil},

		{"nothing sent", []act{{from: 800, carousel: empty}}, perfect, nil, []string{"nothing-sent"}},
		{"nothing sent, and paged twice", []act{{from: 160, carousel: empty}, {from: 1200, carousel: empty}}, perfect, nil, []string{"nothing-sent"}},
		{"listed and not paged", []act{{from: 800, carousel: empty, unpaged: true}}, perfect, nil, nil},
		{"paged and not listed", []act{{from: 800, carousel: empty, unlisted: true}}, perfect, nil, nil},
		{"always listed", []act{{carousel: empty, unpaged: true}, {from: 800, carousel: empty}}, perfect, nil, nil},
		{"a window unheard", []act{{from: 800, carousel: empty}}, except(823, 824), nil, nil},
		{"a visit elsewhere", []act{{from: 800, carousel: empty}}, away(1500, 1600), nil, nil},
		{"sent once", []act{{from: 800, carousel: a}, {from: 1040, carousel: empty}}, perfect, both[:1], nil},
		{"sent after a while", []act{{from: 800, carousel: empty}, {from: 2400, carousel: a}}, perfect, both[:1], nil},
	} {
		t.Run(c.name, func(t *testing.T) { air{12, openSIB2(), c.acts}.play(4000, c.hear).expect(t, c.texts, c.rules...) })
	}
}

func TestFindingsSayWhatWasSeen(t *testing.T) {
	late := air{12, openSIB2(), []act{{from: 800, carousel: cmas(16, alpha), unpaged: true}, {from: 2240, carousel: cmas(16, alpha)}}}
	// The first segment is at 821 ms, and the first flag at 2249.
	for want, hear := range map[string]reception{"only 1.43 s after": perfect, "only up to 1.43 s after": except(2000, 2100)} {
		if f := all[*event.Finding](late.play(3000, hear))[1]; !strings.Contains(f.Detail, want) || f.Clause != "TS 36.331 5.2.1.5" {
			t.Errorf("got %+v", f)
		}
	}
	f := all[*event.Finding](air{11, openSIB2(), []act{{from: 800, carousel: empty}}}.play(4000, perfect))
	if len(f) != 1 || f[0].MessageID != nil || f[0].SIB != 11 || !strings.Contains(f[0].Detail, "etws-Indication") {
		t.Errorf("got %+v", f)
	}
}

func TestDelayNeedsTheStartOfTheWarning(t *testing.T) {
	a := cmas(16, alpha)
	for name, c := range map[string]struct {
		acts  []act
		hear  reception
		given bool
	}{
		"listed before we came":      {[]act{{carousel: empty, unpaged: true}, {from: 800, carousel: a}}, perfect, false},
		"after a long calm":          {[]act{{carousel: empty, unpaged: true}, {from: 32_000, carousel: a}}, perfect, true},
		"a calm, then ordinary ones": {[]act{{carousel: empty, unpaged: true}, {from: 32_000, carousel: a, halfPaged: true}}, perfect, false},
		"a slow flag":                {[]act{{from: 800, carousel: empty, unpaged: true}, {from: 1600, carousel: a}}, perfect, true},
		"an earlier flag unheard":    {[]act{{from: 800, carousel: empty}, {from: 1600, carousel: a}}, except(790, 1200), false},
		"on a patrol":                {[]act{{from: 800, carousel: a}}, away(750, 900), false},
	} {
		b := air{12, openSIB2(), c.acts}.play(c.acts[len(c.acts)-1].from+1000, c.hear)
		if delay := all[*event.Warning](b)[0].AfterPagingS; (delay != nil) != c.given {
			t.Errorf("%s: got %v", name, delay)
		}
	}
	b := newBench()
	if b.page(0, rrc.Paging{CMAS: true}); all[*event.Warning](b.log(1, rrcenc.SIB1(sib1Listing(12))).log(2, a...))[0].AfterPagingS != nil {
		t.Error("a log that begins with the flag gave a delay")
	}
}

func TestPeriodComesFromUnbrokenRepeats(t *testing.T) {
	cell := air{12, openSIB2(), []act{{carousel: cmas(16, alpha)}}}
	for want, hear := range map[float64]reception{
		0:    func(n int) (bool, bool) { return n%400 < 80, true },
		0.24: func(n int) (bool, bool) { return n%400 < 80 || n < 400, true },
	} {
		b := cell.play(9000, hear)
		b.layer.Close(9)
		if got := all[*event.WarningOngoing](b); len(got) != 1 || got[0].PeriodS != want || got[0].Count < 5 {
			t.Errorf("got %+v, want a period of %g", got[0], want)
		}
	}
}

func TestLongPeriodEndsAndResumesOnce(t *testing.T) {
	carousel := slices.Concat(cmas(16, alpha), make([][]byte, 497)) // 40 s
	b := air{12, openSIB2(), []act{{from: 160, carousel: carousel}}}.play(121_000, perfect)
	b.expect(t, []string{alpha})
	ended, resumed := all[*event.WarningEnded](b), all[*event.WarningResumed](b)
	if len(ended) != 1 || len(resumed) != 1 || resumed[0].T != 40.341 || all[*event.WarningOngoing](b)[0].PeriodS != 40 {
		t.Errorf("ended %+v, resumed %+v", ended, resumed)
	}
}
