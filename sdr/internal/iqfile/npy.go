package iqfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

const (
	npyMagic     = "\x93NUMPY"
	maxNPYHeader = 64 << 10
	// maxRows is the most rows that are taken for channels. More are blocks of one signal.
	maxRows = 8
)

// The header is a Python dictionary.
var (
	npyType   = units.Pattern(`'descr':\s*'([<>|=])([a-zA-Z])(\d*)`)
	npyFields = units.Pattern(`'descr':\s*\[\('\w+',\s*'([<>|=])([a-z])(\d+)'\),\s*\('\w+',\s*'(.{3})'\),?\]`)
	npyShape  = units.Pattern(`'shape':\s*\(([\d\s,L]*)\)`)
	npyColumn = units.Pattern(`'fortran_order':\s*True`)
)

func isNPY(head []byte) bool { return bytes.HasPrefix(head, []byte(npyMagic)) }

// An npyArray is what the header of a .npy file says.
type npyArray struct {
	Encoding
	complex bool
	shape   []int64 // as stored, the fastest last, and without dimensions of 1
	count   int64
	offset  int64 // of the first value
}

// readNPY reads a NumPy file up to its samples.
func readNPY(r io.Reader, in *input) (segment, error) {
	head, err := peek(&r, maxNPYHeader)
	if err != nil {
		return segment{}, err
	}
	a, err := parseNPY(head)
	if err != nil {
		return segment{}, err
	}
	s := segment{Meta: Meta{Encoding: a.Encoding}}
	size, first, last := a.count*int64(a.size), a.shape[0], a.shape[len(a.shape)-1]
	switch table := len(a.shape) == 2; {
	case a.complex && table && last <= maxChannels:
		size, s.channels = 2*size, int(last)
	case a.complex && table && first <= maxRows:
		size, s.note = 2*size/first, fmt.Sprintf("The array has %d rows; reading the first.", first)
	case a.complex:
		size *= 2
	case table && first == 2 && last != 2:
		return a.planes(r, in, size/2)
	case last != 2:
		s.note = pairedNote
	}
	s.data = &exactly{r, size}
	return s, skip(r, a.offset)
}

// planes plays an array that holds all of I and then all of Q, each of so many bytes.
func (a npyArray) planes(r io.Reader, in *input, size int64) (segment, error) {
	again, err := in.rereader(&r)
	if err != nil {
		return segment{}, err
	}
	i, err := again()
	if err == nil {
		err = errors.Join(skip(i, a.offset), skip(r, a.offset+size))
	}
	data := interleave(plane{a.Encoding, &exactly{i, size}}, plane{a.Encoding, &exactly{r, size}})
	return segment{Meta: Meta{Encoding: CF32}, data: data}, cutShort("NumPy array", err)
}

func parseNPY(head []byte) (a npyArray, err error) {
	if len(head) < 12 {
		return a, errors.New("the NumPy header is cut short")
	}
	start, length := int64(10), int64(le.Uint16(head[8:]))
	if head[len(npyMagic)] > 1 {
		start, length = 12, int64(le.Uint32(head[8:]))
	}
	switch a.offset = start + length; {
	case a.offset > maxNPYHeader:
		return a, fmt.Errorf("the NumPy header is over the limit of %d KiB", maxNPYHeader>>10)
	case a.offset > int64(len(head)):
		return a, errors.New("the NumPy header is cut short")
	}
	header := strings.ReplaceAll(string(head[start:a.offset]), `"`, "'")
	if err := a.parseType(header); err != nil {
		return a, err
	}
	return a, a.parseShape(header)
}

func (a *npyArray) parseType(header string) error {
	m := npyType().FindStringSubmatch(header)
	if f := npyFields().FindStringSubmatch(header); f != nil && f[1]+f[2]+f[3] == f[4] {
		m, a.complex = f, true // a record of I and Q
	}
	if m == nil {
		return errors.New("the NumPy header gives no type of number")
	}
	size, _ := strconv.Atoi(m[3])
	if m[2] == "c" && !a.complex {
		m[2], size, a.complex = "f", size/2, true
	}
	a.Encoding = Encoding{map[string]kind{"i": signed, "u": unsigned, "f": float}[m[2]], size, m[1] == ">" && size > 1}
	if a.kind == 0 || !a.valid() && size != 8 {
		return fmt.Errorf("the NumPy array's type %.20q is not one of samples; save it with astype(numpy.complex64)", m[2]+m[3])
	}
	return nil
}

func (a *npyArray) parseShape(header string) error {
	m := npyShape().FindStringSubmatch(header)
	if m == nil {
		return errors.New("the NumPy header gives no shape")
	}
	a.count = 1
	for _, field := range strings.FieldsFunc(m[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.ParseInt(field, 10, 64)
		if n == 0 {
			return errEmpty
		} else if err != nil || n > maxIndex/a.count {
			return errors.New("the NumPy array's shape is beyond any file")
		}
		if a.count *= n; n > 1 {
			a.shape = append(a.shape, n)
		}
	}
	if len(a.shape) == 0 {
		a.shape = []int64{1}
	}
	if npyColumn().MatchString(header) {
		slices.Reverse(a.shape)
	}
	return nil
}
