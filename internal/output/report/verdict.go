package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
)

// A sentence of the verdict is marked if it tells of a failure.
type sentence struct {
	Text string
	Bad  bool
}

func capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

// verdict says in a few sentences what the rest of the document shows.
func (d *document) verdict(s *study, missed []*neverHeard, excused int) (all []sentence) {
	say := func(bad bool, text string) {
		if text != "" {
			all = append(all, sentence{capital(text) + ".", bad})
		}
	}
	say(false, d.scope(s))
	for _, group := range d.operatorGroups() {
		say(group.counts.NotCarried > 0, group.words(d.Warnings))
	}
	say(true, console.When(d.lone > 0, "in %s a cell did not carry a warning that other cells did", console.Count(d.lone, "case")))
	if d.Alerts > 0 {
		say(slices.ContainsFunc(missed, (*neverHeard).Telling), alertWords(d.Alerts-excused, missed))
		say(false, d.delayWords())
		say(d.otherText+d.otherArea > 0, d.contentWords())
	}
	var findings int
	var rules []string
	for _, r := range d.Rules {
		findings, rules = findings+r.Count, append(rules, r.Rule)
	}
	// "incomplete" alone accuses nobody: the receiver may have missed a segment.
	say(slices.ContainsFunc(rules, func(rule string) bool { return rule != "incomplete" }),
		cmp.Or(console.When(findings > 0, "the audit has %s: %s", console.Count(findings, "finding"), few(rules)), console.When(d.Warnings > 0, "the audit has no finding")))
	say(false, d.Listening.words())
	return all
}

func (d *document) scope(s *study) string {
	sensors, operators := map[string]bool{}, map[string]bool{}
	var cells int
	for _, c := range s.cells() {
		if c.Readable() {
			sensors[c.Sensor], cells = true, cells+1
			for _, plmn := range c.PLMNs {
				operators[plmn] = true
			}
		}
	}
	if cells == 0 {
		return "no cell was read, so nothing can be said"
	}
	return fmt.Sprintf("%s read %s%s and heard %s", console.Count(len(sensors), "sensor"), console.Count(cells, "cell"),
		console.When(len(operators) > 0, " of %s", console.Count(len(operators), "operator")), console.Count(d.Warnings, "warning"))
}

// An operatorGroup holds the operators of which the same can be said.
type operatorGroup struct {
	counts  counts
	outside int
	labels  []string
}

// operatorGroups puts those first that missed most.
func (d *document) operatorGroups() (groups []*operatorGroup) {
	for _, o := range d.Operators {
		i := slices.IndexFunc(groups, func(g *operatorGroup) bool { return g.counts == o.counts && g.outside == o.outside })
		if i < 0 {
			i, groups = len(groups), append(groups, &operatorGroup{counts: o.counts, outside: o.outside})
		}
		groups[i].labels = append(groups[i].labels, o.Label())
	}
	slices.SortStableFunc(groups, func(a, b *operatorGroup) int {
		return cmp.Or(b.counts.NotCarried-a.counts.NotCarried, b.counts.Carried-a.counts.Carried)
	})
	const most = 8 // the table of operators has all
	return groups[:min(len(groups), most)]
}

func (g *operatorGroup) words(warnings int) string {
	c, who, when := g.counts, few(g.labels), console.When
	of := func(n int, all string) string {
		switch {
		case warnings == 1:
			return "the warning"
		case n == warnings:
			return all
		}
		return fmt.Sprintf("%d of the %d", n, warnings)
	}
	if c.NotListening == warnings {
		return "nothing can be said of " + who
	}
	did := console.Join(", and ",
		when(c.NotCarried > 0, "did not carry %s%s", of(c.NotCarried, "any of them"), when(g.outside > 0, " (for %d it was heard only outside the area)", g.outside)),
		when(c.Carried > 0, "carried %s", of(c.Carried, "all of them")),
		when(c.Partial > 0, "sent %s, which came only in part", of(c.Partial, "all of them")))
	return who + " " + did + when(c.NotListening > 0, "; nothing can be said of the other %d", c.NotListening)
}

func alertWords(due int, missed []*neverHeard) string {
	var unwatched int
	for _, n := range missed {
		if !n.Telling() {
			unwatched++
		}
	}
	switch {
	case due == 0:
		return "none of the alerts was meant for broadcast"
	case len(missed) == 0:
		return "every alert that was sent for broadcast was heard"
	}
	return fmt.Sprintf("of %s sent for broadcast, %d %s never heard", console.Count(due, "alert"), len(missed), cmp.Or(console.When(len(missed) == 1, "was"), "were")) +
		console.When(unwatched > 0, " (for %d, no sensor is known to have been listening in its area)", unwatched)
}

func (t *totals) contentWords() string {
	var parts []string
	for _, part := range [...]struct {
		n     int
		words string
	}{
		{t.otherText, "differed from the alert in text"}, {t.otherArea, "differed from the alert in area"},
		{t.noArea, "went out without the alert's area"}, {t.unsent, "matched no alert"},
	} {
		if part.n > 0 {
			parts = append(parts, cmp.Or(console.When(parts != nil, "%d", part.n), console.Count(part.n, "warning"))+" "+part.words)
		}
	}
	return console.List(parts)
}

func (t *totals) delayWords() string {
	switch s := t.afterSent.Spread(); {
	case s == nil:
		return ""
	case s.Count == 1:
		return "from sending to reception took " + s.Most
	default:
		return fmt.Sprintf("from sending to reception took %s at the median and %s at the most", s.Median, s.Most)
	}
}

func (l *listening) words() string {
	var sensors []string
	for _, name := range slices.Sorted(maps.Keys(l.deafS)) {
		sensors = append(sensors, fmt.Sprintf("%s was not listening for %s", sensorNames([]string{name}), duration(l.deafS[name])))
	}
	if len(sensors) > 3 {
		sensors = []string{fmt.Sprint(len(sensors), " sensors were not listening for a time")}
	}
	return console.Join("; besides, ", console.When(l.nobodyS > 0, "for %s nobody was listening", duration(l.nobodyS)), console.List(sensors))
}
