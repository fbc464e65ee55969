package rrc

import (
	"errors"

	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// Paging is a Paging message without the subscribers that it names.
type Paging struct {
	ETWS, CMAS, SIChange bool
	Records              int // how many subscribers
}

const maxPagingRecords = 16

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
		p.Records = r.Int(1, maxPagingRecords)
	}
	for range p.Records {
		r.Pass(pagingRecord)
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

// Encode returns p as a PCCH message. Each of its records names the S-TMSI 0.
func (p Paging) Encode() []byte { return p.encode(least) }

func (p Paging) encode(pick func(n int) int) []byte {
	var w uper.Writer
	w.Bool(false, p.Records > 0, p.SIChange, p.ETWS, p.CMAS)
	if p.Records > 0 {
		w.Int(1, maxPagingRecords, p.Records)
	}
	for range p.Records {
		w.Fill(pagingRecord, pick)
	}
	if p.CMAS {
		w.Bool(false, true, true, false) // only the v920 IEs, and of those only cmas-Indication
	}
	return w.Bytes()
}
