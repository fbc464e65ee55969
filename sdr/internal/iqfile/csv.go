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

const maxCSVLine = 4 << 10

var byteOrderMark = []byte("\ufeff")

// A csvReader turns lines of "I, Q" into CF32. Further columns, which hold a
// second channel, are ignored, and so is a first line of titles.
type csvReader struct {
	lines  *bufio.Reader
	number int
	sample [8]byte
	unread []byte // of sample
	err    error
}

func newCSVReader(r io.Reader) *csvReader {
	return &csvReader{lines: bufio.NewReaderSize(r, maxCSVLine)}
}

func (c *csvReader) Read(p []byte) (n int, err error) {
	for n < len(p) {
		if len(c.unread) == 0 {
			if c.err != nil {
				return n, c.err
			}
			c.err = c.readLine()
		}
		copied := copy(p[n:], c.unread)
		n, c.unread = n+copied, c.unread[copied:]
	}
	return n, nil
}

func (c *csvReader) readLine() error {
	line, err := c.lines.ReadSlice('\n')
	c.number++
	if errors.Is(err, bufio.ErrBufferFull) {
		return fmt.Errorf("CSV line %d is over the limit of %d bytes", c.number, maxCSVLine)
	}
	line = bytes.TrimSpace(bytes.TrimPrefix(line, byteOrderMark))
	i, q, ok := parseCSVLine(line)
	if ok {
		le.PutUint32(c.sample[:], math.Float32bits(i))
		le.PutUint32(c.sample[4:], math.Float32bits(q))
		c.unread = c.sample[:]
	} else if cut := err != nil; !cut && len(line) > 0 && line[0] != '#' && c.number > 1 {
		return fmt.Errorf("CSV line %d is not two numbers: %.40q", c.number, line)
	}
	return err
}

func parseCSVLine(line []byte) (i, q float32, ok bool) {
	var values [2]float32
	for k := range values {
		line = bytes.TrimLeft(line, " \t")
		end := bytes.IndexAny(line, ",; \t")
		if end < 0 {
			end = len(line)
		}
		v, err := strconv.ParseFloat(string(line[:end]), 32)
		if err != nil {
			return 0, 0, false
		}
		values[k], line = float32(v), bytes.TrimLeft(line[end:], " \t")
		if len(line) > 0 && (line[0] == ',' || line[0] == ';') {
			line = line[1:]
		}
	}
	return values[0], values[1], true
}
