package cbs

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
)

// CB data is a count and that many pages, each followed by its length (TS 23.041 9.4.2.2.5).
const (
	maxPages    = 15
	pageOctets  = 82
	pageSeptets = 93
)

// A page is its octets, of which there is at least one, and how many it says are useful.
type page struct {
	octets []byte
	length int
}

// Size returns the octets that CB data has by its page count, or 0 if it opens with none.
func Size(data []byte) int {
	if len(data) == 0 || data[0] < 1 || data[0] > maxPages {
		return 0
	}
	return 1 + int(data[0])*(pageOctets+1)
}

func cutPages(data []byte) (pages []page, err error) {
	if len(data) == 0 {
		return nil, errors.New("there is no page count")
	}
	count, rest := int(data[0]), data[1:]
	if count < 1 || count > maxPages {
		err = fmt.Errorf("the page count is %d, not 1 to %d", count, maxPages)
		if len(rest)%(pageOctets+1) != 0 {
			return nil, err
		}
	}
	// Whole pages beyond the count are read too: a wrong count must not hide text.
	for len(rest) > pageOctets && (len(pages) < count || !isZero(rest)) {
		length := int(rest[pageOctets])
		if length > pageOctets {
			err = cmp.Or(err, fmt.Errorf("page %d claims %d octets, of at most %d", len(pages)+1, length, pageOctets))
		}
		pages, rest = append(pages, page{rest[:pageOctets], min(length, pageOctets)}), rest[pageOctets+1:]
	}
	if len(pages) != count || !isZero(rest) {
		err = cmp.Or(err, fmt.Errorf("a page count of %d needs %d octets, and there are %d", count, 1+count*(pageOctets+1), len(data)))
	}
	if len(pages) < count && len(rest) > 0 {
		pages = append(pages, page{rest, len(rest)})
	}
	return pages, err
}

func isZero(octets []byte) bool { return len(bytes.TrimLeft(octets, "\x00")) == 0 }
