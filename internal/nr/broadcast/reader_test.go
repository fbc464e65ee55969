package broadcast

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

func plainSIB1() *rrc.SIB1 {
	return &rrc.SIB1{Networks: []rrc.Network{{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, TAC: new(7), CellID: 1 << 30}}}
}

// read returns the JSON of the events that some blocks of a log give.
func read(t *testing.T, mib nr.MIB, blocks ...[]byte) string {
	var lines []string
	r := NewReader(warning.NewCell(warning.Options{}, func(e event.Event) {
		e.Head().RAT = event.NR
		line, err := event.Marshal(e)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, string(line))
	}))
	r.MIB(mib)
	for i, block := range blocks {
		if err := r.BCCH(warning.Moment{T: float64(i), SFN: -1}, block); err != nil {
			t.Fatal(err)
		}
	}
	return strings.Join(lines, "\n")
}

func TestAccess(t *testing.T) {
	limit := func(category, percent, identities int) func(*rrc.SIB1) {
		return func(s *rrc.SIB1) {
			s.Barring = &rrc.Barring{Common: []rrc.CategoryBarring{{Category: category, Set: 1}}, Sets: []rrc.BarringSet{{Percent: percent, Identities: identities}}}
		}
	}
	for name, c := range map[string]struct {
		change          func(*rrc.SIB1)
		warns, connects bool
		classes, state  string
	}{
		"open":           {func(*rrc.SIB1) {}, true, true, "11,12,13,14,15", "open"},
		"barred":         {func(*rrc.SIB1) {}, false, false, "", "barred"},
		"operator use":   {func(s *rrc.SIB1) { s.Networks[0].Reserved = true }, false, false, "11,15", "reserved"},
		"other use":      {func(s *rrc.SIB1) { s.ReservedForOtherUse = true }, false, false, "", "reserved"},
		"future use":     {func(s *rrc.SIB1) { s.ReservedForFutureUse = true }, false, false, "", "reserved"},
		"private":        {func(s *rrc.SIB1) { s.ReservedForOtherUse, s.NonPublic = true, true }, false, false, "", "closed-group"},
		"also private":   {func(s *rrc.SIB1) { s.NonPublic = true }, true, true, "11,12,13,14,15", "open"},
		"no TAC":         {func(s *rrc.SIB1) { s.Networks[0].TAC = nil }, false, false, "", "no-tracking-area"},
		"list of TACs":   {func(s *rrc.SIB1) { s.Networks[0].TAC, s.Networks[0].TACList = nil, true }, true, true, "11,12,13,14,15", "open"},
		"data throttled": {limit(rrc.Data, 50, 0x7f), true, true, "11,12,13,14,15", "throttled"},
		"only class 14":  {limit(rrc.Signalling, 0, 0x7d), true, false, "14", "access-barred"},
		"video barred":   {limit(5, 0, 0x7f), true, true, "11,12,13,14,15", "open"},
		"PLMN exempt": {func(s *rrc.SIB1) {
			limit(rrc.Data, 0, 0x7f)(s)
			s.Barring.PerPLMN = []rrc.PLMNBarring{{PLMN: 1}}
		}, true, true, "11,12,13,14,15", "open"},
	} {
		s := plainSIB1()
		c.change(s)
		want := fmt.Sprintf(`"public_receives_warnings":%t,"public_may_connect":%t,"priority_classes":[%s],"networks":[{"plmn":"001-01","state":%q`,
			c.warns, c.connects, c.classes, c.state)
		if got := read(t, nr.MIB{Barred: name == "barred"}, s.Encode()); !strings.Contains(got, want) {
			t.Errorf("%s: want %s in\n%s", name, want, got)
		}
	}
}

func TestSIB1EventHasOnlyWhatApplies(t *testing.T) {
	s := plainSIB1()
	if got := read(t, nr.MIB{}, s.Encode(), s.Encode()); strings.Count(got, `"tac":7}`) != 1 || strings.Contains(got, "value_tag") {
		t.Error(got)
	}
	s.Networks[0].TAC = nil
	if got := read(t, nr.MIB{}, s.Encode()); strings.Contains(got, `"tac"`) || !strings.Contains(got, `"no_tac":true`) {
		t.Error(got)
	}
}

func TestWarningFromABarredCellCitesNR(t *testing.T) {
	s := plainSIB1()
	s.Schedule, s.WindowSlots = []rrc.SchedulingInfo{{PeriodFrames: 8, SIBs: []int{6}}}, 5
	sib6 := rrc.EncodeSI(rrc.Segment{SIB: 6, MessageID: 4353, Serial: 16, Data: []byte{3, 0x80}})
	got := read(t, nr.MIB{Barred: true}, s.Encode(), sib6, s.Encode(), sib6, s.Encode())
	for _, want := range []string{`"sib":6`, `"type":"tsunami"`, `"rule":"unreachable"`, "TS 38.304 5.3.1"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in\n%s", want, got)
		}
	}
}
