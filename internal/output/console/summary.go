package console

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/country"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

func (p *page) summary(s *event.Summary) {
	p.space()
	warnings := len(s.Broadcasts) + s.BroadcastsOmitted
	p.entry(s.Head(), bold, fmt.Sprintf("SUMMARY: %s, %s, %s", Count(s.Cells, "cell"), Count(cmp.Or(warnings, s.Warnings), "warning"), Count(s.Findings, "finding")))
	p.hang(indent, indent, plain, reception(s.Blocks, s.BlocksFailed, s.SamplesLost)+When(s.BroadcastsOmitted > 0, "; the latest %d warnings follow", len(s.Broadcasts)))
	if len(s.Operators) > 1 {
		for i, o := range s.Operators {
			p.field(When(i == 0, "Operators"), heard(o))
		}
	}
	for _, b := range s.Broadcasts {
		p.space()
		p.hang(indent, indent, bold, fmt.Sprintf("%s (%s)", country.Title(b.SIB, b.MessageID, networkOf(b)), reference(b.MessageID, b.Serial)))
		p.operators(b.Operators)
		label := "On"
		for _, c := range b.CarriedBy {
			p.field(label, cmp.Or(CellName(c.CellName), When(s.Cells == 1, "the cell"), firstCell)+": "+Repetition(c.Count, c.PeriodS)+When(c.Ended, ", then ended")+ownSerial(c))
			label = ""
		}
		p.field("Not on", cellNames(b.NotCarriedBy))
		p.field("Unknown", When(len(b.Unread) > 0, "%s (not read well enough to say)", cellNames(b.Unread)))
	}
}

// networkOf returns a PLMN that carried a warning, since some have titles of their own, or else the MCC.
func networkOf(b event.Broadcast) string {
	for _, o := range b.Operators {
		if o.Outcome == string(coverage.Carried) && strings.HasPrefix(o.PLMN, b.MCC+"-") {
			return o.PLMN
		}
	}
	return b.MCC
}

func ownSerial(c event.Carriage) string {
	if c.Serial == nil {
		return ""
	}
	return fmt.Sprintf(" (serial 0x%04X)", *c.Serial)
}

// firstCell is the one without a name, in a log that has no PCIs.
const firstCell = "cell #1"

func cellNames(cells []event.CellName) string {
	return List(each(cells, func(c event.CellName) string { return cmp.Or(CellName(c), firstCell) }))
}

// heard names an operator with the share of the time for which it was heard, where that is known.
func heard(o event.Operator) string {
	return operator.Label(o.PLMN) + When(o.HeardShare > 0, ", heard %s of the time", Percent(o.HeardShare))
}

// operators gives each operator's outcome, where there are several.
func (p *page) operators(all []event.Operator) {
	if len(all) < 2 {
		return
	}
	label := "Operators"
	for _, kind := range [...]struct {
		outcome coverage.Outcome
		words   string
	}{
		{coverage.NotCarried, "NOT carried by"}, {coverage.Carried, "carried by"},
		{coverage.Partial, "received only in part from"}, {coverage.NotListening, "nothing can be said of"},
	} {
		for _, o := range all {
			if o.Outcome == string(kind.outcome) {
				p.field(label, kind.words+" "+heard(o))
				label = ""
			}
		}
	}
}
