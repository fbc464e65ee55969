package console

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

var (
	scopes = map[string]string{
		"cell-immediate": "this cell, shown at once",
		"plmn":           "whole network",
		"tracking-area":  "tracking area",
		"cell":           "this cell",
	}
	encodings = map[string]string{"gsm7": "GSM 7-bit", "ucs2": "UCS-2", "8-bit": "8-bit data", "compressed": "compressed text, not unpacked"}
)

// warning prints one warning as heard on one or more cells.
func (p *page) warning(same []*event.Warning) {
	w := same[0]
	p.space()
	p.entry(w.Head(), alarm, "WARNING: "+Title(w))
	if w.Text != nil {
		p.quote(*w.Text)
	} else if len(w.RefersTo) == 0 {
		p.field("Bytes", w.Data)
	}
	p.field("Rechecks", Join("; ", append(each(w.RefersTo, func(r event.Reference) string { return reference(r.MessageID, r.Serial) }),
		When(w.SharedArea, "they share their areas"))...))
	if e := w.ETWS; e != nil {
		p.field("ETWS", Join(", ", "type "+words(e.Type), When(e.UserAlert, "sounds the alert"), When(e.Popup, "pops up"),
			When(!e.UserAlert && !e.Popup, "no alert or popup"), When(w.Security != "", "with security information (not checked)")))
	}
	p.field("Threat", When(w.Severity != "", "%s", strings.ToLower(fmt.Sprintf("%s, %s, %s", w.Severity, w.Urgency, w.Certainty))))
	p.area(w)
	p.field("Heard on", heardOn(same))
	p.field("Message", fmt.Sprintf("%s (code %d, update %d, scope: %s)", reference(w.MessageID, w.Serial), w.MessageCode, w.Update, scopes[w.Scope]))
	sibs := slices.Compact(slices.Sorted(slices.Values(each(same, func(w *event.Warning) string { return sibName(w.SIB) }))))
	alike := !slices.ContainsFunc(same, func(other *event.Warning) bool { return other.Segments > 0 && other.Segments != w.Segments })
	p.field("Sent as", Join(", ", List(sibs), When(w.Segments > 0 && alike, "%s", Count(w.Segments, "segment")), When(w.Pages > 0, "%s", Count(w.Pages, "page")),
		encodings[w.Encoding], When(w.Language != "", "language %s", w.Language)))
	for i, note := range Phones(w) {
		p.field(When(i == 0, "Phones"), note)
	}
	p.space()
}

func heardOn(same []*event.Warning) string {
	return Join("; ", each(same, func(w *event.Warning) string {
		var timing []string
		if w.AfterPagingS != nil {
			timing = append(timing, fmt.Sprintf("%g s after paging", *w.AfterPagingS))
		} else if w.AbsentT != nil {
			timing = append(timing, fmt.Sprintf("which did not have it %g s before", coverage.Rounded(w.T-*w.AbsentT)))
		}
		name := Join(" of ", cmp.Or(cellOf(w), When(len(timing)+len(w.PLMNs) > 0, "the cell")), List(each(w.PLMNs, operator.Label)))
		return Join(", ", append([]string{name}, timing...)...)
	})...)
}

func (p *page) area(w *event.Warning) {
	const maxListed = 10
	label := "Area"
	for _, a := range w.Areas[:min(len(w.Areas), maxListed)] {
		p.field(label, shape(a))
		label = ""
	}
	p.field("", When(len(w.Areas) > maxListed, "and %d more", len(w.Areas)-maxListed))
	if w.MaxWaitS != nil {
		p.field(label, fmt.Sprintf("phones have %d s to find their position", *w.MaxWaitS))
	}
	if w.Inside != nil {
		p.field("Here", cmp.Or(When(*w.Inside, "inside the area"), "outside the area: a phone that knows its position stays silent"))
	}
}

func shape(a event.Area) string {
	if a.Circle != nil && a.RadiusM != nil {
		return fmt.Sprintf("circle of radius %.2f km around %s", *a.RadiusM/1000, Place(*a.Circle))
	}
	if len(a.Polygon) == 0 {
		return ""
	}
	return fmt.Sprintf("polygon of %d points, starting at %s", len(a.Polygon), Place(a.Polygon[0]))
}

// Place writes a position as people do.
func Place(p event.Point) string {
	return fmt.Sprintf("%.4f°%s %.4f°%s", math.Abs(p[0]), cmp.Or(When(p[0] < 0, "S"), "N"), math.Abs(p[1]), cmp.Or(When(p[1] < 0, "W"), "E"))
}

func (p *page) finding(f *event.Finding) {
	p.space()
	p.entry(f.Head(), amber, Join(", ", "FINDING: "+f.Rule, cellOf(f)))
	p.hang(indent, indent, plain, Line(f.Detail))
	if f.Text != nil && *f.Text != "" {
		p.quote(*f.Text + " […]")
	}
	p.field("Network", List(each(f.PLMNs, operator.Label)))
	p.field("Clause", f.Clause)
	p.space()
}
