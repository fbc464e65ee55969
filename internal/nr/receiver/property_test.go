package receiver_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var seeds = flag.Int("seeds", 40, "random cells to try")

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool         { return d.IntN(n) == 0 }
func (d dice) within(x float64) float64 { return x * (2*d.Float64() - 1) }
func pick[T any](d dice, values ...T) T { return values[d.IntN(len(values))] }
func region(c nrcell.Config) (nr.Region, bool) {
	return nr.Cell{SSB: c.SSB, MIB: c.MIB}.Region(nr.RulesAt(c.FreqHz))
}

var harbour = cbs.Area{Shapes: []event.Area{{Circle: &event.Point{45, 0}, RadiusM: new(8000.0)}}}

// cell returns one that the standard allows, and its strongest beam.
func (d dice) cell() (c nrcell.Config, best int) {
	c = nrcell.Config{
		PCI: d.IntN(nr.MaxPCI + 1), SSB: nr.Spacing(d.IntN(2)), StartSFN: pick(d, d.IntN(1024), 1016), Seed: d.Uint64(),
		BurstPeriodMS: pick(d, 5, 10, 20, 20), SecondHalf: d.oneIn(3), PointARBs: 1 + d.IntN(150), Filler: d.oneIn(2),
		Grants: nrcell.Grants{Interleaved: d.oneIn(2), MCS: d.IntN(8), OverSSB: d.oneIn(3), Precoding: d.oneIn(3)},
		SI:     nrcell.SI{SIB1PeriodMS: pick(d, 20, 20, 80), Transmissions: 1 + d.IntN(2), SegmentSize: 42},
		Paging: rrc.Paging{FrameStep: 2, FrameOffset: d.IntN(2)},
		Path:   testcell.Path{Skip: time.Duration(d.IntN(20e6))},
	}
	c.FreqHz, c.MIB.Common = nrcell.OnRaster(pick(d, 773e6, 1842e6)+d.within(10e6)), c.SSB
	if c.SSB == nr.KHz30 {
		c.FreqHz = nrcell.OnRaster(pick(d, 880e6, 2595e6, 3600e6, 3600e6, 4800e6) + d.within(5e6))
		c.TDD = c.FreqHz > 2e9
	}
	if !c.TDD && d.oneIn(4) {
		c.MIB.Common = 1 - c.SSB
	}
	c.MIB.KSSB, c.MIB.SearchSpace0 = d.IntN(12<<c.MIB.Common>>(c.SSB&c.MIB.Common))<<(c.SSB&c.MIB.Common), d.IntN(16)
	r, ok := nr.Region{}, false
	for !ok || r.RBs<<c.MIB.Common > 48 && !d.oneIn(4) { // wide ones are slow to make
		c.MIB.Coreset0 = d.IntN(16)
		r, ok = region(c)
	}
	c.MIB.TypeAPosition = max(2+d.IntN(2), r.Symbols)

	most := 4 << nr.Bit(c.TDD)
	best = d.IntN(most)
	for i := range most {
		if i == best {
			c.Beams = append(c.Beams, nrcell.Beam{Index: i})
		} else if d.oneIn(2) {
			c.Beams = append(c.Beams, nrcell.Beam{Index: i, GainDB: pick(d, -4.0, -10, -30)})
		}
	}
	d.control(&c, r)
	return c, best
}

// cellThatFits throws again until the best beam has room for all that it must send.
func (d dice) cellThatFits(w testcell.Warning, length time.Duration) (nrcell.Config, int) {
	for {
		c, best := d.cell()
		c.Script = []testcell.Warning{w}
		channels, messages := map[string]bool{}, map[string]bool{}
		for _, block := range must(c.Blocks(length - 2*ms)) {
			if block.Beam == best && block.T > ms {
				channels[block.Channel] = true
			}
			if block.Beam == best && block.Channel == "si" {
				messages[strings.TrimRight(string(block.Data), "\x00")] = true
			}
		}
		if len(channels) == 3 && len(messages) == 2 {
			return c, best
		}
	}
}

