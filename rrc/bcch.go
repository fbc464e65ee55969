// Package rrc decodes the messages that an LTE cell broadcasts
// (TS 36.331 6.2): system information and paging. DecodeBCCH and DecodePCCH
// take a transport block, and return what a monitor of public warnings needs of it.
package rrc

import (
	"errors"
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// BCCH is what a monitor needs of one BCCH-DL-SCH message: a SIB1, or any of the rest.
type BCCH struct {
	SIB1 *SIB1
	SIB2 *SIB2
	// Carriers holds the EARFCNs of the other LTE carriers that a SIB5 names, at most its first eight.
	Carriers  []int
	Primaries []SIB10
	Segments  []Segment
}

// DecodeBCCH decodes a BCCH-DL-SCH message, or LTE-M's BCCH-DL-SCH-BR, which has
// the same form. With an error it still returns the SIBs
// that could be read. The result shares no memory with block.
func DecodeBCCH(block []byte) (BCCH, error) {
	var m BCCH
	r := uper.NewReader(block)
	if r.Bool() {
		return m, errors.New("not a BCCH-DL-SCH message of any known release")
	}
	if r.Bool() {
		var err error
		m.SIB1, err = readSIB1(r)
		return m, inSIB(1, err)
	}
	if r.Bool() { // positioning SIBs, or a later release's
		return m, nil
	}
	r.Skip(1) // nonCriticalExtension
	var first error
	for n := r.Int(1, rrcspec.MaxSIBs); n > 0 && r.Err() == nil; n-- {
		if err := m.readSIB(r); first == nil {
			first = err
		}
	}
	if first == nil {
		first = r.Err()
	}
	return m, first
}

func (m *BCCH) readSIB(r *uper.Reader) error {
	if r.Bool() {
		return m.readExtensionSIB(r)
	}
	number := r.Int(rrcspec.FirstRootSIB, rrcspec.LastRootSIB)
	if r.Err() != nil {
		return r.Err()
	}
	switch number {
	case 2:
		if s := readSIB2(r); r.Err() == nil {
			m.SIB2 = s
		}
	case 5:
		if earfcns := readSIB5(r); r.Err() == nil {
			m.Carriers = earfcns
		}
	case 10:
		m.readSIB10(r)
	case 11:
		m.readSegment(r, 11)
	default:
		r.Pass(rrcspec.PassedSIBs[number])
	}
	return inSIB(number, r.Err())
}

// readExtensionSIB reads SIB12 or skips a later one. They carry a length, so
// an error inside one does not cost the next.
func (m *BCCH) readExtensionSIB(r *uper.Reader) error {
	if r.Small() != 0 {
		r.SkipOctets()
		return r.Err()
	}
	inner := uper.NewReader(r.Octets())
	inner.Fail(r.Err())
	m.readSegment(inner, 12)
	return inSIB(12, inner.Err())
}

func inSIB(number int, err error) error {
	if err != nil {
		return fmt.Errorf("SIB%d: %w", number, err)
	}
	return nil
}
