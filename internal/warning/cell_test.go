package warning

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

var testStandard = Standard{
	SIBs: [...]int{10, 11, 12}, SIB1PeriodS: 0.08, LongestStepS: 0.015, LongestPagingCycleS: 0.32, LongestSIPeriodS: 5.12, LongestSIWindowS: 0.04,
	Clauses: Clauses{[...]string{"a", "a", "a"}, "b", "c", "d", "e", "f", [...]string{"g", "g", "g"}},
}

// A script drives a Cell in steps of 10 ms, each of which is a paging occasion and lies in every SI window.
type script struct {
	*Cell
	step   int
	at     Moment // all but its time
	slot   Slot
	isLog  bool
	events []event.Event
}

func newScript(opt Options) *script {
	s := &script{slot: Slot{LengthS: 0.01, Clear: true, Checked: true, Occasion: true, OccasionsKnown: true, InWindow: [...]bool{true, true, true}}}
	s.Cell = NewCell(opt, func(e event.Event) { s.events = append(s.events, e) })
	s.Use(&testStandard)
	return s
}

func listing(shutOut string, kinds ...Kind) *SIB1 {
	s := &SIB1{Identity: event.SIB1{PLMNs: []string{"001-01"}}, ShutOut: shutOut}
	for _, k := range kinds {
		s.PeriodS[k] = 0.08
	}
	return s
}

var (
	sib1s = map[byte]*SIB1{
		'-': listing(""), 'L': listing("", CMAS), 'E': listing("", Primary, Secondary), 'A': listing("", Secondary, CMAS),
		'b': listing("barred"), 'B': listing("barred", CMAS),
	}
	flags    = map[byte]Flags{'P': {CMAS: true}, 'Q': {ETWS: true}, 'p': {}}
	segments = func() map[byte]*Segment {
		m := map[byte]*Segment{}
		for names, s := range map[string]Segment{"01": {Kind: CMAS, Serial: 16}, "23": {Kind: CMAS, Serial: 17}, "45": {Kind: CMAS, Serial: 32}, "67": {Kind: Secondary}, "89": {Kind: Secondary, Serial: 16}} {
			page, _ := cbs.Encode(names, 1, "")
			first, last := s, s
			first.Data, first.DCS, last.Data, last.Number, last.Last = page[:42], new(1), page[42:], 1, true
			m[names[0]], m[names[1]] = &first, &last
		}
		return m
	}()
)

// play takes words such as "L0P*3": what comes in one step, and for how many steps.
// Besides the signs of the three tables, "~" says that the blocks were combined, "?" that
// the step is unclear, "!" that its occasions are unknown, and "_" that it is not watched.
func (s *script) play(words string) *script {
	for word := range strings.FieldsSeq(words) {
		signs, times, _ := strings.Cut(word, "*")
		n := 1
		_, _ = fmt.Sscan(times, &n) // once, if it does not say
		for range n {
			s.playStep(signs)
		}
	}
	return s
}

func (s *script) playStep(signs string) {
	at, slot, has := s.at, s.slot, func(sign string) bool { return strings.Contains(signs, sign) }
	at.T, at.Combined, slot.Clear, slot.OccasionsKnown = float64(s.step)/100, has("~"), !has("?"), !has("!")
	for _, sign := range []byte(signs) {
		if f, ok := flags[sign]; ok {
			s.Paging(at, f)
		} else if sib1s[sign] != nil {
			s.SIB1(at, sib1s[sign])
		} else if segments[sign] != nil {
			_ = s.Segment(at, segments[sign]) // it is small
		}
	}
	if s.step++; !s.isLog && !has("_") {
		s.Slot(at, slot)
	}
}