func (d dice) control(c *nrcell.Config, r nr.Region) {
	c.Control = nrcell.Control{SpaceZero: d.oneIn(6), CCEs: pick(d, 2, 4, 4, 8)}
	if !c.Control.SpaceZero && d.oneIn(2) {
		groups := r.RBs/6 - 1 // the first may be cut short
		set := &rrc.Coreset{ID: 1 + d.IntN(11), Symbols: 1 + d.IntN(c.MIB.TypeAPosition), Groups: 1<<groups - 1}
		if set.Groups &^= 1 << d.IntN(groups); d.oneIn(2) {
			set.Bundle, set.Rows, set.Shift = pick(d, 6, max(set.Symbols, 2)), 2, pick(d, nil, new(d.IntN(275)))
		}
		set.ScramblingID = pick(d, nil, new(d.IntN(65536)))
		c.Control.Coreset, c.Control.CCEs = set, min(c.Control.CCEs, 2*set.Symbols&^2|2*nr.Bit(set.Symbols == 1))
	}
	if !c.Control.SpaceZero {
		c.Paging.Occasions = pick(d, 1, 2)
	}
	if d.oneIn(2) {
		// The last of these always has room.
		first := pick(d, nr.TimeAllocation{K0: 1, Start: 3 - c.MIB.TypeAPosition%2, Length: 9}, nr.TimeAllocation{Start: 0, Length: 14},
			nr.TimeAllocation{TypeB: true, Start: 1, Length: 7}, nr.TimeAllocation{TypeB: true, Start: 6, Length: 2}, nr.TimeAllocation{TypeB: true, Start: 6, Length: 4})
		first.Start = min(first.Start, c.MIB.TypeAPosition+10*nr.Bit(first.TypeB))
		c.Grants.Allocations = []nr.TimeAllocation{first, {TypeB: true, Start: 7, Length: 7}, {Start: c.MIB.TypeAPosition, Length: 7}}
	}
}

// radio returns one that just holds a cell's broadcasts, and the frequency that it reports.
func (d dice) radio(c *nrcell.Config) (radio testcell.Radio, centreHz float64) {
	r, _ := region(*c)
	half := 120 * c.SSB.Hz()
	low, high := min(r.LowHz, -half), max(r.LowHz+float64(12*r.RBs)*c.MIB.Common.Hz(), half)
	radio = testcell.Radio{SNRdB: 15, PPM: d.within(20), DC: 0.2, Level: 0.1, Mirror: d.oneIn(5), Format: pick(d, sdr.CS8, sdr.CS16), Seed: d.Uint64()}
	for _, radio.Rate = range pick(d, []float64{5e6, 10e6, 12.5e6, 20e6, 25e6}, []float64{7.68e6, 11.52e6, 15.36e6, 19.2e6, 23.04e6}) {
		if radio.Rate > high-low+500e3 {
			break
		}
	}
	c.Path.OffsetHz = math.Round(-(low+high)/2 + d.within((radio.Rate-(high-low)-300e3)/2))
	centreHz = c.FreqHz - c.Path.OffsetHz
	if radio.ErrorHz = -centreHz * radio.PPM * 1e-6; d.oneIn(3) && c.SSB == c.MIB.Common && !nr.RulesAt(c.FreqHz).CaseB && !nr.RulesAt(c.FreqHz).Wide {
		centreHz = 0
	}
	return radio, centreHz
}

// Every block of the best beam is received, whatever the cell's layout and the radio.
func TestRandomCells(t *testing.T) {
	const length = 300 * ms
	n := *seeds
	if testing.Short() {
		n = 3
	}
	for seed := range n {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := dice{rand.New(rand.NewPCG(uint64(seed), 38))}
			w := message(8, 1)
			w.Area = harbour.Encode()
			c, best := d.cellThatFits(w, length)
			radio, centreHz := d.radio(&c)
			t.Logf("%.700s\n%+v\n%+v at %v", fmt.Sprintf("%+v", c), c.Control.Coreset, radio, centreHz)
			b := newBench(radio, centreHz, onlyNR, c).listen(length).end()
			b.expect(t, map[string]int{"cell": 1, "cell-lost": 0, "finding": 0, "advice": 0, "access": 1})
			cell := only[*event.Cell](b)[0]
			if *cell.PCI != c.PCI || *cell.SSBIndex != best || cell.Mirrored != radio.Mirror || math.Abs(cell.SNRdB-radio.SNRdB) > 2.5 ||
				math.Abs(cell.OffsetHz-(c.Path.OffsetHz+radio.ErrorHz)/(1+radio.PPM*1e-6)) > 300 || centreHz != 0 && cell.FreqHz != c.FreqHz {
				t.Errorf("got %s", must(event.Marshal(cell)))
			}
			b.expectBlocks(t, c, best, ms, length-2*ms)
			if warnings := only[*event.Warning](b); len(warnings) != 1 || *warnings[0].Text != text || !reflect.DeepEqual(warnings[0].Areas, must(cbs.DecodeArea(w.Area)).Shapes) {
				t.Errorf("got the warnings %+v", warnings)
			}
		})
	}
}
