package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

var outcomeWords = map[coverage.Outcome]string{
	coverage.Carried: "Carried", coverage.Partial: "In part", coverage.NotCarried: "Not carried", coverage.NotListening: "Not listening",
}

var doubtWords = map[coverage.Doubt]string{
	coverage.Absent:     "the cell was not being followed",
	coverage.Unreadable: "the cell could not be read",
	coverage.Unclear:    "not read clearly or often enough",
	coverage.Brief:      "read too briefly to say",
	coverage.SameText:   "it sent the same text at about that time, under an earlier serial number",
}

// few lists some names, and counts the rest.
func few(names []string) string {
	const most = 6
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), fmt.Sprint(len(names)-most+1, " more"))
	}
	return console.List(names)
}

func duration(s float64) string {
	whole := int(math.Round(s))
	switch {
	case s < 0:
		return "−" + duration(-s)
	case s < 10:
		return fmt.Sprintf("%.2f s", s)
	case s < 100:
		return fmt.Sprintf("%.1f s", s)
	case whole < 3600:
		return fmt.Sprintf("%d min %d s", whole/60, whole%60)
	case whole < 48*3600:
		return fmt.Sprintf("%d h %d min", whole/3600, whole%3600/60)
	}
	return fmt.Sprintf("%.1f days", s/(24*3600))
}

func distance(m float64) string {
	if m < 1000 {
		return fmt.Sprintf("%.0f m", m)
	}
	return fmt.Sprintf("%.1f km", m/1000)
}

func dated(t time.Time) string { return t.UTC().Format(time.DateTime) + " UTC" }

// interval gives the date once, if it can.
func interval(s coverage.Span) string {
	from, to := coverage.Time(s.From), coverage.Time(s.To)
	if from.Format(time.DateOnly) == to.Format(time.DateOnly) {
		return from.Format(time.DateTime) + " to " + to.Format(time.TimeOnly) + " UTC"
	}
	return from.Format(time.DateTime) + " to " + dated(to)
}

// moment says when something happened, by the wall clock if there is one.
func moment(at time.Time, t float64) string {
	if at.IsZero() {
		return duration(t) + " into its input"
	}
	return dated(at)
}

// A cellLabel names a cell in a table.
type cellLabel struct{ Operator, Name, Identity string }

func labelOf(c *coverage.Cell) cellLabel {
	var operators []string
	for _, plmn := range c.PLMNs {
		operators = append(operators, operator.Label(plmn))
	}
	name := c.Name()
	name.Sensor, name.Input = "", ""
	return cellLabel{
		cmp.Or(console.List(operators), "Operator not known"),
		console.Join(": ", console.Join("/", c.Sensor, c.Input), console.CellName(name)),
		console.Join(", ", console.When(c.TAC != nil, "TAC %s", cell(c.TAC)), console.When(c.CellID != nil, "cell %s", cell(c.CellID))),
	}
}

func shapes(areas []event.Area) string {
	var circles int
	for _, a := range areas {
		if a.Circle != nil {
			circles++
		}
	}
	polygons := len(areas) - circles
	return console.Join(" and ", console.When(polygons > 0, "%s", console.Count(polygons, "polygon")), console.When(circles > 0, "%s", console.Count(circles, "circle")))
}
