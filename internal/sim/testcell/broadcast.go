package testcell

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// pagingCycle is defaultPagingCycle, in frames.
const pagingCycle = 32

// A message is an RRC message that is due.
type message struct {
	channel   string
	rnti      int
	data      []byte
	turn      int // k of TS 36.321 5.3.1
	canWait   bool
	completes *Warning
}

// A broadcast says which messages are due in each subframe.
type broadcast struct {
	Config
	rng *rand.Rand

	cues      []Warning // of this round of the script, still to start
	round     int
	carousels map[int][]*airing // by SIB, in the order of sending
	// etwsUntil and cmasUntil are the subframes at which the paging flags stop.
	etwsUntil, cmasUntil int

	sib1, sib2 []byte
	windows    []window // of this SI period
	open       *window
}

// An airing is a warning on the air.
type airing struct {
	Warning
	segments [][]byte // SI messages
	sent     int      // segments, over all repeats
}

// A window is one SI window and its message.
type window struct {
	message
	transmissions int
	cut           bool // it opened before the cell started
}

func newBroadcast(c Config, rng *rand.Rand) *broadcast {
	return &broadcast{Config: c, rng: rng, cues: slices.Clone(c.Script), carousels: map[int][]*airing{}, sib2: encodeSIB2(c)}
}

// due returns a subframe's messages, those that can wait last.
func (b *broadcast) due(sf *subframe) ([]message, error) {
	inPeriod := sf.sfn%b.SI.PeriodFrames*10 + sf.number
	if err := b.advance(sf.index, inPeriod); err != nil {
		return nil, err
	}
	var due []message
	switch turn := inPeriod % b.SI.WindowMS; {
	case sf.number == 5 && sf.sfn%2 == 0: // TS 36.331 5.2.1.2
		due = append(due, message{channel: "sib1", rnti: lte.SIRNTI, data: b.sib1, turn: sf.sfn / 2})
	case b.open != nil && turn >= b.SI.Delay && b.open.transmissions < b.SI.Transmissions:
		b.open.turn = turn
		due = append(due, b.open.message)
	}
	etws, cmas := sf.index < b.etwsUntil, sf.index < b.cmasUntil
	if !b.isPagingOccasion(sf) || !etws && !cmas && !b.Filler {
		return due, nil
	}
	records := 0
	if b.Filler {
		records = 1 + b.rng.IntN(2)
	}
	data := rrcenc.Paging(rrc.Paging{ETWS: etws, CMAS: cmas, Records: records})
	paging := message{channel: "paging", rnti: lte.PRNTI, data: data, canWait: !etws && !cmas}
	if paging.canWait {
		return append(due, paging), nil
	}
	return append([]message{paging}, due...), nil
}

// sent notes the messages that found room.
func (b *broadcast) sent(messages []message) {
	if slices.ContainsFunc(messages, func(m message) bool { return m.channel == "si" }) {
		b.open.transmissions++
	}
}

// isPagingOccasion reports whether any phone listens in a subframe (TS 36.304 7.1 and 7.2).
func (b *broadcast) isPagingOccasion(sf *subframe) bool {
	occasions := []int{9, 4, 0, 5}
	if b.Cell.TDD {
		occasions = []int{0, 5, 1, 6}
	}
	return sf.sfn%int(max(1, 1/b.PagingNB)) == 0 &&
		slices.Contains(occasions[:int(max(1, b.PagingNB))], sf.number)
}

// advance opens and closes the SI windows of TS 36.331 5.2.3.
func (b *broadcast) advance(index, inPeriod int) error {
	if index > 0 && inPeriod > 0 && inPeriod%b.SI.WindowMS > 0 {
		return nil
	}
	if b.open != nil && b.open.transmissions == 0 && !b.open.cut {
		return fmt.Errorf("%w in the SI window before", ErrNoRoom)
	}
	if index == 0 || inPeriod == 0 {
		if err := b.startPeriod(index); err != nil {
			return err
		}
	}
	b.open = nil
	if n := inPeriod / b.SI.WindowMS; n < len(b.windows) {
		b.open = &b.windows[n]
		b.open.cut = inPeriod%b.SI.WindowMS > 0
	}
	return nil
}

// startPeriod schedules SIB2 and the next segment of each kind of warning.
func (b *broadcast) startPeriod(index int) error {
	b.startWarnings(index)
	si := message{channel: "si", rnti: lte.SIRNTI, data: b.sib2, canWait: true}
	b.windows = []window{{message: si}}
	var sibs []int
	for sib := 10; sib <= 12; sib++ {
		if len(b.carousels[sib]) > 0 {
			si.data, si.completes = b.nextSegment(sib)
			b.windows, sibs = append(b.windows, window{message: si}), append(sibs, sib)
		}
	}
	if len(b.windows)*b.SI.WindowMS > 10*b.SI.PeriodFrames {
		return fmt.Errorf("%w in the SI period for %d windows", ErrNoRoom, len(b.windows))
	}
	b.sib1 = encodeSIB1(b.Config, sibs)
	return nil
}

// nextSegment turns a SIB's carousel. A message goes out whole before the next begins.
func (b *broadcast) nextSegment(sib int) (data []byte, completes *Warning) {
	a := b.carousels[sib][0]
	data = a.segments[a.sent%len(a.segments)]
	if a.sent++; a.sent%len(a.segments) > 0 {
		return data, nil
	}
	b.carousels[sib] = b.carousels[sib][1:]
	if a.sent != a.Repeats*len(a.segments) {
		b.carousels[sib] = append(b.carousels[sib], a)
	}
	return data, &a.Warning
}

// startWarnings puts on the air what the script has due.
func (b *broadcast) startWarnings(index int) {
	now := time.Duration(index) * time.Millisecond
	if b.Loop > 0 && now >= time.Duration(b.round+1)*b.Loop {
		b.round++
		for _, w := range b.Script {
			w.Start += time.Duration(b.round) * b.Loop
			// Only the message code's low byte: in ETWS the rest asks for the alert and the popup.
			w.Serial = w.Serial&^0x0FF0 | (w.Serial+b.round<<4)&0x0FF0
			b.cues = append(b.cues, w)
		}
	}
	var later []Warning
	for _, w := range b.cues {
		if w.Start > now {
			later = append(later, w)
			continue
		}
		b.carousels[w.SIB] = append(b.carousels[w.SIB], &airing{Warning: w, segments: encodeWarning(w, b.SI.SegmentSize)})
		if w.Start > 0 && w.SIB == 12 {
			b.cmasUntil = index + 10*pagingCycle
		} else if w.Start > 0 {
			b.etwsUntil = index + 10*pagingCycle
		}
	}
	b.cues = later
}
