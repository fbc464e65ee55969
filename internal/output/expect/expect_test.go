package expect

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func flood() *event.Warning {
	return &event.Warning{
		Header: event.Header{T: 2, PCI: new(17), FreqHz: 1842.5e6},
		Origin: event.Origin{PLMNs: []string{"001-01", "001-02"}, TAC: new(7)},
		SIB:    12, MessageID: 4375, Serial: 0x4a31, Category: "severe",
		Text: new("Flood, move to higher ground"), AfterPagingS: new(1.5),
		ETWS: &event.ETWS{Type: "test", Popup: true},
	}
}

func judge(t *testing.T, done func(), sources []string, events ...event.Event) *Judge {
	t.Helper()
	var expectations []Expectation
	for _, source := range sources {
		x, err := Parse(source)
		if err != nil {
			t.Fatal(err)
		}
		expectations = append(expectations, x)
	}
	j := NewJudge(expectations, done)
	for _, e := range events {
		if err := j.Write(e); err != nil {
			t.Fatal(err)
		}
	}
	return j
}

func TestConditions(t *testing.T) {
	for source, objection := range map[string]string{
		"message_id=4375":                          "",
		"message_id=0x1117,serial=018993":          "",
		"message_id=4375 pci=17 within=1.5s":       "",
		"text~^Flood, move to, pci=17":             "",
		"text~o{2,3}d,freq_hz=1842500000":          "",
		"text=Flood, move to higher ground":        "",
		"etws.type=test,etws.user_alert=false":     "",
		"message_id~^437[1-8]$":                    "",
		"plmn=00102,tac=7,rat=LTE,freq_hz=1842,5M": "",
		"serial>=0x4a31 pci<18,pci>16":             "",
		"pci>17":                                   "its pci is 17",
		"pci<17":                                   "its pci is 17",
		"plmn=001-03":                              "its plmns is 001-01, 001-02",
		"rat=nr":                                   "its rat is lte",
		"count=1":                                  "it has no count",
		"message_id=4370":                          "its message_id is 4375",
		"message_id=4375,pci=1":                    "its pci is 17",
		"text=Flood":                               `its text is "Flood, move to higher ground"`,
		"within=1499ms":                            "its after_paging_s is 1.5",
		"language~.*":                              "it has no language",
		"inside=false":                             "it has no inside",
		"sib=11,category=severe,etws.popup=false":  "its sib is 12; its etws.popup is true",
	} {
		err := judge(t, nil, []string{source}, flood()).Verdict()
		if (err == nil) != (objection == "") || err != nil && !strings.HasSuffix(err.Error(), "PCI 17: "+objection) {
			t.Errorf("%s: got %v, want the objection %q", source, err, objection)
		}
	}
}

func TestBadExpectationsAreRefused(t *testing.T) {
	for source, want := range map[string]string{
		"":                             "want KEY=VALUE",
		"4375":                         "want KEY=VALUE",
		"text~flood,pcii=3":            "unknown key",
		"message_id=flood":             "whole number",
		"message_id=-1":                "whole number",
		"text~(":                       "missing closing )",
		"within=4":                     "such as 4s",
		"rat=5":                        "lte or nr",
		"plmn=Acme":                    "262-01",
		"text>a":                       "only a number",
		"period=2":                     "such as 4s",
		"no-warnings,count=1":          "does not go with no-warnings",
		"no-findings,text~a":           "does not go with no-findings",
		"no-findings,finding=not-pagd": "does not go with no-findings",
		"finding=not-paged,within=1s":  "does not go with finding=",
		"inside=yes":                   "true or false",
		"pci=1,no-findings":            "whole number",
	} {
		if _, err := Parse(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", source, err, want)
		}
	}
}

