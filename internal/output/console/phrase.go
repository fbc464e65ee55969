package console

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// Join joins the parts that are not empty.
func Join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(s string) bool { return s == "" }), separator)
}

// When returns a phrase that holds only under a condition.
func When(condition bool, format string, args ...any) string {
	if !condition {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

// List writes "a, b and c".
func List(items []string) string {
	if n := len(items); n > 1 {
		return strings.Join(items[:n-1], ", ") + " and " + items[n-1]
	}
	return strings.Join(items, "")
}

func each[T any](items []T, phrase func(T) string) []string {
	phrases := make([]string, len(items))
	for i, item := range items {
		phrases[i] = phrase(item)
	}
	return phrases
}

func numbers(values []int) string { return List(each(values, strconv.Itoa)) }

// Count writes "no cells", "1 cell" or "2 cells".
func Count(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun + "s"
	case 1:
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// words turns a name such as "level-1" into words.
func words(name string) string { return strings.ReplaceAll(name, "-", " ") }

// Percent writes a share, and never rounds a small one to nothing.
func Percent(share float64) string {
	if share > 0 && share < 0.01 {
		return "under 1%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func reference(id, serial int) string { return fmt.Sprintf("%d, serial 0x%04X", id, serial) }

// Repetition says how often a warning came.
func Repetition(n int, periodS float64) string {
	switch n {
	case 0:
		return "received only in part"
	case 1:
		return "received once"
	}
	return fmt.Sprintf("received %d times", n) + When(periodS > 0, ", every %g s", periodS)
}

// CellName names a cell. It is empty where nothing is known of it.
func CellName(c event.CellName) string {
	name, carrier := When(c.Carrier > 0, "cell #%d", c.Carrier+1), ""
	if c.PCI != nil {
		name, carrier = fmt.Sprintf("%sPCI %d", When(c.RAT == event.NR, "5G "), *c.PCI), When(c.Carrier > 0, "carrier %d", c.Carrier)
	}
	if c.FreqHz != 0 {
		carrier = units.Hz(c.FreqHz)
	}
	return Join(" ", Join("/", c.Sensor, c.Input), Join(" on ", name, carrier))
}

func cellOf(e event.Event) string { return CellName(coverage.KeyOf(e.Head()).Name()) }
