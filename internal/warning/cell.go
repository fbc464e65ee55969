// Package warning follows one cell's broadcast as a phone would (TS 36.331 5.2.2),
// and audits it. Messages and time go in, events come out.
package warning

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const (
	// MaxBlockOctets is the largest message accepted. None on the air exceeds 373.
	MaxBlockOctets = 4096
	// maxCachedBlocks covers a carousel of several long warnings.
	maxCachedBlocks = 256
	// validityS is how long system information and segments keep (TS 36.331 5.2.1.3, 5.2.2.18 and 5.2.2.19).
	validityS = 3 * 3600
	// reviewEveryS is how often deadlines are checked.
	reviewEveryS = 0.01
	frameS       = 0.01
	// slackS absorbs rounding and clock error when times are compared to the subframe.
	slackS = 0.0005
)

// never is the time of something that has not happened.
var never = math.Inf(-1)

// Options are a Cell's settings.
type Options struct {
	// Position is where the receiver stands, if known.
	Position *event.Point
}

// A Moment is when a block was sent.
type Moment struct {
	T        float64 // never falls
	SFN      int     // -1 where unknown
	Subframe int
	// Combined says that the block decoded only with soft bits from earlier
	// repeats. Its content is certain, but its time is no evidence.
	Combined bool
}

// A Cell is the warning layer of one cell. Of an event's Header it sets only T.
type Cell struct {
	opt    Options
	emit   func(event.Event)
	blocks map[string]*decoded

	now, reviewed float64
	info          systemInfo
	watch         watch
	paging        paging
	messages      []*message // in the order first heard
	turns         turns
	suspicions    []suspicion
}

// decoded is what a block held.
type decoded struct {
	sib1   *rrc.SIB1
	sib2   *rrc.SIB2
	pieces []*piece
	err    error
}

// NewCell returns a Cell that passes its events to emit.
func NewCell(opt Options, emit func(event.Event)) *Cell {
	return &Cell{opt: opt, emit: emit, blocks: map[string]*decoded{}, info: newSystemInfo(), watch: newWatch(), paging: newPaging()}
}

// SIB1 returns the latest SIB1, or nil. The pointer changes only with the content.
func (c *Cell) SIB1() *rrc.SIB1 { return c.info.sib1 }

// SIB2 returns the latest SIB2, or nil. The pointer changes only with the content.
func (c *Cell) SIB2() *rrc.SIB2 { return c.info.sib2 }

// BCCH takes a BCCH-DL-SCH message. Whatever lies before an error is still used.
func (c *Cell) BCCH(at Moment, block []byte) error {
	if err := checkSize(block); err != nil {
		return err
	}
	c.advance(at.T)
	d := c.decode(block)
	if d.sib1 != nil {
		d.sib1 = c.takeSIB1(at, d.sib1)
	}
	if d.sib2 != nil {
		d.sib2 = c.takeSIB2(d.sib2)
	}
	err := d.err
	for _, p := range d.pieces {
		err = cmp.Or(err, c.takePiece(at, p))
	}
	return err
}

// PCCH takes a PCCH message and returns its flags.
func (c *Cell) PCCH(at Moment, block []byte) (rrc.Paging, error) {
	if err := checkSize(block); err != nil {
		return rrc.Paging{}, err
	}
	c.advance(at.T)
	p, err := rrc.DecodePCCH(block)
	if err != nil {
		c.watch.unreadAt = c.now
		return p, err
	}
	c.takePaging(at, p)
	return p, nil
}

// Subframe follows the blocks of every downlink subframe watched. A subframe is
// clear if whatever was broadcast in it was received: only those show that
// something was not sent. Without these calls nothing is inferred from absence.
// If a frame's PBCH shows that samples were lost, Gap comes before its subframe 0.
func (c *Cell) Subframe(at Moment, isClear bool) {
	if c.watch.skipped(at.T) {
		c.Gap(at.T - slackS)
	}
	if c.now = max(c.now, at.T); at.Subframe == 0 {
		c.confirm()
	}
	isClear = isClear && c.watch.unreadAt != c.now
	c.watch.note(at, isClear, &c.info)
	c.noteOccasion(at, isClear)
	c.advance(at.T)
}

// Gap says that nothing is known of the time up to t. Segments are kept.
func (c *Cell) Gap(t float64) {
	c.watch.doubtAll(max(c.now, t))
	c.paging.interrupt()
	c.suspicions = nil
}

// Leave says that the reader has moved to another cell, which drops unfinished
// warnings (TS 36.331 5.2.2.4). Those reported stay so, should it come back.
func (c *Cell) Leave(t float64) {
	c.advance(t)
	for _, m := range c.messages {
		c.abandon(m, "while the cell was watched")
		m.turn = turn{}
	}
	c.paging, c.info.identity, c.info.access = newPaging(), nil, nil
}

// Close ends the audit, and gives the totals of the warnings still on the air.
func (c *Cell) Close(t float64) {
	c.advance(t)
	c.dropMessages()
}

func (c *Cell) dropMessages() {
	c.paging.interrupt()
	for _, m := range c.messages {
		c.judgeGaps(m)
		c.confirm()
		c.drop(m)
	}
	c.messages, c.turns = nil, turns{}
}

func checkSize(block []byte) error {
	if len(block) > MaxBlockOctets {
		return fmt.Errorf("the message has %d octets, and the limit is %d", len(block), MaxBlockOctets)
	}
	return nil
}

// decode remembers blocks, since nearly all are repeats.
func (c *Cell) decode(block []byte) *decoded {
	if d := c.blocks[string(block)]; d != nil {
		return d
	}
	m, err := rrc.DecodeBCCH(block)
	d := &decoded{m.SIB1, m.SIB2, piecesOf(m), err}
	if len(c.blocks) == maxCachedBlocks {
		clear(c.blocks)
	}
	c.blocks[string(block)] = d
	return d
}

// advance moves the clock and acts on the deadlines that have passed.
func (c *Cell) advance(t float64) {
	if c.now = max(c.now, t); c.now-c.reviewed < reviewEveryS {
		return
	}
	c.reviewed = c.now
	c.info.expire(c.now)
	c.reviewMessages()
}

func (c *Cell) header() event.Header { return event.Header{T: c.now} }

// milliseconds rounds a duration in seconds to the subframe.
func milliseconds(s float64) float64 { return math.Round(s*1000) / 1000 }
