package iqfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
)

const (
	// Classes of matrix. Those from mxDouble to mxUint64 are numeric.
	mxCell, mxStruct, mxDouble, mxUint64 = 1, 2, 6, 15
	mxComplex                            = 0x800

	// maxMatDepth is how deep in structures and cells the samples are sought.
	maxMatDepth = 8
	// maxMatPassed bounds what is unpacked only to reach the fields behind it.
	maxMatPassed = 4 << 30
)

// A matArray is a numeric matrix, and where its values lie.
type matArray struct {
	name        string
	complex     bool
	rows, count int64
	variable    int64 // the offset in the file of the variable that it is, or is part of
	values      int64 // the offset of its real parts' element in that variable, once unpacked
}

// matContents is a file's numeric arrays, and what its single numbers say.
type matContents struct {
	Meta
	arrays   []matArray
	variable int64 // the offset of the one in hand
	matrices int
	passed   int64
}

// list goes through the variables until it meets an error or the end.
func (m *matContents) list(r io.Reader, order binary.ByteOrder) error {
	m.variable = matHeader
	for err := skip(r, matHeader); ; {
		if err != nil {
			return err
		}
		var c *matCursor
		if c, err = enterVariable(r, order); err != nil {
			return err
		}
		if err = m.matrix(c, "", 0); err != nil {
			return cutShort("MATLAB file", err)
		}
		m.variable, m.passed = m.variable+c.storedSize, m.passed+c.offset-c.behind
		err = skip(r, c.stored.N)
	}
}

// matrix lists the matrix at c. A field of a structure has no name but the one given.
func (m *matContents) matrix(c *matCursor, name string, depth int) error {
	if m.matrices++; m.matrices > maxVariables || m.passed+c.offset > maxMatPassed {
		return fmt.Errorf("the MATLAB file is over the limit of %d variables and %d GiB of structures", maxVariables, maxMatPassed>>30)
	}
	t, err := c.tag()
	if err != nil {
		return err
	}
	end := c.offset + t.span
	defer c.seek(end)
	if t.kind != miMatrix || t.size == 0 {
		return nil
	}
	flags, err := c.small()
	if err != nil || len(flags) < 4 {
		return cmp.Or(err, errMatDamaged)
	}
	class := c.order.Uint32(flags) & 0xff
	nested := class == mxCell || class == mxStruct
	if nested && depth == maxMatDepth || !nested && (class < mxDouble || class > mxUint64) {
		return nil
	}
	a, err := readMatShape(c)
	if err != nil {
		return err
	}
	a.name, a.complex = cmp.Or(a.name, name), c.order.Uint32(flags)&mxComplex != 0
	a.variable, a.values = m.variable, c.offset
	switch {
	case nested:
		return m.members(c, a.name, class == mxStruct, end, depth+1)
	case a.count == 1:
		return m.scalar(c, a.name)
	case a.count > 1:
		m.arrays = append(m.arrays, a)
	}
	return nil
}

// readMatShape reads a matrix's dimensions and name.
func readMatShape(c *matCursor) (matArray, error) {
	a := matArray{count: 1}
	dimensions, err := c.small()
	for ; err == nil && len(dimensions) >= 4; dimensions = dimensions[4:] {
		n := int64(c.order.Uint32(dimensions))
		if n > 0 && a.count > maxIndex/n {
			return a, errMatDamaged
		}
		if a.count *= n; a.rows <= 1 {
			a.rows = n // the first that is not 1, so that a row reads as a column does
		}
	}
	if err != nil {
		return a, err
	}
	name, err := c.small()
	a.name = matName(name)
	return a, err
}

func matName(padded []byte) string {
	const longest = 63
	name, _, _ := bytes.Cut(padded[:min(len(padded), longest)], []byte{0})
	return string(name)
}

// members lists the cells of a cell array or the fields of a structure.
func (m *matContents) members(c *matCursor, name string, named bool, end int64, depth int) error {
	var names []byte
	width := 0
	if named {
		field, err := c.small()
		if err != nil || len(field) < 4 {
			return cmp.Or(err, errMatDamaged)
		}
		if names, err = c.small(); err != nil {
			return err
		}
		width = int(min(c.order.Uint32(field), uint32(len(names))))
	}
	for i := 0; c.offset < end; i++ {
		if width > 0 {
			name = matName(names[i%(len(names)/width)*width:][:width])
		}
		if err := m.matrix(c, name, depth); err != nil {
			return err
		}
	}
	return nil
}

func (m *matContents) scalar(c *matCursor, name string) error {
	e, _, err := c.numbers()
	if err != nil {
		return err
	}
	value := make([]byte, e.size)
	if _, err = io.ReadFull(c, value); err == nil {
		m.learn(name, e.value(value))
	}
	return err
}
