package export

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// A Sheet writes CSV that a spreadsheet opens as it is meant, whatever the cells hold.
type Sheet struct{ w *csv.Writer }

// NewSheet writes the names of the columns. Before them goes a byte-order mark, without which Excel does not read UTF-8.
func NewSheet(w io.Writer, names []string) Sheet {
	s := Sheet{csv.NewWriter(w)}
	_ = s.w.Write(slices.Concat([]string{"\ufeff" + names[0]}, names[1:])) // Close reports any error
	return s
}

var negativeNumber = units.Pattern(`^-\d+(\.\d+)?$`)

// Row writes one row.
func (s Sheet) Row(cells []string) error {
	safe := slices.Clone(cells)
	for i, cell := range cells {
		if !negativeNumber().MatchString(cell) {
			safe[i] = defuse(console.Safe(cell))
		}
	}
	return s.w.Write(safe)
}

// Close writes what is buffered.
func (s Sheet) Close() error {
	s.w.Flush()
	return s.w.Error()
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

// csvWriter adds its newer columns at the end, so that the others keep their places.
type csvWriter struct{ Sheet }

func newCSV(w io.Writer) csvWriter {
	return csvWriter{NewSheet(w, slices.Concat(columns, OriginColumns))}
}

func (c csvWriter) Write(r Record) error {
	return c.Row(append(row(r), OriginCells(r.Event.Head().RAT, r.Origin)...))
}