func TestConditionsHoldOfOneWarning(t *testing.T) {
	other := flood()
	other.MessageID, other.PCI = 4380, new(1)
	if judge(t, nil, []string{"message_id=4375,pci=1"}, flood(), other).Verdict() == nil {
		t.Error("two warnings met one expectation between them")
	}
	if err := judge(t, nil, []string{"message_id=4375", "pci=1"}, flood(), other).Verdict(); err != nil {
		t.Error(err)
	}
}

func TestVerdictListsTheNearestWarningsFirst(t *testing.T) {
	var events []event.Event
	for range 20 {
		events = append(events, &event.Warning{MessageID: 4380})
	}
	lines := strings.Split(judge(t, nil, []string{"message_id=4375,pci=1"}, append(events, flood())...).Verdict().Error(), "\n")
	if len(lines) != maxListed+2 || !strings.Contains(lines[1], "warning 4375") || lines[maxListed+1] != "  and 13 more" {
		t.Errorf("got %q", lines)
	}
}

func TestSilenceIsNotACleanAudit(t *testing.T) {
	if judge(t, nil, []string{noFindings}, &event.Cell{}, &event.Summary{}).Verdict() == nil {
		t.Error("met without reading a cell")
	}
	if err := judge(t, nil, []string{noFindings}, &event.SIB1{}).Verdict(); err != nil {
		t.Error(err)
	}
}

func TestLiveRunStops(t *testing.T) {
	at := func(t float64) event.Event { return &event.Status{Header: event.Header{T: t}} }
	finding := &event.Finding{Header: event.Header{T: 7}, Rule: "not-paged"}
	audited := []string{"pci=17", noFindings}
	for name, c := range map[string]struct {
		sources []string
		events  []event.Event
		stops   int
		met     bool
	}{
		"when met":              {[]string{"pci=17"}, []event.Event{flood(), flood()}, 1, true},
		"not while one is open": {[]string{"pci=17", "pci=18"}, []event.Event{flood()}, 0, false},
		"not during the audit":  {audited, []event.Event{flood(), at(7)}, 0, true},
		"after the audit":       {audited, []event.Event{flood(), at(9), finding}, 1, true},
		"not after a finding":   {audited, []event.Event{flood(), finding, at(9)}, 0, false},
		"not for no warnings":   {[]string{"pci=17", "no-warnings,pci=17,sib=10"}, []event.Event{flood(), at(99)}, 0, true},
		"on a finding":          {[]string{"finding=not-paged"}, []event.Event{finding}, 1, true},
		"not before its end":    {[]string{"ended=true"}, []event.Event{flood(), at(99)}, 0, false},
		"at its end":            {[]string{"ended=true"}, []event.Event{flood(), ending(17, 3)}, 1, true},
		"not for no findings":   {[]string{noFindings}, []event.Event{flood(), at(99)}, 0, true},
	} {
		stops := 0
		err := judge(t, func() { stops++ }, c.sources, c.events...).Verdict()
		if stops != c.stops || (err == nil) != c.met {
			t.Errorf("%s: stopped %d times, verdict %v", name, stops, err)
		}
	}
}

func TestJUnitSurvivesAnyText(t *testing.T) {
	w := flood()
	w.Text = new("</failure>\x1b[2J\x00]]>")
	var out strings.Builder
	if err := judge(t, nil, []string{"pci=17", "text~<b>"}, w).WriteJUnit(&out); err != nil {
		t.Fatal(err)
	}
	var report junitReport
	if err := xml.Unmarshal([]byte(out.String()), &report); err != nil {
		t.Fatal(err)
	}
	s := report.Suite
	if s.Tests != 2 || s.Failures != 1 || s.Cases[0].Failure != nil || s.Cases[0].Time != "2.000" ||
		!strings.Contains(s.Cases[1].Failure.Detail, `"</failure>\x1b[2J\x00]]>"`) {
		t.Errorf("got %s", out.String())
	}
}

