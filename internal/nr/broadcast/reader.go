// Package broadcast reads an NR cell's RRC messages, for the MAC and for the warning layer.
package broadcast

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"reflect"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

const (
	// MaxBlockOctets is the largest message accepted. None on the air exceeds 372.
	MaxBlockOctets = 4096
	// maxCachedBlocks covers a carousel of several long warnings.
	maxCachedBlocks = 256
)

// standard has no clause for the order of segments: TS 38.331 lets CMAS messages interleave.
var standard = warning.Standard{
	SIBs:         [...]int{rrc.PrimarySIB, rrc.SecondarySIB, rrc.CMASSIB},
	Flags:        [...]string{"etwsAndCmasIndication", "etwsAndCmasIndication", "etwsAndCmasIndication"},
	SharedFlag:   true,
	SIB1PeriodS:  0.16, // TS 38.331 5.2.1
	LongestStepS: 0.0015,

	LongestPagingCycleS: 2.56, LongestSIPeriodS: 5.12, LongestSIWindowS: 1.28,
	Clauses: warning.Clauses{
		Notification: [...]string{"TS 38.331 5.2.2.2.2", "TS 38.331 5.2.2.2.2", "TS 38.331 5.2.2.2.2"},
		Occasions:    "TS 38.331 5.2.2.2.2, TS 38.304 7.1",
		Schedule:     "TS 38.331 5.2.2.2.2",
		Camping:      "TS 38.304 5.3.1",
		Fields:       "TS 38.331 6.3.1",
		Reassembly:   [...]string{"TS 38.331 5.2.2.4.7", "TS 38.331 5.2.2.4.8", "TS 38.331 5.2.2.4.9"},
	},
}

// A Reader takes one cell's blocks.
type Reader struct {
	layer  *warning.Cell
	blocks map[string]*content
	// unreadAt is when a message last failed to parse.
	unreadAt float64

	barred bool
	sib1   *rrc.SIB1
	// What the layer is told of those two. They are nil when they must be worked out again.
	summary *warning.SIB1
	access  *event.Access
}

// content is what a block held.
type content struct {
	sib1     *rrc.SIB1
	segments []*warning.Segment
	err      error
}

// NewReader returns a Reader that passes what it reads to layer.
func NewReader(layer *warning.Cell) *Reader {
	layer.Use(&standard)
	return &Reader{layer: layer, blocks: map[string]*content{}, unreadAt: math.Inf(-1)}
}

// SIB1 returns the latest SIB1, or nil. The pointer changes only with the content.
func (r *Reader) SIB1() *rrc.SIB1 { return r.sib1 }

// MIB takes the cell's MIB, which counts from the next SIB1. Without one, as in a log, the cell is not barred.
func (r *Reader) MIB(m nr.MIB) {
	if m.Barred != r.barred {
		r.barred, r.summary = m.Barred, nil
	}
}

// BCCH takes a BCCH-DL-SCH message. Whatever lies before an error is still used.
func (r *Reader) BCCH(at warning.Moment, block []byte) error {
	if len(block) > MaxBlockOctets {
		return fmt.Errorf("the message has %d octets, and the limit is %d", len(block), MaxBlockOctets)
	}
	c := r.contentOf(block)
	if c.sib1 != nil {
		c.sib1 = r.takeSIB1(at, c.sib1)
	}
	err := c.err
	for _, s := range c.segments {
		err = cmp.Or(err, r.layer.Segment(at, s))
	}
	if err != nil {
		r.unreadAt = at.T
	}
	return err
}

// ShortMessage takes the short message of a paging DCI, or 0 for a DCI that has none.
func (r *Reader) ShortMessage(at warning.Moment, m nr.ShortMessage) {
	r.layer.Paging(at, warning.Flags{ETWS: m&nr.Warning != 0, CMAS: m&nr.Warning != 0, SIChange: m&nr.SIChange != 0})
}

// Slot follows the blocks of every slot watched.
func (r *Reader) Slot(at warning.Moment, s warning.Slot) {
	s.Clear = s.Clear && r.unreadAt != at.T
	r.layer.Slot(at, s)
}

