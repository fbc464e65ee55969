package iqfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"
)

// A MAT-file of versions 5 to 7 is a header and a list of elements, each a type, a size and
// the data. A variable is a matrix element, perhaps compressed, which holds further elements.

const (
	matHeader = 128
	// Types of element.
	miMatrix, miCompressed = 14, 15
	// maxMatText bounds a matrix's dimensions, its name and the names of its fields.
	maxMatText = 64 << 10
)

var matNumbers = map[uint32]Encoding{
	1: CS8, 2: CU8, 3: CS16, 4: cu16, 5: cs32, 6: {kind: unsigned, size: 4}, 7: CF32, 9: cf64,
	12: {kind: signed, size: 8}, 13: {kind: unsigned, size: 8},
}

// A matCursor reads the elements of one variable.
type matCursor struct {
	r      io.Reader
	order  binary.ByteOrder
	offset int64 // of the next element, or of the data once its tag is read
	behind int64 // how far r is short of offset

	stored     *io.LimitedReader // what is left of the variable in the file
	storedSize int64
}

// A matTag starts an element. One of up to four bytes lies within its tag.
type matTag struct {
	kind       uint32
	size, span int64 // of the data, and with their padding
}

// enterVariable returns a cursor on the variable that r is at.
func enterVariable(r io.Reader, order binary.ByteOrder) (*matCursor, error) {
	var tag [8]byte
	if _, err := io.ReadFull(r, tag[:]); err != nil {
		return nil, err
	}
	size := int64(order.Uint32(tag[4:]))
	c := &matCursor{order: order, stored: &io.LimitedReader{R: r, N: size}, storedSize: int64(len(tag)) + size}
	if order.Uint32(tag[:]) != miCompressed {
		c.r = io.MultiReader(bytes.NewReader(tag[:]), c.stored)
		return c, nil
	}
	z, err := zlib.NewReader(c.stored)
	c.r = unpacker{z, "MATLAB"}
	return c, blameCompression("MATLAB", err)
}

// seek moves on to an offset. The bytes are passed over only if something after them is read.
func (c *matCursor) seek(offset int64) { c.behind, c.offset = c.behind+offset-c.offset, offset }

var errMatDamaged = errors.New("the MATLAB file is damaged: its sizes do not add up")

func (c *matCursor) Read(p []byte) (int, error) {
	if c.behind < 0 {
		return 0, errMatDamaged
	} else if c.behind > 0 {
		if err := skip(c.r, c.behind); err != nil {
			return 0, err
		}
		c.behind = 0
	}
	n, err := c.r.Read(p)
	c.offset += int64(n)
	return n, err
}

func (c *matCursor) word() (uint32, error) {
	var b [4]byte
	_, err := io.ReadFull(c, b[:])
	return c.order.Uint32(b[:]), err
}

func (c *matCursor) tag() (matTag, error) {
	kind, err := c.word()
	if small := int64(kind >> 16); err != nil || small > 0 {
		return matTag{kind & 0xffff, min(small, 4), 4}, err
	}
	size, err := c.word()
	return matTag{kind, int64(size), (int64(size) + 7) &^ 7}, err
}

// small reads a whole element that describes a matrix.
func (c *matCursor) small() ([]byte, error) {
	t, err := c.tag()
	if err != nil {
		return nil, err
	} else if t.size > maxMatText {
		return nil, errMatDamaged
	}
	data := make([]byte, t.span)
	_, err = io.ReadFull(c, data)
	return data[:t.size], err
}

// numbers reads the tag of an element of numbers.
func (c *matCursor) numbers() (Encoding, matTag, error) {
	t, err := c.tag()
	e, ok := matNumbers[t.kind]
	if err == nil && !ok {
		err = errMatDamaged
	}
	e.bigEndian = c.order == binary.BigEndian && e.size > 1
	return e, t, err
}