func ending(pci, count int) *event.WarningEnded {
	return &event.WarningEnded{Header: event.Header{T: 9, PCI: &pci}, SIB: 12, MessageID: 4375, Serial: 0x4a31, Count: count, PeriodS: 2.08}
}

func TestExpectationsOfAWholeRun(t *testing.T) {
	nr, elsewhere := flood(), flood()
	nr.RAT, elsewhere.PCI = event.NR, new(18)
	quiet := &event.SIB1{Header: event.Header{PCI: new(30)}, PLMNs: []string{"001-09"}}
	finding := &event.Finding{Header: event.Header{PCI: new(17)}, Rule: "not-paged", Detail: "No flag.", MessageID: new(4375)}
	resumed := &event.WarningResumed{Header: event.Header{PCI: new(17)}, SIB: 12, MessageID: 4375, Serial: 0x4a31}
	type run = []event.Event
	for _, c := range []struct {
		source string
		events run
		came   string
	}{
		{"no-warnings", run{quiet}, ""},
		{"no-warnings", run{&event.Cell{}}, "no cell could be read"},
		{"no-warning", run{flood()}, "warning 4375"},
		{"no-warnings,plmn=001-09", run{quiet, flood()}, ""},
		{"no-warnings,plmn=001-08", run{quiet, flood()}, "no such cell could be read"},
		{"no-warnings message_id=4370", run{flood()}, ""},
		{"no-findings,pci=30", run{quiet, finding}, ""},
		{"no-findings,pci=17", run{quiet, finding}, "finding not-paged"},
		{"finding=not-paged,message_id=4375", run{finding}, ""},
		{"finding=paging-gaps", run{finding}, `No flag: its rule is "not-paged"`},
		{"finding=not-paged", run{flood()}, "no finding came"},
		{"rat=nr", run{flood(), nr}, ""},
		{"count=3,period=2s,ended=true", run{flood(), ending(17, 3)}, ""},
		{"count>=3,period<=2.1s,ended=false", run{flood(), (*event.WarningOngoing)(ending(17, 4))}, ""},
		{"count=3", run{flood(), ending(17, 4)}, "its count is 4"},
		{"count=3", run{flood(), ending(18, 3)}, "it has no count"},
		{"count=3,rat=nr", run{flood(), nr, ending(17, 3)}, "it has no count"},
		{"period=1.8s", run{flood(), ending(17, 3)}, "its period_s is 2.08"},
		{"period<=2s", run{flood(), ending(17, 3)}, "its period_s is 2.08"},
		{"ended=true", run{flood(), (*event.WarningOngoing)(ending(17, 3))}, "its ended is false"},
		{"ended=true", run{flood(), ending(17, 3), resumed}, "it has no ended"},
		{"cells=2", run{flood(), flood(), elsewhere}, ""},
		{"cells>=2", run{flood(), flood()}, "such a warning is 1"},
	} {
		err := judge(t, nil, []string{c.source}, c.events...).Verdict()
		if (err == nil) != (c.came == "") || err != nil && !strings.Contains(err.Error(), c.came) {
			t.Errorf("%s: got %v, want %q", c.source, err, c.came)
		}
	}
}

func TestAWarningBeforeSIB1BelongsToItsCellsOperator(t *testing.T) {
	head := func(pci int) event.Header { return event.Header{PCI: &pci} }
	for source, met := range map[string]bool{
		"plmn=001-01,tac=7": true, "plmn=001-02": false, "no-warnings,plmn=001-01": false, "no-warnings,plmn=001-02": true,
	} {
		j := judge(t, nil, []string{source}, &event.Warning{Header: head(1)},
			&event.SIB1{Header: head(2), PLMNs: []string{"001-02"}}, &event.SIB1{Header: head(1), PLMNs: []string{"001-01"}, TAC: 7})
		if err := j.Verdict(); (err == nil) != met || err != nil && strings.Count(err.Error(), "warning 0") != 1 {
			t.Errorf("%s: got %v", source, err)
		}
	}
}
