package iqfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
)

// maxField bounds a number or a comment. A line may have any length.
const maxField = 4 << 10

// A textReader turns numbers written as text into CF32.
type textReader struct {
	textLayout
	fields  *bufio.Scanner
	line    int
	values  []float32 // of the line in hand, or of the sample in hand
	minus   bool      // a sign stood apart from the number to come
	samples []byte
}

// readText returns the samples of a text, and a note if its layout leaves a choice.
func readText(r io.Reader) (samples io.Reader, note string, err error) {
	if r, err = asUTF8(r); err != nil {
		return nil, "", err
	}
	head, err := peek(&r, textHead)
	if err != nil {
		return nil, "", err
	}
	layout := findLayout(head)
	t := newTextReader(r, layout)
	return &batches{next: t.batch}, layout.note(), skip(r, int64(layout.titleBytes))
}

func newTextReader(r io.Reader, layout textLayout) *textReader {
	t := &textReader{textLayout: layout, fields: bufio.NewScanner(r), line: layout.titleLines + 1}
	t.fields.Buffer(make([]byte, maxField), maxField)
	t.fields.Split(layout.split)
	return t
}

func (t *textReader) batch() ([]byte, error) {
	const size = 32 << 10
	t.samples = t.samples[:0]
	for len(t.samples) < size {
		if !t.fields.Scan() {
			if err := t.fields.Err(); errors.Is(err, bufio.ErrTooLong) {
				return t.samples, fmt.Errorf("line %d has a field over the limit of %d bytes", t.line, maxField)
			} else if err != nil {
				return t.samples, err
			}
			t.endLine() // a last line that is cut short is dropped
			return t.samples, io.EOF
		}
		if err := t.take(t.fields.Bytes()); err != nil && (isLineEnd(t.fields.Bytes()[0]) || t.fields.Scan()) {
			return t.samples, err
		}
	}
	return t.samples, nil
}

func (t *textReader) take(field []byte) error {
	switch {
	case isLineEnd(field[0]):
		if !t.endLine() {
			return fmt.Errorf("line %d has too few numbers for a sample", t.line)
		}
		t.line++
	case t.table && len(t.values) >= t.firstColumn+2: // further columns hold other channels
	case !t.parse(field):
		return fmt.Errorf("line %d has %.40q where a number should be", t.line, field)
	case !t.table:
		for len(t.values) >= 2 {
			t.emit(t.values)
			t.values = append(t.values[:0], t.values[2:]...)
		}
	}
	return nil
}

// endLine reports whether a table's line was whole or empty.
func (t *textReader) endLine() bool {
	if !t.table || len(t.values) == 0 {
		return true
	}
	whole := len(t.values) >= t.firstColumn+2
	if whole {
		t.emit(t.values[t.firstColumn:])
	}
	t.values = t.values[:0]
	return whole
}

func (t *textReader) emit(values []float32) {
	t.samples = le.AppendUint32(le.AppendUint32(t.samples, math.Float32bits(values[0])), math.Float32bits(values[1]))
}

var unicodeMinus = []byte("−")

// parse adds a field's numbers to values: one, or the two of 1.5-2j, or none for the sign in 1.5 - 2i.
func (t *textReader) parse(field []byte) bool {
	if bytes.Contains(field, unicodeMinus) {
		field = bytes.ReplaceAll(field, unicodeMinus, []byte("-"))
	}
	if t.decimalComma {
		field = bytes.ReplaceAll(field, []byte(","), []byte("."))
	}
	if len(field) == 1 && (field[0] == '+' || field[0] == '-') {
		t.minus = field[0] == '-'
		return true
	}
	if last := len(field) - 1; last > 0 && (field[last] == 'i' || field[last] == 'j') {
		field = field[:last]
		for i := 1; i < len(field); i++ {
			if (field[i] == '+' || field[i] == '-') && field[i-1]|0x20 != 'e' {
				// Older NumPy writes a negative imaginary part as +-2j.
				return t.number(field[:i]) && t.number(bytes.TrimPrefix(field[i:], []byte("+")))
			}
		}
		if (len(t.values)-t.firstColumn)%2 == 0 {
			t.values = append(t.values, 0) // Python leaves out a real part of 0
		}
	}
	return t.number(field)
}

func (t *textReader) number(text []byte) bool {
	v, err := strconv.ParseFloat(string(text), 32)
	if err != nil {
		return false
	}
	if t.minus {
		v, t.minus = -v, false
	}
	t.values = append(t.values, float32(v))
	return true
}
