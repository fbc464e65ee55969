package conformance

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A relation is how a weak cell lies against the strong one, whose PCI is 100.
type relation struct {
	name string
	pci  int
	path testcell.Path
}

var relations = []relation{
	{"out of step", 58, testcell.Path{Skip: 2710 * time.Microsecond, OffsetHz: 40}},
	{"pilots collide", 58, testcell.Path{OffsetHz: 10}}, // and the PSS is the same
	{"next sector", 101, testcell.Path{}},
}

// pair returns two cells that each send a warning, the second so many dB under the first.
func (r relation) pair(cell lte.Cell, load, underDB float64, seed uint64) (strong, weak testcell.Config) {
	strong = testcell.Config{Cell: cell, Frame: lte.TDDConfig{Assignment: 2, SpecialPattern: 6}, Seed: seed}
	weak = strong
	strong.Cell.PCI, strong.Load, strong.Script = 100, load, []testcell.Warning{cmas(0, 0x4010)}
	weak.Cell.PCI, weak.Path, weak.Script = r.pci, r.path, []testcell.Warning{cmas(0, 0x4020)}
	weak.Path.GainDB = -underDB
	if r.name != "next sector" { // one mast's scheduler puts each sector's broadcasts in the same place
		weak.Seed += 1000
	}
	return strong, weak
}

func eventsOf(pci int, events []event.Event) []event.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return e.Head().PCI == nil || *e.Head().PCI != pci })
}

// checkPair requires that nothing untrue is said of two cells, and that there is no third.
// It returns the share of the weak one's SIB1s that were read, and how many of its warnings.
func checkPair(t testing.TB, d time.Duration, strong, weak testcell.Config, events []event.Event) (share float64, warnings int) {
	t.Helper()
	for _, c := range only[*event.Cell](events) {
		if *c.PCI != strong.Cell.PCI && *c.PCI != weak.Cell.PCI {
			t.Errorf("an invented cell:%s", show(c))
		}
	}
	if checkHonest(t, strong, eventsOf(strong.Cell.PCI, events)) != len(strong.Script) {
		t.Error("the strong cell's warning is missing")
	}
	events = eventsOf(weak.Cell.PCI, events)
	sent, err := weak.Blocks(d)
	must(t, err)
	due := slices.DeleteFunc(sent, func(b testcell.Block) bool { return b.Channel != "sib1" })
	read := slices.DeleteFunc(only[*event.Block](events), func(b *event.Block) bool { return b.Channel != "sib1" })
	return float64(len(read)) / float64(len(due)), checkHonest(t, weak, events)
}

func TestACell20dBUnderAnIdleOneIsRead(t *testing.T) {
	const d = 300 * ms
	for i, c := range []struct {
		cell  lte.Cell
		radio testcell.Radio
	}{
		{lte.Cell{PRB: 6, Ports: 2}, testcell.Radio{}},
		{lte.Cell{PRB: 15, Ports: 1, TDD: true}, testcell.Radio{Rate: 5e6, Mirror: true, DC: 0.3}},
		{lte.Cell{PRB: 15, Ports: 4, ExtendedCP: true}, testcell.Radio{Rate: 4e6}},
	} {
		for _, r := range relations {
			if testing.Short() && (i > 0 || r.name != "next sector") {
				continue
			}
			t.Run(fmt.Sprintf("%+v/%s", c.cell, r.name), func(t *testing.T) {
				t.Parallel()
				strong, weak := r.pair(c.cell, 0, 20, uint64(i))
				strong.Grants.Compact, strong.MBSFN = i == 1, i == 2
				strong.Grants.Aggregation, weak.Grants = min(4+4*i, 8), strong.Grants
				radio := c.radio
				radio.Format, radio.SNRdB, radio.ErrorHz, radio.PPM = sdr.CS16, 30, 21e3, -11
				share, warnings := checkPair(t, d, strong, weak, listen(t, d, rat.Options{Blocks: true}, radio, strong, weak))
				if share < 0.9 || warnings != 1 {
					t.Errorf("%.0f%% of its SIB1s were read, and %d warnings", 100*share, warnings)
				}
			})
		}
	}
}

// Unweighted, the elements that the traffic hits would drown those that it leaves.
func TestACellUnderAHalfLoadedOneIsRead(t *testing.T) {
	skipIfShort(t)
	const d = 500 * ms
	for _, r := range relations {
		strong, weak := r.pair(lte.Cell{PRB: 15, Ports: 2}, 0.5, 15, 1)
		weak.Grants.CodeRate = 0.1
		events := listen(t, d, rat.Options{Blocks: true}, testcell.Radio{SNRdB: 30}, strong, weak)
		if share, warnings := checkPair(t, d, strong, weak, events); share < 0.7 || warnings != 1 {
			t.Errorf("%s: %.0f%% of its SIB1s were read, and %d warnings", r.name, 100*share, warnings)
		}
	}
}

// Where pilots collide they are clean once the strong cell's are subtracted, however loud its traffic.
func TestACellUnderTrafficIsNeverAccused(t *testing.T) {
	skipIfShort(t)
	const d = 2400 * ms
	for i, load := range []float64{0.2, 0.5, 0.8, 1} {
		for _, r := range relations {
			t.Run(fmt.Sprintf("load %g/%s", load, r.name), func(t *testing.T) {
				t.Parallel()
				strong, weak := r.pair(lte.Cell{PRB: 6, Ports: 2}, load, float64(18-4*i), uint64(i))
				weak.Script, weak.PagingNB = busyScript(), 0.25
				checkPair(t, d, strong, weak, listen(t, d, rat.Options{Blocks: true}, testcell.Radio{SNRdB: 30}, strong, weak))
			})
		}
	}
}