func only[E event.Event](s *script) (found []E) {
	for _, e := range s.events {
		if e, ok := e.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

func (s *script) rules() string {
	s.Close(float64(s.step) / 100)
	var names []string
	for _, f := range only[*event.Finding](s) {
		names = append(names, f.Rule)
	}
	return strings.Join(names, " ")
}

func TestEvidenceOnTheAir(t *testing.T) {
	twice := "0 .*4 1 .*4 0 .*4 1 .*4 "
	for _, c := range []struct{ words, want string }{
		{"- 01 -", "not-scheduled"},
		{"- 0 .*2 1 L", ""},
		{"L 01 -", ""},
		{"- ~01 -", ""},
		{"~- 01 -", ""},
		{"- 01 ~-", ""},
		{"- .*9 01 -", ""},
		{"- 01 .*9 -", ""},
		{"- 0 ~1 -", "not-scheduled"},
		{"- 01 - _*3 .", "not-scheduled"},

		{"B 01", "unreachable"},
		{"B .*9 01", ""},
		{"01 B", "unreachable"},
		{"01 .*9 B", ""},
		{"L 01 B 0", "unreachable"},

		{"- L01 .*70", "not-paged"},
		{"- L01 .*50", ""},
		{"- L01 .*30 ! .*40", "not-paged"},
		{"- L01 .*30 !*40", ""},
		{"- L01 .*30 Q .*40", "not-paged"},
		{"P .*70 - L01 .*70", "not-paged"},
		{"P*32 .*10 - L01 .*70", ""},
		{"L " + twice + twice + "23 .*70", "not-paged"},
		{"L " + twice + "23 .*70", ""},
		{"L 01 01 01 01 23 .*70", ""},
		{"L " + twice + twice + "45 .*70", ""},

		{"- L01P . P*30", "paging-gaps"},
		{"- L01P ? P*30", ""},
		{"- L01P*32 .*9 P", ""},
		{"- ~L01P . P*30", ""},
		{"- ? L01P . P*30", ""},
		{"- _*2 L01P . P*30", ""},
		{"- P . P*30 .*70 - L01P*32", ""},
		{"- L01 .*70 P . P*30 01", "not-paged paged-late"},
		{"- L01P*32 .*3300 P . P*30 45 .*70", ""},
		{"- L01 .*60 P*3 . P*29 .", "paging-gaps"},

		{"- LP*32 L*200", "nothing-sent"},
		{"- AP*32 67 A*200", "not-paged nothing-sent"},
		{"- EQ*32 67 E*200", ""},
		{"- LP*32 -P -*250", ""},

		{"L 0 4 1 5", "interleaved interleaved"},
		{"L 0 ? 4 ? 1 5", ""},
		{"L 0 4 _*2 1 5", ""},
		{"L ~0 4 1 ~5", ""},
		{"L 0 4 ~1 .  5", ""},
		{"L 0 0 1 1 4 5 0 1", ""},
		{"E 6 8 7 9", ""},
	} {
		if got := newScript(Options{}).play(". " + c.words).rules(); got != c.want {
			t.Errorf("%s: got %q, want %q", c.words, got, c.want)
		}
	}
}

func TestDelayAfterPaging(t *testing.T) {
	for words, want := range map[string]float64{
		"- LP*5 01": 0.05, "- L01P": 0, "- L0 .*70 P 1": 0, "- P .*70 - L01": 0, "- LP*3100 01": 0,
		"L*3100 P*5 01": 0.05, "L*3100 0 P*5 1": 0, "- _*3 LP*5 01": 0, "- ?*40 LP*5 01": 0,
	} {
		delay := only[*event.Warning](newScript(Options{}).play(". " + words))[0].AfterPagingS
		if delay == nil && want != 0 || delay != nil && (*delay != want || want == 0) {
			t.Errorf("%s: got %v, want %g", words, delay, want)
		}
	}
	for words, given := range map[string]bool{"- .*500 P L 01": true, "- .*3100 P L 01": false} {
		s := newScript(Options{})
		if s.isLog = true; (only[*event.Warning](s.play(words))[0].AfterPagingS != nil) != given {
			t.Errorf("in a log, %s", words)
		}
	}
}

func TestPagingEventsAreRuns(t *testing.T) {
	for words, want := range map[string]int{"P .*30 P": 1, "P .*40 P": 2, "P ?*40 P": 1, "P ?*130 P": 2, "P p P": 1, "P Q": 2} {
		if got := len(only[*event.Paging](newScript(Options{}).play(words))); got != want {
			t.Errorf("%s: %d events", words, got)
		}
	}
}

func TestEndOfRepeats(t *testing.T) {
	const slow = "L 01 .*99 01 "
	for words, want := range map[string]int{
		slow + ".*290": 0, slow + ".*310": 1, slow + ".*200 ? .*200": 0, "L 01 .*2900": 0, "L 01 .*3100": 1, "L 0 .*3100": 0,
		"L 01 A": 0, "A 67 L": 1, "- 01 -": 0,
	} {
		if got := len(only[*event.WarningEnded](newScript(Options{}).play(words))); got != want {
			t.Errorf("%s: ended %d times", words, got)
		}
	}
	s := newScript(Options{}).play("L 01")
	if s.step += 100 * ValidityS; len(only[*event.WarningEnded](s.play("L L"))) != 1 {
		t.Error("a warning outlived three hours unheard")
	}
}

func TestAnyChangeIsAChangeOfContent(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Segment)
		want   bool
	}{
		"area": {func(p *Segment) { p.Area = []byte{1} }, true}, "last": {func(p *Segment) { p.Last = true }, true},
		"scheme": {func(p *Segment) { p.DCS = new(2) }, true}, "no scheme": {func(p *Segment) { p.DCS = nil }, false},
	} {
		changed := *segments['0']
		c.change(&changed)
		for _, order := range [][2]*Segment{{segments['0'], &changed}, {&changed, segments['0']}} {
			s := newScript(Options{})
			_, _ = s.Segment(Moment{}, order[0]), s.Segment(Moment{}, order[1])
			if strings.Contains(s.rules(), "content-changed") != c.want {
				t.Errorf("%s: got %s", name, s.rules())
			}
		}
	}
}

