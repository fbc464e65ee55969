package export

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

var columns = []string{"time", "sensor", "freq_mhz", "pci", "event", "message_id", "serial", "category", "detail"}

// OriginColumns name the cells that OriginCells gives.
var OriginColumns = []string{"rat", "plmns", "operators", "tac", "cell_id", "latitude", "longitude"}

// OriginCells says whose cell a row is about, and where it was heard.
func OriginCells(rat string, o event.Origin) []string {
	var names []string
	for _, plmn := range o.PLMNs {
		names = append(names, cmp.Or(operator.Name(plmn), plmn))
	}
	var lat, lon string
	if o.Position != nil {
		lat, lon = decimal(o.Position[0]), decimal(o.Position[1])
	}
	return []string{rat, strings.Join(o.PLMNs, " "), strings.Join(names, ", "), number(o.TAC), number(o.CellID), lat, lon}
}

// row returns a record's columns. Any of them may be untrusted.
func row(r Record) []string {
	head := r.Event.Head()
	var mhz, serial, category, detail string
	if head.FreqHz != 0 {
		mhz = decimal(head.FreqHz / 1e6)
	}
	switch e := r.Event.(type) {
	case *event.Warning:
		serial, category, detail = number(&e.Serial), e.Category, text(e)
	case *event.WarningEnded:
		serial, detail = number(&e.Serial), fmt.Sprintf("received %d times", e.Count)
	case *event.WarningOngoing:
		serial, detail = number(&e.Serial), fmt.Sprintf("received %d times so far", e.Count)
	case *event.WarningResumed:
		serial, detail = number(&e.Serial), "back after it had ended"
	case *event.Finding:
		serial, category, detail = number(e.Serial), e.Rule, e.Detail
	default:
		detail = describe(e)
	}
	return []string{
		r.Time.Format("2006-01-02T15:04:05.000Z07:00"), head.Sensor, mhz, number(head.PCI),
		r.Event.Kind(), number(r.MessageID()), serial, category, detail,
	}
}

func describe(e event.Event) string {
	switch e := e.(type) {
	case *event.Cell:
		return console.Layout(e) + ", SNR " + units.DB(e.SNRdB)
	case *event.CellLost:
		return e.Reason
	case *event.SIB1:
		return fmt.Sprintf("PLMN %s, %scell %d, SIBs %v", strings.Join(e.PLMNs, " "), console.When(!e.NoTAC, "TAC %d, ", e.TAC), e.CellID, e.SIBs)
	case *event.Heard:
		return fmt.Sprintf("read for %g s", e.SpanS)
	case *event.Access:
		return fmt.Sprintf("public warned: %t, public may connect: %t", e.PublicReceivesWarnings, e.PublicMayConnect)
	case *event.Paging:
		return fmt.Sprintf("ETWS: %t, CMAS: %t, SI change: %t", e.ETWS, e.CMAS, e.SIChange)
	case *event.Radio:
		return strings.TrimSuffix(e.State+": "+e.Detail, ": ")
	case *event.Advice:
		return e.Detail
	case *event.Summary:
		return fmt.Sprintf("cells: %d, warnings: %d, findings: %d, in %v", e.Cells, e.Warnings, e.Findings,
			time.Duration(e.T*float64(time.Second)).Round(time.Millisecond))
	}
	return ""
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func number[N int | int64](n *N) string {
	if n == nil {
		return ""
	}
	return strconv.FormatInt(int64(*n), 10)
}

func text(w *event.Warning) string {
	if w.Text == nil {
		return ""
	}
	return *w.Text
}

// tableRows is how many rows are aligned together, which bounds the memory.
const tableRows = 1000

type table struct {
	w    *tabwriter.Writer
	rows int
}

func newTable(w io.Writer) *table { return &table{w: tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)} }

func (t *table) Write(r Record) error {
	if t.rows%tableRows == 0 {
		if err := t.w.Flush(); err != nil {
			return err
		}
		_, _ = fmt.Fprintln(t.w, strings.ToUpper(strings.Join(beforeDetail(columns, "rat", "plmn", "tac", "cell_id", "position"), "\t")))
	}
	t.rows++
	var place string
	if p := r.Position; p != nil {
		place = fmt.Sprintf("%.4f,%.4f", p[0], p[1])
	}
	cells := beforeDetail(row(r), r.Event.Head().RAT, strings.Join(r.PLMNs, ","), number(r.TAC), number(r.CellID), place)
	for i, cell := range cells {
		cells[i] = cmp.Or(console.Line(cell), "-")
	}
	_, err := fmt.Fprintln(t.w, strings.Join(cells, "\t"))
	return err
}

func (t *table) Close() error { return t.w.Flush() }

// beforeDetail keeps the one column that may be long at the end.
func beforeDetail(cells []string, more ...string) []string {
	return slices.Insert(slices.Clone(cells), len(cells)-1, more...)
}
