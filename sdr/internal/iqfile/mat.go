package iqfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// matOrder returns the byte order of a MAT-file, or nil if head starts none.
func matOrder(head []byte) binary.ByteOrder {
	if len(head) < matHeader || !bytes.HasPrefix(head, []byte("MATLAB")) {
		return nil
	}
	return map[string]binary.ByteOrder{"IM": le, "MI": binary.BigEndian}[string(head[matHeader-2:matHeader])]
}

var errMatHDF5 = errors.New("it is a MATLAB 7.3 file, which is HDF5; in MATLAB, convert it with " +
	"s = load('old.mat'); save('new.mat', '-struct', 's', '-v7')")

var (
	inPhaseName    = units.Pattern(`(?i)^(?:i|re|real)(?:_|data|$)|_(?:i|re|real)$`)
	quadratureName = units.Pattern(`(?i)^(?:q|im|imag)(?:_|data|$)|_(?:q|im|imag)$`)
)

// readMAT reads a MATLAB file up to the samples of its largest array.
func readMAT(r io.Reader, in *input, head []byte) (segment, error) {
	const version73 = 0x200
	order := matOrder(head)
	if order.Uint16(head[matHeader-4:]) >= version73 {
		return segment{}, errMatHDF5
	}
	again, err := in.rereader(&r)
	if err != nil {
		return segment{}, err
	}
	variables, err := again()
	if err != nil {
		return segment{}, err
	}
	var m matContents
	if err := m.list(variables, order); len(m.arrays) == 0 {
		if errors.Is(err, io.EOF) {
			err = errors.New("the MATLAB file holds no array of numbers")
		}
		return segment{}, cutShort("MATLAB file", err)
	}
	s, err := m.play(r, again, order)
	return s, cutShort("MATLAB file", err)
}

// A matPlane is count numbers of an array, from the one at index first of its real or imaginary parts.
type matPlane struct {
	matArray
	imaginary    bool
	first, count int64
}

// play chooses the array that holds the samples. MATLAB stores a matrix by columns, and all real parts first.
func (m *matContents) play(r io.Reader, again rereader, order binary.ByteOrder) (segment, error) {
	worth := func(a matArray) int64 {
		if a.complex {
			return 4 * a.count // more than a time axis, or its own parts side by side
		}
		return a.count
	}
	a := slices.MaxFunc(m.arrays, func(a, b matArray) int { return cmp.Compare(worth(a), worth(b)) })
	s := segment{Meta: m.Meta, note: fmt.Sprintf("Reading the variable %q.", a.name)}
	i, q := matPlane{matArray: a, count: a.count}, matPlane{matArray: a, count: a.count}
	columns := a.count / a.rows
	switch inPhase, quadrature := m.find(inPhaseName(), a.count), m.find(quadratureName(), a.count); {
	case a.complex:
		q.imaginary = true
		if columns > a.rows && a.rows <= maxChannels {
			s.channels = int(a.rows)
		} else if columns > 1 && columns <= maxRows {
			i.count, q.count = a.rows, a.rows
			s.note = fmt.Sprintf("Reading the first of the %d columns of the variable %q.", columns, a.name)
		}
	case columns == 2 && a.rows > 2:
		i.count, q.count, q.first = a.rows, a.rows, a.rows
	case inPhase >= 0 && quadrature >= 0:
		i.matArray, q.matArray = m.arrays[inPhase], m.arrays[quadrature]
		s.note = fmt.Sprintf("Reading the variables %q and %q.", i.name, q.name)
	default:
		if a.rows != 2 {
			s.note += " " + pairedNote
		}
		p, err := i.open(r, order)
		s.Encoding, s.data = p.Encoding, p.data
		return s, err
	}
	var planes [2]plane
	other, err := again()
	if err == nil {
		planes[0], err = i.open(other, order)
	}
	if err == nil {
		planes[1], err = q.open(r, order)
	}
	s.Encoding, s.data = CF32, interleave(planes[0], planes[1])
	return s, err
}

// find returns the index of a real array by its name and size, or -1.
func (m *matContents) find(name *regexp.Regexp, count int64) int {
	return slices.IndexFunc(m.arrays, func(a matArray) bool { return !a.complex && a.count == count && name.MatchString(a.name) })
}

// open reads a file from its start up to the plane.
func (p matPlane) open(r io.Reader, order binary.ByteOrder) (plane, error) {
	if err := skip(r, p.variable); err != nil {
		return plane{}, err
	}
	c, err := enterVariable(r, order)
	if err != nil {
		return plane{}, err
	}
	c.seek(p.values)
	e, t, err := c.numbers()
	if err == nil && p.imaginary {
		c.seek(c.offset + t.span)
		e, t, err = c.numbers()
	}
	if err == nil && t.size != p.matArray.count*int64(e.size) {
		err = errMatDamaged
	}
	c.seek(c.offset + p.first*int64(e.size))
	return plane{e, &exactly{c, p.count * int64(e.size)}}, err
}
