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

// BenchmarkFollow reports the time that a second of a loaded cell takes, when its broadcasts are 17 or 18 MHz wide in 20 Msps.
func BenchmarkFollow(b *testing.B) {
	const settle, ticks = 40, 200
	thirty, fifteen := cell30(), plain(message(8, 0))
	thirty.MIB.Coreset0, thirty.Filler, thirty.TDD, thirty.Beams = 14, true, false, nil
	thirty.FreqHz, fifteen.MIB.Coreset0, fifteen.Filler = nrcell.OnRaster(3600e6), 13, true
	four := testcell.Config{Cell: lte.Cell{PRB: 100, Ports: 2}, Filler: true, Script: []testcell.Warning{message(8, 0)}}
	four.Script[0].SIB, thirty.PCI, fifteen.PCI, thirty.MIB.Common = 12, 0, 0, nr.KHz30
	for _, c := range []struct {
		name, technology string
		cell             testcell.Cell
	}{{"LTE", "lte", four}, {"NR-15kHz", event.NR, fifteen}, {"NR-30kHz", event.NR, thirty}} {
		air := must(testcell.Mix(testcell.Radio{Rate: 20e6, SNRdB: 15}, c.cell))
		raw := must(air.Record((settle + ticks) * time.Second / rat.TicksPerSecond))
		b.Run(c.name, func(b *testing.B) {
			// The least time of each tick over the runs leaves out what other programs took.
			var least [ticks]time.Duration
			for b.Loop() {
				p := newPlayer(air, raw, c.technology, 0)
				p.play(settle)
				for i := range least {
					n := copy(p.Space(), p.raw)
					began := time.Now()
					must(0, p.Commit(n/2))
					if took := time.Since(began); least[i] == 0 || took < least[i] {
						least[i] = took
					}
					p.raw = p.raw[n:]
				}
				if p.Stats().Blocks < 50 {
					b.Fatal("the cell was not followed")
				}
			}
			var total time.Duration
			for _, took := range least {
				total += took
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(total.Seconds()*1000, "ms/s")
		})
	}
}
