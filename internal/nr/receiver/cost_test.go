package receiver_test

import (
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// A player feeds one cell's recorded samples to a decoder.
type player struct {
	*stream.Decoder
	raw []byte
}

func newPlayer(air *testcell.Air, raw []byte, technology string, pci int) *player {
	opt := stream.DecoderOptions{Options: rat.Options{RAT: technology, PCI: &pci}}
	return &player{must(stream.NewDecoder(air.Info(), opt, func(event.Event) {})), raw}
}

// play takes so many ticks of 8-bit samples.
func (p *player) play(ticks int) {
	for range ticks {
		n := copy(p.Space(), p.raw)
		must(0, p.Commit(n/2))
		p.raw = p.raw[n:]
	}
}

// time takes one tick for each of least, and lowers that to the time it took.
func (p *player) time(least []time.Duration) {
	for i := range least {
		n := copy(p.Space(), p.raw)
		began := time.Now()
		must(0, p.Commit(n/2))
		if took := time.Since(began); least[i] == 0 || took < least[i] {
			least[i] = took
		}
		p.raw = p.raw[n:]
	}
}

func TestFollowingAllocatesNothing(t *testing.T) {
	c := plain(message(8, 0))
	c.Filler = true
	air := must(testcell.Mix(narrow(15), c))
	p := newPlayer(air, must(air.Record(800*ms)), event.NR, c.PCI)
	p.play(80)
	if n := testing.AllocsPerRun(1, func() { p.play(40) }); n > 0 || p.Stats().Blocks < 40 {
		t.Errorf("%v allocations in 200 slots, and %d blocks", n, p.Stats().Blocks)
	}
}

// BenchmarkFollow compares loaded NR cells with an LTE one, in turn. Their broadcasts are 17 or 18 MHz wide in 20 Msps.
func BenchmarkFollow(b *testing.B) {
	const settle, ticks = 40, 200
	thirty, fifteen := cell30(), plain(message(8, 0))
	thirty.MIB.Coreset0, thirty.Filler, thirty.TDD, thirty.Beams = 14, true, false, nil
	thirty.FreqHz, fifteen.MIB.Coreset0, fifteen.Filler = nrcell.OnRaster(3600e6), 13, true
	four := testcell.Config{Cell: lte.Cell{PRB: 100, Ports: 2}, Filler: true, Script: []testcell.Warning{message(8, 0)}}
	four.Script[0].SIB, thirty.PCI, fifteen.PCI, thirty.MIB.Common = 12, 0, 0, nr.KHz30
	cells := [...]struct {
		technology string
		cell       testcell.Cell
		air        *testcell.Air
		raw        []byte
		// The least time of each tick over the runs leaves out what other programs took.
		least [ticks]time.Duration
	}{{technology: "lte", cell: four}, {technology: event.NR, cell: fifteen}, {technology: event.NR, cell: thirty}}
	for i := range cells {
		c := &cells[i]
		c.air = must(testcell.Mix(testcell.Radio{Rate: 20e6, SNRdB: 15}, c.cell))
		c.raw = must(c.air.Record((settle + ticks) * time.Second / rat.TicksPerSecond))
	}
	for b.Loop() {
		for i := range cells {
			p := newPlayer(cells[i].air, cells[i].raw, cells[i].technology, 0)
			p.play(settle)
			if p.time(cells[i].least[:]); p.Stats().Blocks < 50 {
				b.Fatal("the cell was not followed")
			}
		}
	}
	var seconds [len(cells)]float64
	for i := range cells {
		for _, took := range &cells[i].least {
			seconds[i] += took.Seconds()
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds[0]*1000, "LTE-ms/s")
	b.ReportMetric(seconds[1]/seconds[0], "15kHz/LTE")
	b.ReportMetric(seconds[2]/seconds[0], "30kHz/LTE")
}
