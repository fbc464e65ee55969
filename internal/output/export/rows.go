package export

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

var columns = []string{"time", "sensor", "freq_mhz", "pci", "event", "message_id", "serial", "category", "detail"}

// row returns a record's columns. Any of them may be untrusted.
func row(r history.Record) []string {
	head := r.Event.Head()
	var mhz, serial, category, detail string
	if head.FreqHz != 0 {
		mhz = strconv.FormatFloat(head.FreqHz/1e6, 'f', -1, 64)
	}
	switch e := r.Event.(type) {
	case *event.Warning:
		serial, category, detail = number(&e.Serial), e.Category, text(e)
	case *event.WarningEnded:
		serial, detail = number(&e.Serial), fmt.Sprintf("received %d times", e.Count)
	case *event.WarningOngoing:
		serial, detail = number(&e.Serial), fmt.Sprintf("received %d times so far", e.Count)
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
		return fmt.Sprintf("%s, %d blocks, SNR %s", strings.ToUpper(e.Duplex), e.PRB, units.DB(e.SNRdB))
	case *event.CellLost:
		return e.Reason
	case *event.SIB1:
		return fmt.Sprintf("PLMN %s, TAC %d, cell %d, SIBs %v", strings.Join(e.PLMNs, " "), e.TAC, e.CellID, e.SIBs)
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

func number(n *int) string {
	if n == nil {
		return ""
	}
	return strconv.Itoa(*n)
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

func (t *table) Write(r history.Record) error {
	if t.rows%tableRows == 0 {
		if err := t.w.Flush(); err != nil {
			return err
		}
		_, _ = fmt.Fprintln(t.w, strings.ToUpper(strings.Join(columns, "\t")))
	}
	t.rows++
	cells := row(r)
	for i, cell := range cells {
		cells[i] = cmp.Or(console.Line(cell), "-")
	}
	_, err := fmt.Fprintln(t.w, strings.Join(cells, "\t"))
	return err
}

func (t *table) Close() error { return t.w.Flush() }

type csvWriter struct{ w *csv.Writer }

func newCSV(w io.Writer) csvWriter {
	c := csvWriter{csv.NewWriter(w)}
	_ = c.w.Write(columns) // Close reports any error
	return c
}

func (c csvWriter) Write(r history.Record) error {
	cells := row(r)
	for i, cell := range cells {
		cells[i] = defuse(console.Safe(cell))
	}
	return c.w.Write(cells)
}

// defuse puts an apostrophe before whatever a spreadsheet could take for a
// formula: at the start, and where one that splits on semicolons would start a cell.
func defuse(cell string) string {
	var b strings.Builder
	start := true
	for _, r := range cell {
		if start && strings.ContainsRune("=+-@＝＋－＠", r) {
			b.WriteByte('\'')
		}
		b.WriteRune(r)
		start = r == ';' || r == '\n' || start && (unicode.IsSpace(r) || r == '"')
	}
	return b.String()
}

func (c csvWriter) Close() error {
	c.w.Flush()
	return c.w.Error()
}