// contentOf remembers blocks, since nearly all are repeats.
func (r *Reader) contentOf(block []byte) *content {
	if c, ok := r.blocks[string(block)]; ok {
		return c
	}
	if len(r.blocks) == maxCachedBlocks {
		clear(r.blocks)
	}
	m, err := rrc.DecodeBCCH(block)
	c := &content{m.SIB1, SegmentsOf(m), err}
	r.blocks[string(block)] = c
	return c
}

// SegmentsOf gives a message's warnings in the warning layer's terms.
func SegmentsOf(m rrc.BCCH) (segments []*warning.Segment) {
	for _, s := range m.Segments {
		segments = append(segments, &warning.Segment{
			Kind: warning.Kind(s.SIB - rrc.PrimarySIB), MessageID: s.MessageID, Serial: s.Serial,
			Number: s.Number, Last: s.Last, Data: s.Data, DCS: s.DCS, Area: s.Area,
		})
	}
	return segments
}

// takeSIB1 returns the SIB1 now held, which is the old one if they are equal.
func (r *Reader) takeSIB1(at warning.Moment, sib1 *rrc.SIB1) *rrc.SIB1 {
	if old := r.sib1; sib1 != old && !reflect.DeepEqual(sib1, old) {
		if old != nil && !reflect.DeepEqual(old.Serving, sib1.Serving) {
			r.layer.Gap(at.T) // the wrong occasions may have been watched
		}
		r.sib1, r.summary = sib1, nil
	}
	if r.summary == nil {
		r.access = accessOf(r.sib1, r.barred)
		r.summary = summaryOf(r.sib1, r.barred, r.access)
	}
	r.layer.SIB1(at, r.summary)
	if s := r.sib1.Serving; s != nil {
		r.layer.PagingCycle(float64(s.Paging.CycleFrames) * nr.Frame.Seconds())
	}
	r.layer.Access(at, r.access)
	return r.sib1
}

// summaryOf names the cell by the first of its networks.
func summaryOf(sib1 *rrc.SIB1, barred bool, access *event.Access) *warning.SIB1 {
	first := sib1.Networks[0]
	s := &warning.SIB1{NoTAC: first.TAC == nil, Identity: event.SIB1{CellID: int(first.CellID), Barred: barred, SIBs: sib1.SIBs(), NoTAC: first.TAC == nil}}
	if first.TAC != nil {
		s.Identity.TAC = *first.TAC
	}
	if sib1.Serving != nil {
		s.Identity.Band = sib1.Serving.Bands[0]
	}
	for _, n := range access.Networks {
		s.Identity.PLMNs = append(s.Identity.PLMNs, n.PLMN)
	}
	for k, sib := range standard.SIBs {
		if i := sib1.Message(sib); i >= 0 && !sib1.Schedule[i].OnRequest {
			s.PeriodS[k] = float64(sib1.Schedule[i].PeriodFrames) * nr.Frame.Seconds()
		}
	}
	if !access.PublicReceivesWarnings {
		s.ShutOut = "barred, reserved or without a tracking area code in every PLMN"
	}
	return s
}

// BCCHBlock returns the event for a block of system information.
func BCCHBlock(at warning.Moment, block []byte) *event.Block {
	e := &event.Block{Header: event.Header{T: at.T}, Channel: "si", SFN: at.SFN, Subframe: at.Subframe, Hex: hex.EncodeToString(block)}
	if rrc.IsSIB1(block) {
		e.Channel = "sib1"
	}
	return e
}

// ShortMessageBlock returns the event for a paging DCI.
func ShortMessageBlock(at warning.Moment, m nr.ShortMessage) *event.Block {
	return &event.Block{
		Header: event.Header{T: at.T}, Channel: "paging", SFN: at.SFN, Subframe: at.Subframe,
		ETWS: m&nr.Warning != 0, CMAS: m&nr.Warning != 0, SIChange: m&nr.SIChange != 0,
	}
}
