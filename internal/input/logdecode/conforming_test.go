package logdecode

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast/broadcasttest"
)

// A modemLog is a capture as SCAT writes one: GSMTAP 3, which names the cell, or 2, which does not.
type modemLog struct {
	bytes.Buffer
	namesCells bool
}

func (l *modemLog) add(ms, pci int, paging bool, message []byte) {
	write := func(order binary.ByteOrder, values ...any) {
		for _, v := range values {
			_ = binary.Write(l, order, v) // a buffer does not fail
		}
	}
	if l.Len() == 0 {
		write(binary.LittleEndian, []uint32{0xA1B2C3D4, 0x40002, 0, 0, 65535, 149})
	}
	header := []uint16{0x0204, 0x0D00, 0, 0, 0, 0, map[bool]uint16{false: 0x500, true: 0x600}[paging], 0}
	if l.namesCells {
		header = []uint16{0x0300, 4, 0x0403, map[bool]uint16{false: 3, true: 7}[paging], 5, 2, uint16(pci), 0xFFFE}
	}
	size := 24 + len(message)
	write(binary.LittleEndian, []uint32{1_700_000_000 + uint32(ms/1000), uint32(ms % 1000 * 1000), uint32(size), uint32(size)})
	write(binary.BigEndian, []uint16{4729, 4729, uint16(size), 0}, header, message)
}

func decode(t *testing.T, log []byte) (events []event.Event, err error) {
	err = Run(t.Context(), bytes.NewReader(log), Options{}, func(e event.Event) { events = append(events, e) })
	return events, err
}

// The modem wanders among three cells, often with no new SIB1, looks at
// neighbours that may be barred, and skips windows and long stretches.
func TestConformingNetworkIsNeverAccusedFromALog(t *testing.T) {
	seeds := uint64(300)
	if testing.Short() {
		seeds = 20
	}
	owed, ambiguous := 0, 0
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 1))
		plan, log, ledger := broadcasttest.NewPlan(rng), modemLog{namesCells: rng.IntN(2) == 0}, new(broadcasttest.Ledger)
		cells := [...]*broadcasttest.Cell{plan.Cell(0), plan.Cell(1), plan.Cell(2)}
		rate := func() float64 { return []float64{0, 1e-4, 1e-3}[rng.IntN(3)] }
		moves, looks, pauses, loss := rate(), rate(), rate(), []float64{0, 0.1, 0.7}[rng.IntN(3)]
		serving, wantsSIB1, pausedUntil := 0, true, 0
		for n := range plan.LengthMS {
			sent := [...]broadcasttest.Subframe{cells[0].Next(), cells[1].Next(), cells[2].Next()}[serving]
			switch luck := rng.Float64(); {
			case n < pausedUntil:
			case luck < moves:
				serving, wantsSIB1 = rng.IntN(len(cells)), rng.IntN(2) == 0
				if !log.namesCells {
					ledger.Interrupt()
				}
			case luck < moves+looks && log.Len() > 0:
				log.add(n, 9, false, plan.SIB1(9, rng.IntN(2) == 0))
			case luck < moves+looks+pauses && log.Len() > 0:
				if pausedUntil = n + rng.IntN(20_000); !log.namesCells {
					ledger.Interrupt()
				}
			case sent.IsSIB1:
				if wantsSIB1 || rng.IntN(100) == 0 {
					log.add(n, serving, false, sent.SI)
				}
				wantsSIB1 = false
			case sent.Paging != nil && rng.IntN(8) == 0:
				log.add(n, serving, true, sent.Paging)
				wantsSIB1 = true
			case sent.Text != "" && rng.Float64() >= loss:
				log.add(n, serving, false, sent.SI)
				ledger.Received(serving, sent)
			case sent.Text != "" && !log.namesCells: // then only an unbroken run shows that its segments are of one cell
				ledger.Interrupt()
			}
		}
		events, err := decode(t, log.Bytes())
		if err == nil {
			err = ledger.Check(plan, events)
		}
		if owed, ambiguous = owed+ledger.Owed(), ambiguous+ledger.Ambiguous; err != nil {
			t.Errorf("seed %d, naming cells %t: %v", seed, log.namesCells, err)
		}
	}
	t.Logf("%d warnings arrived whole, and %d were ambiguous", owed, ambiguous)
	if owed < int(seeds) || ambiguous > owed/2000 {
		t.Fail()
	}
}