func TestFindingsNameTheirWarningAndItsGaps(t *testing.T) {
	for _, c := range []struct {
		segment Segment
		missing []int
		detail  string
	}{
		{Segment{Number: 2, Last: true, Data: []byte{1}}, []int{0, 1}, "lacks the segments numbered [0 1]."},
		{Segment{DCS: new(1)}, []int{1}, "lacks segment 1, and none was marked as the last."},
	} {
		s, p := newScript(Options{}), c.segment
		p.Kind, p.MessageID, p.Serial = CMAS, 4370, 16
		_ = s.Segment(Moment{}, &p)
		isEmpty, f := strings.Contains(s.rules(), "empty-segment"), only[*event.Finding](s)[0]
		if *f.MessageID != 4370 || *f.Serial != 16 || !slices.Equal(f.Missing, c.missing) || !strings.HasSuffix(f.Detail, c.detail) || isEmpty != (p.Data == nil) {
			t.Errorf("got %+v", f)
		}
	}
}

func TestWarningSaysWhereAndSinceWhen(t *testing.T) {
	s := newScript(Options{Position: &event.Point{1, 1}, Locate: func(t float64) *event.Point { return &event.Point{t, 2} }}).play("- - ~- L0 1 45")
	w := only[*event.Warning](s)[0]
	if *w.Position != (event.Point{0.04, 2}) || *w.TAC != 0 || *w.AbsentT != 0.01 || *w.DCS != 1 || w.MCC != "001" || w.Inside != nil {
		t.Errorf("got %+v", w)
	}
	s = newScript(Options{})
	s.SIB1(Moment{}, &SIB1{Identity: event.SIB1{PLMNs: []string{"001-01"}}, NoTAC: true, PeriodS: [...]float64{1, 1, 1}})
	if w := only[*event.Warning](s.play("01"))[0]; w.TAC != nil || w.AbsentT != nil {
		t.Errorf("got %+v", w)
	}
}

func TestProgress(t *testing.T) {
	for words, want := range map[string][3]bool{ // listed, awaited, incomplete
		"-": {}, "- 0": {}, "- L": {true, true}, "E": {true, true}, "L 0": {true, false, true}, "L 01": {true}, "L 0 - L": {true, true}, "A 01": {true, true},
	} {
		if p := newScript(Options{}).play(words).Progress(); [...]bool{p.Listed, p.Awaited, p.Incomplete} != want {
			t.Errorf("%s: got %+v", words, p)
		}
	}
}

func TestHeardSpans(t *testing.T) {
	type span struct {
		spanS, gapS, share float64
		unread             []int
	}
	for words, want := range map[string][]span{
		"-*651":           {{1, 0.01, 1, nil}, {5, 0.01, 1, nil}, {0.5, 0.01, 1, nil}},
		"-*101":           {{1, 0.01, 1, nil}},
		"- _*49 -":        {{0.5, 0.5, 0.02, nil}},
		"- .*510 -":       {{}, {}},
		"L":               {{unread: []int{12}}},
		"L01 . L":         {{0.02, 0.02, 1, nil}},
		"L0 . L":          {{0.02, 0.02, 1, []int{12}}},
		"L ? -":           {{0.02, 0.02, 1, []int{12}}},
		"- ? L":           {{0.02, 0.02, 1, []int{12}}},
		"- ? -":           {{0.02, 0.02, 1, nil}},
		"L _*3 L L":       {{0.05, 0.04, 0.4, []int{12}}},
		"L0 L*100 . L*10": {{1, 0.01, 1, []int{12}}, {0.11, 0.02, 1, nil}},
	} {
		s := newScript(Options{}).play(words)
		s.Lose(float64(s.step) / 100)
		var got []span
		for _, h := range only[*event.Heard](s) {
			got = append(got, span{h.SpanS, h.LongestGapS, h.Share, h.Unread})
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v", words, got)
		}
	}
}
