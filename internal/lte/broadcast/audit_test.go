package broadcast

import (
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// An act is what a cell sends in one warning SIB from the start of an SI period, in ms.
type act struct {
	from     int
	carousel [][]byte // none takes the SIB off the schedule
	// Ways to break the rules.
	unpaged, halfPaged, unlisted bool
}

// An air is a cell's broadcast, subframe by subframe.
type air struct {
	sib  int
	sib2 rrc.SIB2
	acts []act
}

// A reception says what becomes of the subframe at n ms.
type reception func(n int) (received, isClear bool)

func perfect(int) (received, isClear bool) { return true, true }

func (a air) play(ms int, hear reception) *bench {
	b, listing := newBench(), [...][]byte{rrcenc.SIB1(sib1Listing()), rrcenc.SIB1(sib1Listing(a.sib))}
	sib2, flagged := rrcenc.SI(rrcenc.SIB2(a.sib2)), rrcenc.Paging(rrc.Paging{ETWS: a.sib != 12, CMAS: a.sib == 12})
	var now act
	occasions := 0
	for n := range ms {
		if i := slices.IndexFunc(a.acts, func(x act) bool { return x.from == n }); i >= 0 {
			now, occasions = a.acts[i], 0
		}
		at := warning.Moment{T: float64(n) / 1000, SFN: n / 10 % 1024, Subframe: n % 10}
		var si, paging []byte
		switch {
		case n%20 == 5 && now.carousel != nil && !now.unlisted:
			si = listing[1]
		case n%20 == 5:
			si = listing[0]
		case n%80 == 1:
			si = sib2
		case (n%80 == 21 || n%80 == 32) && now.carousel != nil:
			si = now.carousel[(n-now.from)/80%len(now.carousel)]
		}
		if a.sib2.IsPagingOccasion(at.SFN, at.Subframe, false) && now.carousel != nil && n-now.from < 10*a.sib2.PagingCycle {
			if occasions++; !now.unpaged && (!now.halfPaged || occasions%2 == 1) {
				paging = flagged
			}
		}
		b.receive(at, si, paging, hear)
	}
	return b
}

func (b *bench) receive(at warning.Moment, si, paging []byte, hear reception) (received bool) {
	b.now = at.T
	received, isClear := hear(int(at.T*1000 + 0.5))
	if received && si != nil {
		_ = b.BCCH(at, si) // the blocks are sound
	}
	if received && paging != nil {
		_, _ = b.PCCH(at, paging)
	}
	// A receiver that is out of step calls nothing at all.
	if received || !isClear {
		b.Subframe(at, isClear)
	}
	return received
}

func TestRulesOnTheAir(t *testing.T) {
	a, update, other := cmas(16, alpha), cmas(17, bravo), cmas(32, bravo)
	for _, c := range []struct {
		name  string
		acts  []act
		texts []string
		rules []string
	}{
		{"conforming", []act{{from: 800, carousel: slices.Concat(a, other)}}, []string{alpha, bravo}, nil},
		{"on the air before us", []act{{carousel: a, unpaged: true}}, []string{alpha}, nil},
		{"unpaged", []act{{from: 800, carousel: a, unpaged: true}}, []string{alpha}, []string{"not-paged"}},
		{"unpaged update", []act{{from: 160, carousel: a}, {from: 2000, carousel: update, unpaged: true}}, []string{alpha, bravo}, []string{"not-paged"}},
		{"second one unpaged", []act{{from: 160, carousel: a}, {from: 1600}, {from: 2000, carousel: other, unpaged: true}}, []string{alpha, bravo}, []string{"not-paged"}},
		{"half paged", []act{{from: 800, carousel: a, halfPaged: true}}, []string{alpha}, []string{"paging-gaps"}},
		{"unlisted", []act{{from: 800, carousel: a, unlisted: true}}, []string{alpha}, []string{"not-scheduled"}},
		{"interleaved", []act{{from: 800, carousel: [][]byte{a[0], other[0], other[1], other[2], a[1], a[2]}}}, []string{bravo, alpha}, []string{"interleaved"}},
	} {
		t.Run(c.name, func(t *testing.T) { air{12, openSIB2(), c.acts}.play(4000, perfect).expect(t, c.texts, c.rules...) })
	}
}

// The receiver notices a loss of whole frames only as the next frame begins.
func TestVerdictsWaitForTheNextFrame(t *testing.T) {
	a, other := cmas(16, alpha), cmas(32, bravo)
	for rule, x := range map[string]act{
		"not-paged":     {from: 800, carousel: a, unpaged: true},
		"not-scheduled": {from: 800, carousel: a, unlisted: true},
		"interleaved":   {from: 800, carousel: [][]byte{a[0], other[0], other[1], other[2], a[1], a[2]}},
	} {
		cell := air{12, openSIB2(), []act{x}}
		given := int(all[*event.Finding](cell.play(2000, perfect))[0].T*1000 + 0.5)
		b := cell.play(given, perfect)
		b.layer.Gap(b.now)
		if b.layer.Close(b.now); given%10 != 0 || slices.Contains(b.rules(), rule) {
			t.Errorf("%s is given at %d ms, and after a loss just before that the findings are %v", rule, given, b.rules())
		}
	}
}

func TestDelayNeedsTheStartOfPaging(t *testing.T) {
	cell := air{12, openSIB2(), []act{{from: 800, carousel: cmas(16, alpha)}}}
	// The first flag is at 809 ms, and the last segment at 981.
	if delay := all[*event.Warning](cell.play(1200, perfect))[0].AfterPagingS; delay == nil || *delay != 0.172 {
		t.Errorf("got %v", delay)
	}
	late := cell.play(2000, func(n int) (bool, bool) { return n > 900, true })
	if delay := all[*event.Warning](late)[0].AfterPagingS; delay != nil {
		t.Errorf("got %g on joining late", *delay)
	}
}

func TestEndNeedsClearSilence(t *testing.T) {
	cell := air{12, openSIB2(), []act{{from: 160, carousel: slices.Concat(cmas(16, alpha), cmas(32, bravo))}, {from: 2080, carousel: cmas(32, bravo)}}}
	if ended := all[*event.WarningEnded](cell.play(6000, perfect)); len(ended) != 1 || ended[0].Serial != 16 || ended[0].Count != 4 || ended[0].PeriodS != 0.48 {
		t.Errorf("got %+v", ended)
	}
	faded := cell.play(20000, func(n int) (bool, bool) { good := n < 2000 || n%80 != 21 && n%80 != 32; return good, good })
	if ended := all[*event.WarningEnded](faded); len(ended) > 0 {
		t.Errorf("failed blocks ended %+v", ended[0])
	}
}

func TestCombinedBlocksAreNoEvidenceOfOrder(t *testing.T) {
	a, changed, other := cmas(16, alpha), cmas(16, bravo), cmas(32, bravo)
	echo := func(b *bench, block []byte) *bench {
		_ = b.BCCH(warning.Moment{T: b.now, SFN: -1, Combined: true}, block)
		return b
	}
	echo(newBench().log(0, a[0]), other[0]).log(0, a[1], a[2], other[1], other[2]).expect(t, []string{alpha, bravo})
	echo(newBench(), rrcenc.SIB1(sib1Listing())).log(0, a...).log(0, rrcenc.SIB1(sib1Listing())).expect(t, []string{alpha})
	echo(newBench().log(0, a...).log(1, changed[0], changed[1]), a[1]).log(1, changed[2]).expect(t, []string{alpha, bravo}, "content-changed")
}

// FuzzCell plays a script: each step is an opcode, a pause and a block.
func FuzzCell(f *testing.F) {
	var script []byte
	for i, block := range slices.Concat([][]byte{rrcenc.SIB1(sib1Listing(12)), rrcenc.SI(rrcenc.SIB2(openSIB2()), rrcenc.SIB10(rrc.SIB10{})), {0x1B, 0}}, cmas(16, alpha), cmas(16, bravo)) {
		opcode := byte(0)
		if i == 2 {
			opcode = 1
		}
		script = append(append(script, opcode, 9, byte(len(block))), block...)
	}
	f.Add(append(script, 2, 200, 0, 3, 255, 0))
	f.Fuzz(func(t *testing.T, script []byte) {
		b, n := newBench(), 0
		for len(script) >= 3 {
			opcode, pause, block := script[0], int(script[1]), script[3:min(3+int(script[2]), len(script))]
			script, n = script[3+len(block):], n+pause<<(opcode>>4)
			at := warning.Moment{T: float64(n) / 1000, SFN: n / 10 % 1024, Subframe: n % 10, Combined: opcode&4 != 0}
			switch opcode & 3 {
			case 0:
				_ = b.BCCH(at, block)
			case 1:
				_, _ = b.PCCH(at, block)
			case 2:
				b.Subframe(at, opcode&8 == 0)
			case 3:
				b.layer.Gap(at.T)
			}
		}
		b.layer.Close(float64(n) / 1000)
		for i, e := range b.events {
			if _, err := event.Marshal(e); err != nil || i > 0 && e.Head().T < b.events[i-1].Head().T {
				t.Fatalf("event %d, %+v: %v", i, e, err)
			}
		}
	})
}
