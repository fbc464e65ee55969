package rrclog

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// The widths of an offset from od -Ax, and from od or plain hexdump, which alone may be in octal.
const odHexDigits, odDigits = 6, 7

var (
	// rowStart is an offset and the mark after it, perhaps quoted from a mail. PowerShell's has 16 digits.
	rowStart = pattern(`^[\s>]*\[?(?:0x)?((?:0{8})?[0-9a-f]{1,8})(h?:|\]:?| \||\b)`)
	rowGroup = pattern(`^(\s+|\s?-\s?)(?:0x)?((?:[0-9a-f]{2})+)\b`)
	// bitField is how Wireshark's tree shows some bits of a field, which can look like a row.
	bitField = pattern(`^ *[01.]{4}(?: [01.]{4})+ = `)
)

// pattern compiles an expression on its first use, which most runs never come to.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// A row is one line of a hex dump.
type row struct {
	offset string
	data   []byte
}

// parseRow reads an offset, octets and perhaps their text, as srsRAN, Wireshark,
// tcpdump, xxd, hexdump and od print them. The line is in lower case.
func parseRow(line string) (r row, ok bool) {
	start := rowStart().FindStringSubmatch(line)
	if start == nil || bitField().MatchString(line) {
		return r, false
	}
	r.offset = start[1]
	marked, rest, width := start[2] != "", line[len(start[0]):], 0
	if !marked && (len(r.offset) < 3 || strings.HasPrefix(rest, "-")) { // it is the start of a message
		return r, false
	}
	fromOd := !marked && (len(r.offset) == odDigits || len(r.offset) == odHexDigits)
	for {
		group := rowGroup().FindStringSubmatch(rest)
		if group == nil {
			break
		}
		gap, digits := group[1], group[2]
		// The text stands further off than the octets do, but for a gap after each eight.
		// Only the words of hexdump -x stand wide apart, and they have no text.
		farOff := !strings.Contains(gap, "-") && (len(gap) > 2 || len(gap) == 2 && len(r.data)%16 != 8)
		if width == 0 {
			width = len(digits)
		} else if farOff && (!fromOd || width == 2) || len(digits) > width {
			break
		}
		octets, _ := hex.DecodeString(digits) // the pattern admits nothing else
		if fromOd && len(octets) == 2 {       // plain hexdump and od -x print little-endian words
			slices.Reverse(octets)
		}
		r.data, rest = append(r.data, octets...), rest[len(group[0]):]
	}
	// A message whose digits are merely grouped opens with a group like the others.
	return r, width > 0 && (marked || len(r.offset) > width) || strings.TrimSpace(rest) == "" && width == 0
}

func (r row) isFirst() bool { return strings.Trim(r.offset, "0") == "" }

// at returns the bases, of those given, in which the row's offset is n.
func (r row) at(n int, bases []int) []int {
	return slices.DeleteFunc(slices.Clone(bases), func(base int) bool {
		offset, err := strconv.ParseInt(r.offset, base, 64)
		return err != nil || offset != int64(n)
	})
}

// opensDump reports whether a line is the first row of a dump.
func opensDump(line string) bool {
	r, ok := parseRow(line)
	return ok && r.data != nil && r.isFirst()
}

// readDump joins the rows that follow the first. It takes them all, even after a fault, lest one pass for a message.
func (l *lines) readDump(first row) (data []byte, err error) {
	if data = first.data; !first.isFirst() {
		err = errors.New("it is part of a hex dump whose start is missing")
	}
	bases := []int{16, 10}
	if len(first.offset) == odDigits {
		bases = append(bases, 8)
	}
	for last, repeats := first.data, false; ; l.drop() {
		if strings.TrimSpace(l.peek()) == "*" { // stands for copies of the row before
			if len(first.offset) == odDigits && len(bases) > 1 {
				err = cmp.Or(err, errors.New("its hex dump leaves out rows that repeat; print it with -v"))
			}
			repeats, bases = true, bases[:min(1, len(bases))]
			continue
		}
		r, ok := parseRow(l.peek())
		if !ok || r.isFirst() {
			return data, err
		}
		for repeats && err == nil && len(r.at(len(data), bases)) == 0 && len(data) <= maxLineBytes {
			data = append(data, last...)
		}
		if repeats = false; r.data == nil {
			return l.endDump(r, data, bases), err
		}
		if bases = r.at(len(data), bases); len(data) > maxLineBytes {
			err = cmp.Or(err, fmt.Errorf("its hex dump is longer than %d octets", maxLineBytes))
		} else if len(bases) == 0 {
			err = cmp.Or(err, errors.New("its hex dump lacks a row"))
		} else {
			data, last = append(data, r.data...), r.data
		}
	}
}

// endDump takes a line that holds only an offset, if that is the dump's length.
func (l *lines) endDump(r row, data []byte, bases []int) []byte {
	for _, n := range [...]int{len(data), len(data) - 1} { // half of the last word may be filling
		if len(r.at(n, bases)) > 0 {
			l.drop()
			return data[:n]
		}
	}
	return data
}
