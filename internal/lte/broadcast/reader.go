// Package broadcast reads an LTE cell's RRC messages, for the MAC and for the warning layer.
package broadcast

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const (
	// MaxBlockOctets is the largest message accepted. None on the air exceeds 373.
	MaxBlockOctets = 4096
	// maxCachedBlocks covers a carousel of several long warnings.
	maxCachedBlocks = 256

	frameS, subframeS = 0.01, 0.001
)

var standard = warning.Standard{
	SIBs:         [...]int{10, 11, 12},
	Flags:        [...]string{"etws-Indication", "etws-Indication", "cmas-Indication"},
	SIB1PeriodS:  0.08,   // TS 36.331 5.2.1.2
	LongestStepS: 0.0055, // TDD keeps up to four subframes in a row from the downlink

	LongestPagingCycleS: 2.56, LongestSIPeriodS: 5.12, LongestSIWindowS: 0.04,
	Clauses: warning.Clauses{
		Notification: [...]string{"TS 36.331 5.2.1.4", "TS 36.331 5.2.1.4", "TS 36.331 5.2.1.5"},
		Occasions:    "TS 36.331 5.3.2.2, TS 36.304 7.1",
		Schedule:     "TS 36.331 5.2.2.4",
		Camping:      "TS 36.304 5.3.1",
		Fields:       "TS 36.331 6.3.1",
		Order:        "TS 36.331 5.2.1.5",
		Reassembly:   [...]string{"TS 36.331 5.2.2.17", "TS 36.331 5.2.2.18", "TS 36.331 5.2.2.19"},
	},
}

// A Reader takes one cell's blocks.
type Reader struct {
	layer  *warning.Cell
	blocks map[string]*decoded
	info   systemInfo
	// unreadAt is when a message last failed to parse.
	unreadAt float64
}

// decoded is what a block held.
type decoded struct {
	sib1     *rrc.SIB1
	sib2     *rrc.SIB2
	carriers []int
	segments []*warning.Segment
	err      error
}

// NewReader returns a Reader that passes what it reads to layer.
func NewReader(layer *warning.Cell) *Reader {
	layer.Use(&standard)
	return &Reader{layer: layer, blocks: map[string]*decoded{}, info: newSystemInfo(), unreadAt: math.Inf(-1)}
}

// SIB1 returns the latest SIB1, or nil. The pointer changes only with the content.
func (r *Reader) SIB1() *rrc.SIB1 { return r.info.sib1 }

// SIB2 returns the latest SIB2, or nil. The pointer changes only with the content.
func (r *Reader) SIB2() *rrc.SIB2 { return r.info.sib2 }

// OtherCarriers returns the EARFCNs that the latest SIB5 names, which the caller must not change.
func (r *Reader) OtherCarriers() []int { return r.info.carriers }

// BCCH takes a BCCH-DL-SCH message. Whatever lies before an error is still used.
func (r *Reader) BCCH(at warning.Moment, block []byte) error {
	if err := checkSize(block); err != nil {
		return err
	}
	r.info.expire(at.T)
	d := r.decode(block)
	if d.sib1 != nil {
		d.sib1 = r.takeSIB1(at, d.sib1)
	}
	if d.sib2 != nil {
		d.sib2 = r.takeSIB2(at, d.sib2)
	}
	if d.carriers != nil {
		r.info.carriers = d.carriers
	}
	err := d.err
	for _, s := range d.segments {
		err = cmp.Or(err, r.layer.Segment(at, s))
	}
	if err != nil {
		r.unreadAt = at.T
	}
	return err
}

// PCCH takes a PCCH message and returns its flags.
func (r *Reader) PCCH(at warning.Moment, block []byte) (rrc.Paging, error) {
	if err := checkSize(block); err != nil {
		return rrc.Paging{}, err
	}
	r.info.expire(at.T)
	p, err := rrc.DecodePCCH(block)
	if err != nil {
		r.unreadAt = at.T
		return p, err
	}
	r.layer.Paging(at, warning.Flags{ETWS: p.ETWS, CMAS: p.CMAS, SIChange: p.SIChange, Records: p.Records})
	if p.SIChange {
		r.info.announceChange(at)
	}
	return p, nil
}

// Subframe follows the blocks of every downlink subframe watched. A subframe is
// clear if whatever was broadcast in it was received. If a frame's PBCH shows
// that samples were lost, the layer's Gap comes before its subframe 0.
func (r *Reader) Subframe(at warning.Moment, isClear bool) {
	s := &r.info
	s.expire(at.T)
	slot := warning.Slot{LengthS: subframeS, Clear: isClear && r.unreadAt != at.T, Checked: at.Subframe == 0, OccasionsKnown: s.knowsPaging()}
	slot.Occasion = slot.OccasionsKnown && s.sib2.IsPagingOccasion(at.SFN, at.Subframe, s.sib1.TDD != nil)
	for k, sib := range standard.SIBs {
		slot.InWindow[k] = s.inWindow(at, sib)
	}
	r.layer.Slot(at, slot)
}

func checkSize(block []byte) error {
	if len(block) > MaxBlockOctets {
		return fmt.Errorf("the message has %d octets, and the limit is %d", len(block), MaxBlockOctets)
	}
	return nil
}

// decode remembers blocks, since nearly all are repeats.
func (r *Reader) decode(block []byte) *decoded {
	if d := r.blocks[string(block)]; d != nil {
		return d
	}
	m, err := rrc.DecodeBCCH(block)
	d := &decoded{m.SIB1, m.SIB2, m.Carriers, SegmentsOf(m), err}
	if len(r.blocks) == maxCachedBlocks {
		clear(r.blocks)
	}
	r.blocks[string(block)] = d
	return d
}

// SegmentsOf returns the pieces of warnings in a message.
func SegmentsOf(m rrc.BCCH) (segments []*warning.Segment) {
	for _, p := range m.Primaries {
		segments = append(segments, &warning.Segment{
			Kind: warning.Primary, MessageID: p.MessageID, Serial: p.Serial, Last: true,
			Data: binary.BigEndian.AppendUint16(nil, uint16(p.WarningType)), Security: p.Security,
		})
	}
	for _, s := range m.Segments {
		segments = append(segments, &warning.Segment{
			Kind: warning.Kind(s.SIB - standard.SIBs[warning.Primary]), MessageID: s.MessageID, Serial: s.Serial,
			Number: s.Number, Last: s.Last, Data: s.Data, DCS: s.DCS, Area: s.Area,
		})
	}
	return segments
}
