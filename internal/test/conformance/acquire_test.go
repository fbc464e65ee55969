package conformance

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A transient is what a radio does to sample x, of which share of the transient has gone by.
type transient func(x complex128, share float64, random *rand.Rand) complex128

// The test cell's level is 0.2.
var transients = map[string]transient{
	"none":    func(x complex128, _ float64, _ *rand.Rand) complex128 { return x },
	"silence": func(complex128, float64, *rand.Rand) complex128 { return 0 },
	"noise": func(_ complex128, _ float64, r *rand.Rand) complex128 {
		return complex(4*r.NormFloat64(), 4*r.NormFloat64())
	},
	"DC": func(x complex128, share float64, _ *rand.Rand) complex128 { return x + complex(2*(1-share), 0) },
	"gain": func(x complex128, share float64, _ *rand.Rand) complex128 {
		return x * complex(math.Pow(30, 1-share), 0)
	},
	"tuning": func(x complex128, share float64, _ *rand.Rand) complex128 {
		return x * cmplx.Rect(1, 100*(1-share)*(1-share))
	},
}

// disturb applies a transient to the first samples of a cf32 recording.
func disturb(raw []byte, samples int, kind transient) {
	x, random := make([]complex64, samples), rand.New(rand.NewPCG(1, 2))
	dsp.ConvertCF32(x, raw, 0, 1)
	for i, v := range x {
		x[i] = complex64(kind(complex128(v), float64(i)/float64(samples), random))
	}
	if _, err := binary.Encode(raw, binary.LittleEndian, x); err != nil {
		panic(err)
	}
}

// A glimpse is a short recording in which one PBCH lies whole after a transient, as do one PSS and SSS.
type glimpse struct {
	cell            testcell.Config
	radio           testcell.Radio
	transient       string
	settled, length time.Duration
}

func (g glimpse) GoString() string {
	return fmt.Sprintf("\n%+v\n%+v\n%s for %v of %v", g.cell, g.radio, g.transient, g.settled, g.length)
}

func drawGlimpse(t *rapid.T) glimpse {
	const us = time.Microsecond
	g := glimpse{cell: scenarios(func(c *testcell.Config) { c.Cell.PRB = min(c.Cell.PRB, 50) }).Draw(t, "cell").cell}
	g.radio = testcell.Radio{
		Rate: evenly(t, "rate", rates[:8]...), Format: sdr.CF32, SNRdB: evenly(t, "SNR", 6.0, 12, 30),
		PPM: signed(t, "ppm", 100), Mirror: spread(t, "mirror", 4) == 1, Seed: g.cell.Seed,
	}
	g.cell.Script = nil
	g.cell.Path.OffsetHz = signed(t, "offset", (g.radio.Rate-lte.Cell{PRB: lte.CentralRBs}.WidthHz())/2)
	g.transient = evenly(t, "transient", "none", "silence", "noise", "DC", "gain", "tuning")
	if g.transient != "none" {
		g.settled = time.Duration(100+spread(t, "transient's length", 3000)) * us
	}
	// PBCH fills 0.5 to 0.84 ms of a frame. SSS and PSS lie within 0.33 to 0.5 ms of a half-frame, or with TDD 0.91 to 1.25.
	syncFrom, syncTo := 330*us, 500*us
	if g.cell.Cell.TDD {
		syncFrom, syncTo = 910*us, 1250*us
	}
	before := evenly(t, "lead", 0, time.Duration(spread(t, "short lead", 1000))*us, time.Duration(spread(t, "long lead", 10000))*us)
	from, to := 500*us-before, 840*us // in the frame
	if from > syncFrom {
		to = 5*ms + syncTo
	} else if from > syncFrom-5*ms {
		to = max(to, syncTo)
	}
	g.cell.Path.Skip = 20*ms + from - g.settled
	g.length = g.settled + to - from + evenly(t, "tail", 10*us, time.Duration(spread(t, "any tail", 9000))*us)
	return g
}

func TestOneWholePBCHGivesTheCell(t *testing.T) {
	glimpses := 6 // in each check: they are cheap
	if testing.Short() {
		glimpses = 1
	}
	rapid.Check(t, func(t *rapid.T) {
		for range glimpses {
			g := rapid.Custom(drawGlimpse).Draw(t, "glimpse")
			info, raw := record(t, g.length, g.radio, g.cell)
			disturb(raw, int(g.settled.Seconds()*info.Rate), transients[g.transient])
			cells := only[*event.Cell](decode(t, info, raw, rat.Options{RAT: "lte"}, 0))
			if len(cells) != 1 || *cells[0].PCI != g.cell.Cell.PCI || cells[0].PRB != g.cell.Cell.PRB ||
				math.Abs(cells[0].OffsetHz-g.cell.Path.OffsetHz) > 1500 {
				t.Fatalf("%#v\ngave:%s", g, show(cells...))
			}
		}
	})
}
