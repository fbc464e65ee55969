package iqfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
)

// An IT++ file, such as LTE-Cell-Scanner saves, is a list of blocks. Each has three
// sizes (of its header, its data and the whole), a name, a type, a description and the data.

const (
	itMagic     = "IT++"
	itVersion   = 3
	itSizes     = 3 * 8
	maxITHeader = 4 << 10
	// scannerRate is that of LTE-Cell-Scanner's capbuf, unless fsp says otherwise.
	scannerRate = 1.92e6
)

var itVectors = map[string]Encoding{"dcvec": cf64, "fcvec": CF32}

func isIT(head []byte) bool { return bytes.HasPrefix(head, []byte(itMagic)) }

// itContents is the longest complex vector of a file, and what the other variables say of it.
type itContents struct {
	Meta
	name         string
	offset, size int64
}

// readIT reads an IT++ file up to its samples.
func readIT(r io.Reader, in *input) (segment, error) {
	again, err := in.rereader(&r)
	if err != nil {
		return segment{}, err
	}
	blocks, err := again()
	if err != nil {
		return segment{}, err
	}
	var c itContents
	if err := c.list(blocks); c.size == 0 {
		if errors.Is(err, io.EOF) {
			err = errors.New("the IT++ file holds no complex vector")
		}
		return segment{}, cutShort("IT++ file", err)
	}
	s := segment{Meta: c.Meta, data: &exactly{r, c.size}}
	if c.name == "capbuf" && s.Rate == 0 {
		s.Rate = scannerRate
	}
	return s, cutShort("IT++ file", skip(r, c.offset))
}

// list goes through the blocks until it meets an error or the end.
func (c *itContents) list(r io.Reader) error {
	var start [len(itMagic) + 1]byte
	if _, err := io.ReadFull(r, start[:]); err != nil {
		return err
	}
	if version := start[len(itMagic)]; version != itVersion {
		return fmt.Errorf("it is version %d of the IT++ format, and only version %d is read", version, itVersion)
	}
	offset := int64(len(start))
	for range maxVariables {
		var sizes [itSizes]byte
		if _, err := io.ReadFull(r, sizes[:]); err != nil {
			return err
		}
		header, data, whole := le.Uint64(sizes[:]), le.Uint64(sizes[8:]), le.Uint64(sizes[16:])
		if header < itSizes || header > maxITHeader || whole > maxIndex || data > whole || header+data > whole {
			return errors.New("an IT++ block has impossible sizes")
		}
		// That is enough data for a vector's length and its first number.
		block := make([]byte, header-itSizes+min(data, 16))
		if _, err := io.ReadFull(r, block); err != nil {
			return err
		}
		if texts := bytes.Split(block[:header-itSizes], []byte{0}); len(texts) > 2 {
			c.take(string(texts[0]), string(texts[1]), block[header-itSizes:], offset+int64(header), int64(data))
		}
		if err := skip(r, int64(whole)-itSizes-int64(len(block))); err != nil {
			return err
		}
		offset += int64(whole)
	}
	return fmt.Errorf("the IT++ file is over the limit of %d variables", maxVariables)
}

// take looks at one variable, whose data start with head, lie at offset and have so many bytes.
func (c *itContents) take(name, kind string, head []byte, offset, size int64) {
	const length = 8 // the bytes that give a vector's
	if e, ok := itVectors[kind]; ok && size-length > c.size {
		c.name, c.Encoding, c.offset, c.size = name, e, offset+length, size-length
	}
	switch {
	case kind == "ivec" && size == length+4 && le.Uint32(head[length:]) != -math.MinInt32: // which marks an overflow
		c.learn(name, float64(le.Uint32(head[length:])))
	case kind == "dvec" && size == length+8:
		c.learn(name, cf64.value(head[length:]))
	case kind == "float64" && size == 8:
		c.learn(name, cf64.value(head))
	}
}
