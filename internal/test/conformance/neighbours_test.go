package conformance

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var sweepNeighbours = flag.Bool("neighbours", false, "sweep how far under another a cell can be read")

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
	strong = testcell.Config{Cell: cell, Frame: lte.TDDConfig{Assignment: 2, SpecialPattern: 7}, Seed: seed}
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
func checkPair(t *testing.T, d time.Duration, strong, weak testcell.Config, events []event.Event) (share float64, warnings int) {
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

func TestNeighbourSweep(t *testing.T) {
	if !*sweepNeighbours {
		t.Skip("give -neighbours")
	}
	const d, step = 800 * ms, 3.0
	for name, fading := range map[string]testcell.Profile{"still": nil, "EVA at 5 Hz": testcell.EVA} {
		for _, load := range []float64{0, 0.5, 1} {
			for _, r := range relations {
				t.Run(fmt.Sprintf("%s/load %g/%s", name, load, r.name), func(t *testing.T) {
					line := ""
					for under, warnings := 2+16*(1-load)*(1-load), 1; warnings > 0; under += step {
						strong, weak := r.pair(lte.Cell{PRB: 25, Ports: 2}, load, under, uint64(under))
						strong.Path.Fading, strong.Path.DopplerHz, weak.Path.Fading, weak.Path.DopplerHz = fading, 5, fading, 5
						radio := testcell.Radio{Format: sdr.CS16, SNRdB: 30, ErrorHz: -5500, PPM: 3, Seed: strong.Seed}
						var share float64
						share, warnings = checkPair(t, d, strong, weak, listen(t, d, rat.Options{Blocks: true}, radio, strong, weak))
						line += fmt.Sprintf("  %g dB %.0f%%", under, 100*share)
					}
					t.Log("SIB1s read, until the warning is lost:" + line)
				})
			}
		}
	}
}
