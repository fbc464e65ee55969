package report

import (
	"cmp"
	_ "embed" // the template and its style
	"html/template"
	"io"
	"maps"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// The HTML shows the latest warnings, and counts all.
const (
	maxSections = 100
	maxEntries  = 500
	maxAlerts   = 100 // of those that were not heard
	// maxColumns is the most operators that fit side by side, and maxOperators the most that are counted.
	maxColumns, maxOperators = 5, 1000
	excerptRunes             = 70
)

var (
	//go:embed document.html
	markup string
	//go:embed document.css
	style string
)

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report").Funcs(template.FuncMap{
		"style":    func() template.CSS { return template.CSS(style) },
		"words":    func(o coverage.Outcome) string { return outcomeWords[o] },
		"safe":     console.Safe,
		"percent":  console.Percent,
		"distance": distance,
		"dated":    dated,
		"join":     strings.Join,
	}).Parse(markup))
})

// A document is the output for people.
type document struct {
	w io.Writer

	Version, Made, Period, Choice string
	Sources                       sources
	Verdict                       []sentence
	Caveats                       []string

	Operators []*operatorTally
	Columns   bool // the entries have one for each operator
	Timed     bool // some delay from sending is known
	Entries   []*entry
	Sections  []*section
	Warnings  int

	Alerts     int // that were chosen
	NeverHeard []*neverHeard
	Excused    []*sent.Alert
	MoreAlerts int

	Rules     []*ruleCount
	Findings  []findingView // that no section shows
	Listening *listening

	totals
}

// totals are taken over all warnings, for the verdict.
type totals struct {
	operators map[string]*operatorTally
	afterSent delays
	// lone counts the rows of cells that did not carry a warning, where that is not all there is to say of their operator.
	lone int
	// These count warnings.
	unsent, otherText, otherArea, noArea int
}

// An entry is one line of the list of warnings.
type entry struct {
	Number               int
	Title, When, Excerpt string
	Detailed, Unsent     bool
	Outcomes             map[string]coverage.Outcome // by PLMN
	Cells                counts

	at    coverage.Moment
	onAir []coverage.Span
}

func newDocument(w io.Writer) *document {
	d := &document{w: w, totals: totals{operators: map[string]*operatorTally{}}}
	if build, ok := debug.ReadBuildInfo(); ok {
		d.Version = build.Main.Version
	}
	return d
}

func (d *document) warning(w *warning, toCome int) error {
	operators := operatorsOf(w)
	e := &entry{
		Number: w.number, Title: w.rows[0].Title, When: moment(wallTime(w.first.At), w.first.T), Detailed: toCome < maxSections,
		Unsent: w.alert == nil, Outcomes: map[string]coverage.Outcome{}, at: w.first.At, onAir: w.onAir,
	}
	for _, o := range operators {
		e.Outcomes[o.PLMN] = o.Outcome
	}
	d.count(w, e, operators)
	if toCome >= maxEntries {
		return nil
	}
	if w.usual.Text != nil {
		text := []rune(console.Line(*w.usual.Text))
		e.Excerpt = string(text[:min(len(text), excerptRunes)]) + console.When(len(text) > excerptRunes, "…")
	}
	if d.Entries = append(d.Entries, e); e.Detailed {
		d.Sections = append(d.Sections, sectionOf(w, e, operators))
	}
	return nil
}

func (t *totals) count(w *warning, e *entry, operators []*operatorTally) {
	var otherText, otherArea, noArea int
	for _, r := range w.rows {
		e.Cells.count(r.Outcome)
		t.afterSent.add(r, r.AfterSentS)
		if r.Outcome == coverage.NotCarried && e.Outcomes[r.delivery.Cell.PLMN()] != coverage.NotCarried {
			t.lone++
		}
		if isFalse(r.TextMatches) {
			otherText = 1
		}
		if isFalse(r.AreaMatches) && len(r.delivery.Sighting.Content.Areas) > 0 {
			otherArea = 1
		} else if isFalse(r.AreaMatches) {
			noArea = 1
		}
	}
	t.otherText, t.otherArea, t.noArea = t.otherText+otherText, t.otherArea+otherArea, t.noArea+noArea
	if w.alert == nil {
		t.unsent++
	}
	for _, o := range operators {
		if t.operators[o.PLMN] == nil && len(t.operators) < maxOperators {
			t.operators[o.PLMN] = newOperatorTally(o.PLMN)
		}
		if all := t.operators[o.PLMN]; all != nil {
			all.count(o.Outcome)
			if all.outside += o.outside; w.alert != nil && w.first.At.Clock == 0 {
				all.timed, all.bounded = append(all.timed, o.timed...), append(all.bounded, o.bounded...)
			}
		}
	}
}

func (d *document) finish(s *study) error {
	d.Made, d.Sources, d.Caveats, d.Warnings, d.Choice = dated(time.Now()), s.sources, s.caveats(), s.warnings, s.choice()
	if period, ok := s.chosenPeriod(); ok {
		d.Period = interval(period)
	}
	d.Operators = slices.SortedFunc(maps.Values(d.operators), func(a, b *operatorTally) int { return cmp.Compare(a.PLMN, b.PLMN) })
	for _, o := range d.Operators { // one that was found late is missing from the warnings that were judged early
		o.NotListening += d.Warnings - o.Total()
	}
	d.Columns, d.Timed = len(d.Operators) > 0 && len(d.Operators) <= maxColumns, d.afterSent.Spread() != nil
	d.Rules = slices.SortedFunc(maps.Values(s.rules), func(a, b *ruleCount) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Rule, b.Rule)) })
	d.Listening = listeningOf(s, d.Entries)
	d.addFindings(s.findings)

	missed, excused := s.unheard()
	for _, a := range s.sent.Alerts {
		if s.during(a.Sent) {
			d.Alerts++
		}
	}
	d.Verdict = d.verdict(s, missed, len(excused))
	d.NeverHeard, d.Excused = missed[:min(len(missed), maxAlerts)], excused[:min(len(excused), maxAlerts)]
	d.MoreAlerts = len(missed) + len(excused) - len(d.NeverHeard) - len(d.Excused)
	return layout().Execute(d.w, d)
}

func (d *document) addFindings(all []finding) {
	shown := map[*event.Finding]bool{}
	for _, s := range d.Sections {
		for _, f := range s.Findings {
			shown[f.event] = true
		}
	}
	for _, f := range all {
		if !shown[f.Finding] {
			d.Findings = append(d.Findings, viewOfFinding(f.Finding, f.cell))
		}
	}
}

// choice says what the filter picks, so that a part cannot pass for the whole.
func (s *study) choice() string {
	f, when := s.filter, console.When
	numbers := func(values []int) (words []string) {
		for _, v := range values {
			words = append(words, cell(&v))
		}
		return words
	}
	return console.Join("; ", when(!f.Since.IsZero(), "from %s", dated(f.Since)), when(!f.Until.IsZero(), "before %s", dated(f.Until)),
		sensorNames(f.Sensors), when(len(f.PCIs) > 0, "PCI %s", few(numbers(f.PCIs))),
		when(len(f.MessageIDs) > 0, "message identifier %s", few(numbers(f.MessageIDs))), when(f.Last > 0, "the last %s", console.Count(f.Last, "warning")))
}
