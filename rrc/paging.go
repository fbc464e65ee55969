package rrc

import (
	"errors"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// Paging is a Paging message without the subscribers that it names.
type Paging struct {
	ETWS, CMAS, SIChange bool
	Records              int // how many subscribers
}

// DecodePCCH decodes a PCCH message. Its records are counted and never read.
func DecodePCCH(block []byte) (Paging, error) {
	r := uper.NewReader(block)
	if r.Bool() {
		return Paging{}, errors.New("not a PCCH message of any known release")
	}
	hasRecords := r.Bool()
	p := Paging{SIChange: r.Bool(), ETWS: r.Bool()}
	hasV890 := r.Bool()
	if hasRecords {
		p.Records = r.Int(1, rrcspec.MaxPagingRecords)
	}
	for range p.Records {
		r.Pass(rrcspec.PagingRecord)
	}
	if hasV890 {
		hasLate, hasV920 := r.Bool(), r.Bool()
		if hasLate {
			r.SkipOctets()
		}
		p.CMAS = hasV920 && r.Bool()
	}
	if r.Err() != nil {
		// A more exact cause could quote bits of an identity.
		return Paging{}, errors.New("the paging message is cut short or malformed")
	}
	return p, nil
}
