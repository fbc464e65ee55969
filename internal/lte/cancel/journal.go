package cancel

import (
	"iter"
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ofdm"
)

const (
	// syncSymbols of a TDD subframe 1 or 6 are downlink in every configuration, and end with PSS.
	syncSymbols = 3
	// subframesPerBroadcast sets the room for blocks. A cell that sends more has its oldest forgotten sooner.
	subframesPerBroadcast = 3
)

// A Journal keeps what a cell's follower has learned of each subframe that the ring
// holds. That is all that a cell costs until something reads beneath it.
type Journal struct {
	cell    lte.Cell
	entries []entry // by subframe number
	latest  *entry
	end     int64

	broadcasts []broadcast // by serial number
	serial     int         // the next
	sib1       broadcast   // the latest that decoded
	edition    int         // counts the entries written
}

type entry struct {
	number, edition int
	timing          ofdm.Timing
	power           float32 // of a reference signal
	symbols, cfi    int
	from, to        int // serial numbers
}

type broadcast struct {
	grant   lte.Grant
	dci     lte.DCI
	decoded bool
	block   [lte.MaxTBS / 8]byte
}

// NewJournal returns a Journal of so many subframes of a cell, at the width at which it is tracked.
func NewJournal(cell lte.Cell, subframes int) *Journal {
	return &Journal{cell: cell, entries: make([]entry, subframes), broadcasts: make([]broadcast, subframes/subframesPerBroadcast), end: math.MinInt64}
}

// Begin opens the entry of subframe n, which Downlink and Sent then add to.
func (j *Journal) Begin(n int, t ofdm.Timing, pilotPower float64) {
	j.edition++
	e := &j.entries[n%len(j.entries)]
	*e = entry{number: n, edition: j.edition, timing: t, power: float32(pilotPower), from: j.serial, to: j.serial}
	if !j.cell.TDD || n%5 == 0 {
		e.symbols = j.cell.Symbols()
	} else if n%5 == 1 {
		e.symbols = syncSymbols
	}
	j.latest, j.end = e, t.Position(1)
}

// Downlink is that of lte.Witness.
func (j *Journal) Downlink(symbols, cfi int) { j.latest.symbols, j.latest.cfi = symbols, cfi }

// Sent is that of lte.Witness.
func (j *Journal) Sent(t lte.Transmission) {
	b := &j.broadcasts[j.serial%len(j.broadcasts)]
	b.grant, b.dci, b.decoded = t.Grant, t.DCI, t.Block != nil
	copy(b.block[:], t.Block)
	if b.decoded && isSIB1(j.latest, b) {
		j.sib1 = *b
	}
	j.serial++
	j.latest.to = j.serial
}

// Close says that no more subframes will come, so that those beneath need not wait for them.
func (j *Journal) Close() { j.end = math.MaxInt64 }

func isSIB1(e *entry, b *broadcast) bool { return e.number%20 == 5 && b.grant.RNTI == lte.SIRNTI }

// entry returns that of subframe n, or nil.
func (j *Journal) entry(n int) *entry {
	if e := &j.entries[max(n, 0)%len(j.entries)]; e.number == n && e.edition > 0 {
		return e
	}
	return nil
}

// near returns the subframe that holds a position, give or take one.
func (j *Journal) near(position int64) int {
	t := j.latest.timing
	return j.latest.number + int(math.Floor(float64(position-t.Position(0))/t.Period))
}

// sent returns the broadcasts of an entry that are still kept, and the block of each or nil.
func (j *Journal) sent(e *entry) iter.Seq2[*broadcast, []byte] {
	return func(yield func(*broadcast, []byte) bool) {
		for serial := max(e.from, j.serial-len(j.broadcasts)); serial < e.to; serial++ {
			b := &j.broadcasts[serial%len(j.broadcasts)]
			var block []byte
			if b.decoded {
				block = b.block[:b.grant.TBS/8]
			} else if isSIB1(e, b) && b.grant.TBS == j.sib1.grant.TBS {
				block = j.sib1.block[:b.grant.TBS/8] // it seldom changes, and a wrong one fits with no gain
			}
			if !yield(b, block) {
				return
			}
		}
	}
}