func TestEverySIB1ThatIsDueIsReadOrFails(t *testing.T) {
	const d = 400 * ms
	for _, tdd := range []bool{false, true} {
		// Its PBCH lies under the strong cell's, which is subtracted, and its grants under others', which are not.
		strong, weak := relations[1].pair(lte.Cell{PRB: 15, Ports: 2, TDD: tdd}, 1, 14, 1)
		air, err := testcell.New(testcell.Radio{SNRdB: 30}, strong, weak)
		must(t, err)
		raw, err := air.Record(d)
		must(t, err)
		l := newListener(t, air.Info(), rat.Options{Blocks: true})
		l.hear(bytes.NewReader(raw), 0)
		cells := l.Cells()
		if len(cells) != 2 {
			t.Fatalf("TDD %v: %d cells were found", tdd, len(cells))
		}
		share, _ := checkPair(t, d, strong, weak, l.events)
		const due = int(d / (20 * ms))
		missed := int(math.Round((1 - share) * float64(due)))
		if failed := cells[1].Record().Failed; missed < due/2 || failed < missed-1 || cells[0].Record().Failed != 0 {
			t.Errorf("TDD %v: of %d SIB1s %d were missed, and %d blocks failed", tdd, due, missed, failed)
		}
	}
}

// The copy that unequal I and Q make is hidden until the cell is subtracted.
func TestWhatIsLeftOfACellIsNoCell(t *testing.T) {
	skipIfShort(t)
	for i := range 8 {
		c := testcell.Config{Cell: lte.Cell{PCI: 63*i + i%3, PRB: 6, Ports: 1 << (i % 3), TDD: i&1 == 1, ExtendedCP: i == 6}, Script: []testcell.Warning{cmas(0, 0x4010)}, Seed: uint64(i)}
		if i >= 4 {
			c.Path = testcell.Path{Fading: testcell.ETU, DopplerHz: 100}
		}
		info, raw := record(t, 400*ms, testcell.Radio{Format: sdr.CF32, SNRdB: 60, ErrorHz: float64(i%4) * 170, PPM: float64(10 * i)}, c)
		for q := 4; q < len(raw) && i%4 < 3; q += 8 {
			binary.LittleEndian.PutUint32(raw[q:], math.Float32bits(1.1*math.Float32frombits(binary.LittleEndian.Uint32(raw[q:]))))
		}
		events := decode(t, info, raw, rat.Options{}, 0)
		if checkHonest(t, c, events) != 1 || len(only[*event.Cell](events)) != 1 {
			t.Errorf("%+v gave:%s", c.Cell, show(events...))
		}
	}
}

func TestANeighbourIsReadOnEachVisitOfAPatrol(t *testing.T) {
	skipIfShort(t)
	const first, away, visit, visits = 200 * ms, 333 * ms, 100 * ms, 3
	for _, exact := range []bool{true, false} {
		strong, weak := relations[2].pair(lte.Cell{PRB: 6, Ports: 2}, 0, 20, 1)
		air, err := testcell.New(testcell.Radio{Format: sdr.CS16, SNRdB: 30, ErrorHz: 4e3, PPM: -2}, strong, weak)
		must(t, err)
		l := newListener(t, air.Info(), rat.Options{Blocks: true})
		samples := func(d time.Duration) int64 { return int64(d.Seconds() * air.Rate) }
		l.hear(io.LimitReader(air, samples(first)*int64(l.size)), 0)
		for n := range visits {
			_, err = io.CopyN(io.Discard, air, samples(away)*int64(l.size))
			must(t, err)
			if exact {
				l.Resume(samples(away), true)
			} else {
				l.Resume(samples(away)+777, false)
			}
			before := len(l.events)
			l.hear(io.LimitReader(air, samples(visit)*int64(l.size)), 0)
			read := slices.DeleteFunc(only[*event.Block](eventsOf(weak.Cell.PCI, l.events[before:])), func(b *event.Block) bool { return b.Channel != "sib1" })
			if len(read) < 4 {
				t.Errorf("exact %v, visit %d: %d of 5 SIB1s were read", exact, n, len(read))
			}
		}
		l.Close()
		checkPair(t, first, strong, weak, l.events)
		if cells, lost := only[*event.Cell](l.events), only[*event.CellLost](l.events); len(cells) != 2 || len(lost) != 0 {
			t.Errorf("exact %v:%s%s", exact, show(cells...), show(lost...))
		}
	}
}

// The cell that was beneath becomes the stronger, as when the receiver moves.
func TestNeighboursChangePlaces(t *testing.T) {
	skipIfShort(t)
	const d = 600 * ms
	strong, weak := relations[2].pair(lte.Cell{PRB: 6, Ports: 2}, 0, 15, 1)
	radio := testcell.Radio{Format: sdr.CS16, SNRdB: 30}
	info, before := record(t, d, radio, strong, weak)
	strong.Path.GainDB, weak.Path.GainDB = weak.Path.GainDB, 0
	_, after := record(t, 2*d, radio, strong, weak)
	events := decode(t, info, append(before, after[len(before):]...), rat.Options{Blocks: true}, 0)
	late := slices.DeleteFunc(only[*event.Block](eventsOf(strong.Cell.PCI, events)), func(b *event.Block) bool { return b.Channel != "sib1" || b.T < 1 })
	if checkPair(t, 2*d, strong, weak, events); len(late) != 10 {
		t.Errorf("%d of the last 10 SIB1s of the cell that sank were read", len(late))
	}
}
