package iqfile

import (
	"bytes"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

const (
	// textHead is how much of a text shows its layout.
	textHead = 64 << 10
	// A table has up to maxColumns: bladeRF-cli writes four for two channels. Where commas, titles or a
	// column of times mark it as one it may have maxMarkedColumns. Longer lines are a run of samples.
	maxColumns, maxMarkedColumns = 4, 16
	// alikePower is the most by which chance parts the powers of two columns of one signal.
	alikePower = 1.5
)

var byteOrderMark = []byte("\ufeff")

func isUTF16(head []byte) bool {
	return len(head) >= 2 && (string(head[:2]) == "\xff\xfe" || string(head[:2]) == "\xfe\xff")
}

// asUTF8 undoes what Windows programs do to text: a byte-order mark, and UTF-16.
func asUTF8(r io.Reader) (io.Reader, error) {
	head, err := peek(&r, len(byteOrderMark))
	if isUTF16(head) || bytes.Equal(head, byteOrderMark) {
		r = transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	}
	return r, err
}

// A textLayout says how samples are written as text.
type textLayout struct {
	titleBytes, titleLines int // before the first number
	decimalComma           bool
	// A table has one sample on each line. Otherwise I and Q alternate, wherever the lines end.
	table       bool
	firstColumn int // of a table: 1 if it starts with a time or an index
	numbers     int // how many were seen
}

func (l textLayout) note() string {
	switch {
	case !l.table:
		return "Taking the text's numbers for I and Q in turn."
	case l.firstColumn > 0:
		return "The first column only counts up; taking the next two for I and Q."
	}
	return ""
}

var (
	lineEnd = units.Pattern(`\r\n?|\n`)
	// Commas are decimal if something else parts the numbers, and none is seen to part them.
	otherSeparator = units.Pattern(`\d(?:[ \t]*;|[ \t]+[-+\d]|","|[-+]\d+,\d+[ij])`)
	partingComma   = units.Pattern(`\.|[^\d"],|,[^\d"]|,\d+,\d`)
)

// findLayout reads the layout from the start of a text.
func findLayout(head []byte) textLayout {
	l, lone := layoutOf(head)
	// A lone number above a table, such as its length, would put I and Q out of step for good.
	if lone > 0 {
		if rest, _ := layoutOf(head[lone:]); rest.table && rest.numbers > 2*maxMarkedColumns {
			rest.titleBytes, rest.titleLines = rest.titleBytes+lone, rest.titleLines+l.titleLines+1
			return rest
		}
	}
	return l
}

// layoutOf also returns where the first line of samples ends, if it holds only one number.
func layoutOf(head []byte) (l textLayout, lone int) {
	lines := bytes.SplitAfter(lineEnd().ReplaceAllFunc(head, markLineEnd), []byte("\n"))
	for ; len(lines) > 1 && !l.startsSamples(lines[0]); lines = lines[1:] {
		l.titleBytes, l.titleLines = l.titleBytes+len(lines[0]), l.titleLines+1
	}
	if len(lines) > 1 {
		lines = lines[:len(lines)-1] // it may be cut short
	}
	lines = slices.DeleteFunc(lines, func(line []byte) bool { return isComment(line[:min(len(line), 1)]) })
	body := bytes.Join(lines, nil)
	l.decimalComma = otherSeparator().Match(body) && !partingComma().Match(body[:max(len(body)-1, 0)])

	var rows [][]float32
	for _, line := range lines {
		if row, _ := l.row(line); len(row) > 0 {
			rows, l.numbers = append(rows, row), l.numbers+len(row)
		}
	}
	if len(rows) == 0 {
		l.table = true
		return l, 0
	}
	if len(rows) > 1 && len(rows[0]) == 1 {
		lone = l.titleBytes + len(lines[0])
	}
	// A few odd lines are faults in a table, to be reported. Many are free spacing.
	columns, odd := len(rows[0]), 0
	rising := len(rows) > maxMarkedColumns
	for i, row := range rows {
		if len(row) != columns {
			odd++
		}
		rising = rising && (i == 0 || row[0] > rows[i-1][0])
	}
	widest := maxColumns
	if rising || l.titleLines > 0 || bytes.ContainsAny(body, ",;") {
		widest = maxMarkedColumns
	} else if isWrapped(rows) {
		widest = 2
	}
	l.table = columns >= 2 && columns <= widest && odd <= len(rows)/10
	if l.table && rising && columns > 2 {
		l.firstColumn = 1
	}
	return l, lone
}

// isWrapped reports whether rows look like one run of numbers cut into lines. Then all
// columns have the same power. A table's further columns have their own, or copy the first.
func isWrapped(rows [][]float32) bool {
	powers, copied := make([]float64, len(rows[0])), true
	for _, row := range rows {
		for i, v := range row[:min(len(row), len(powers))] {
			powers[i] += float64(v) * float64(v)
		}
		copied = copied && (len(row) < 3 || row[2] == row[0])
	}
	return !copied && slices.Max(powers) < alikePower*slices.Min(powers)
}

// markLineEnd makes a line end with LF, and keeps its length.
func markLineEnd(end []byte) []byte { return []byte(" \n")[2-len(end):] }

// startsSamples reports whether a line is more than a title, a comment or a blank.
func (l textLayout) startsSamples(line []byte) bool {
	row, whole := l.row(line)
	return len(row) >= 2 || len(row) == 1 && whole
}

// row returns the numbers that a line starts with, and whether they are all of it.
func (l textLayout) row(line []byte) (values []float32, whole bool) {
	t := textReader{textLayout: l}
	for {
		advance, field, _ := l.split(line, true)
		if field == nil || isLineEnd(field[0]) {
			return t.values, true
		} else if !t.parse(field) {
			return t.values, false
		}
		line = line[advance:]
	}
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

func isComment(text []byte) bool { return len(text) > 0 && (text[0] == '#' || text[0] == '%') }

var separators = [256]bool{
	' ': true, '\t': true, ',': true, ';': true, '|': true, '"': true, '\'': true, '(': true, ')': true, '[': true, ']': true,
	0xc2: true, 0xa0: true, // a no-break space
	0x1a: true, // DOS's end of file
}

// split is a bufio.SplitFunc that yields fields and line ends, and passes over comments.
func (l textLayout) split(data []byte, atEOF bool) (advance int, field []byte, err error) {
	start := 0
	for start < len(data) && separators[data[start]] {
		start++
	}
	rest, end := data[start:], 0
	comment := isComment(rest)
	for ; end < len(rest) && !isLineEnd(rest[end]); end++ {
		if b := rest[end]; separators[b] && !comment && (b != ',' || !l.decimalComma) {
			break
		}
	}
	// A field may go on in the data to come, and a CR may have its LF there.
	if !atEOF && (end == len(rest) || end == len(rest)-1 && rest[end] == '\r') {
		return start, nil, nil
	}
	switch {
	case end > 0 && !comment:
		return start + end, rest[:end], nil
	case end == len(rest):
		return len(data), nil, nil
	case bytes.HasPrefix(rest[end:], []byte("\r\n")):
		end++
	}
	return start + end + 1, rest[end : end+1], nil
}
